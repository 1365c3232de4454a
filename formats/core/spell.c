#include "formats/core/spell.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "formats/core/decimal.h"

/* Numbers from 10^-5 up to 10^16 are written without an exponent. */
enum { LOWEST_FIXED = -5, HIGHEST_FIXED = 15 };

static struct spelling spelling_of(struct span text) {
    struct spelling spelling = {.size = (uint8_t)text.size};
    memcpy(spelling.text, text.data, text.size);
    return spelling;
}

/* How many digits `number` has; none for 0. 1233 / 4096 is just under log10(2). */
static unsigned count_digits(uint64_t number) {
    unsigned fewest = bit_width(number) * 1233 >> 12;
    return fewest + (number >= (uint64_t)POWERS_OF_TEN[fewest]);
}

/* Writes the last `count` digits of `number` before `end`, and returns what is left of it. */
static uint64_t put_digits(char *end, uint64_t number, unsigned count) {
    for (; count >= 2; count -= 2, number /= 100) {
        unsigned pair = (unsigned)(number % 100);
        *--end = (char)('0' + pair % 10);
        *--end = (char)('0' + pair / 10);
    }
    if (count) end[-1] = (char)('0' + number % 10);
    return count ? number / 10 : number;
}

struct spelling spell_scaled(int64_t digits, unsigned scale, char mark) {
    uint64_t rest = digits < 0 ? 0 - (uint64_t)digits : (uint64_t)digits;
    unsigned whole = MAX(count_digits(rest), scale + 1) - scale, point = (digits < 0) + whole;
    struct spelling spelling = {"-", (uint8_t)(scale ? point + 1 + scale : point)};
    if (scale) spelling.text[point] = mark;
    rest = put_digits(spelling.text + spelling.size, rest, scale);
    put_digits(spelling.text + point, rest, whole);
    return spelling;
}

/* Spells `digits` * 10^`exponent`. */
static struct spelling spell_digits(int64_t digits, int exponent) {
    for (; digits % 10000 == 0; digits /= 10000) exponent += 4;
    for (; digits % 10 == 0; digits /= 10) exponent++;
    int trailing = (int)count_digits((uint64_t)llabs(digits)) - 1, magnitude = exponent + trailing;
    if (magnitude >= LOWEST_FIXED && magnitude <= HIGHEST_FIXED) {
        for (; exponent > 0; exponent--) digits *= 10;
        return spell_scaled(digits, (unsigned)-exponent, '.');
    }
    struct spelling spelling = spell_scaled(digits, (unsigned)trailing, '.');
    snprintf(spelling.text + spelling.size, sizeof spelling.text - spelling.size, "e%+03d",
             magnitude);
    spelling.size = (uint8_t)strlen(spelling.text);
    return spelling;
}

static bool reads_as(int64_t digits, int exponent, double value) {
    char text[48];
    double read;
    snprintf(text, sizeof text, "%" PRId64 "e%d", digits, exponent);
    return parse_double(span_of(text), &read) && read == value;
}

struct spelling spell_double_plain(double value) {
    if (isnan(value)) return spelling_of(SPAN("NaN"));
    if (isinf(value)) return spelling_of(value < 0 ? SPAN("-Infinity") : SPAN("Infinity"));
    if (value == 0) return spelling_of(signbit(value) ? SPAN("-0") : SPAN("0"));

    int sign = value < 0 ? -1 : 1;
    for (int count = isnormal(value) ? DBL_DIG : 1;; count++) {
        char printed[48], *at = printed;
        int64_t digits = 0;
        snprintf(printed, sizeof printed, "%.*e", count - 1, value);
        for (; *at != 'e'; at++)
            if (is_digit(*at)) digits = digits * 10 + (*at - '0');
        int exponent = (int)strtol(at + 1, NULL, 10) - (count - 1);

        /* Above a power of two the doubles are twice as far apart as below it, so the digits
         * that read back may be the next after the nearest. */
        for (int64_t tried = digits; tried <= digits + 1; tried++)
            if (reads_as(sign * tried, exponent, value))
                return spell_digits(sign * tried, exponent);
    }
}

struct spelling spell_double(double value) {
    /* No two numbers of 15 digits share a double, so if one reads back it is the shortest. */
    double magnitude = fabs(value);
    if (magnitude >= 1e-5 && magnitude < 1e15) {
        int scale = DBL_DIG + 4;
        while (magnitude * POWERS_OF_TEN[scale] >= 1e15) scale--;
        int64_t digits = (int64_t)(value * POWERS_OF_TEN[scale] + copysign(0.5, value));
        if ((double)digits / POWERS_OF_TEN[scale] == value) return spell_digits(digits, -scale);
    }
    return spell_double_plain(value);
}

struct box_text box_text(size_t dimensions, const double *box) {
    struct box_text result = {""};
    for (size_t i = 0, used = 0; i < dimensions && used < sizeof result.text; i++)
        used += (size_t)snprintf(result.text + used, sizeof result.text - used, "%s[%s, %s]",
                                 i ? " x " : "", spell_double(box[2 * i]).text,
                                 spell_double(box[2 * i + 1]).text);
    return result;
}
