#include "formats/core/decimal.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

__extension__ typedef unsigned __int128 uint128;

const double POWERS_OF_TEN[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

enum {
    LARGEST_FIVE_POWER = 27, /* 5^27 is the last under 2^63 */
    DECIDING_DIGITS = 770,   /* no tie between two doubles has more */
};

const char *decimal_scan_exponent(const char *at, const char *end, struct decimal *decimal) {
    const char *digit = at + 1;
    bool negative = digit < end && *digit == '-';
    if (digit < end && (*digit == '-' || *digit == '+')) digit++;
    if (digit == end || !is_digit(*digit)) return at;

    int64_t exponent = 0;
    for (; digit < end && is_digit(*digit); digit++)
        if (exponent < INT32_MAX) exponent = exponent * 10 + (*digit - '0');
    decimal->exponent = negative ? -exponent : exponent;
    decimal->has_exponent = true;
    return digit;
}

/* The digits of a number from its first to its last that is not zero, times 10^exponent. */
struct significand {
    const struct decimal *decimal;
    size_t first, count;
    int64_t exponent;
};

static char digit_at(const struct significand *significand, size_t index) {
    const struct decimal *decimal = significand->decimal;
    index += significand->first;
    return index < decimal->whole.size ? decimal->whole.data[index]
                                       : decimal->fraction.data[index - decimal->whole.size];
}

static struct significand significand_of(const struct decimal *decimal) {
    struct significand found = {
        .decimal = decimal,
        .count = decimal->whole.size + decimal->fraction.size,
        .exponent = decimal->exponent - (int64_t)decimal->fraction.size,
    };
    for (; found.count && digit_at(&found, 0) == '0'; found.count--) found.first++;
    for (; found.count && digit_at(&found, found.count - 1) == '0'; found.count--) found.exponent++;
    return found;
}

static uint64_t leading_digits(const struct significand *significand, size_t count) {
    uint64_t digits = 0;
    for (size_t i = 0; i < count; i++)
        digits = digits * 10 + (uint64_t)(digit_at(significand, i) - '0');
    return digits;
}

static uint64_t power_of_five(int64_t exponent) {
    /* 10^n is 5^n * 2^n, so a double that is 10^n exactly gives 5^n. */
    int64_t first = MIN(exponent, DECIMAL_EXACT_POWER);
    uint64_t power = (uint64_t)(POWERS_OF_TEN[first] / (double)(1 << first));
    for (; first < exponent; first++) power *= 5;
    return power;
}

/* Rounds `value` * 2^`exponent`. `inexact` says that the true value is a little more, and then
 * `value` has more bits than a double. The result must be a normal number. */
static double round_binary(uint128 value, bool inexact, int exponent) {
    unsigned excess = bit_width((uint64_t)(value >> 63));
    inexact |= (value & (((uint128)1 << excess) - 1)) != 0;
    /* The conversion rounds; the lowest bit stands for everything that was cut off. */
    double rounded = (double)(int64_t)((uint64_t)(value >> excess) | inexact);
    return rounded * double_from_bits((uint64_t)(1023 + exponent + (int)excess) << 52);
}

/* `digits` * 10^`exponent`, by exact integer arithmetic. */
static double round_scaled(uint64_t digits, int64_t exponent) {
    if (exponent >= 0)
        return round_binary((uint128)digits * power_of_five(exponent), false, (int)exponent);

    uint64_t divisor = power_of_five(-exponent);
    int shift = 62 + (int)bit_width(divisor) - (int)bit_width(digits); /* a quotient near 2^62 */
    uint128 dividend = (uint128)digits << shift;
    uint128 quotient = dividend / divisor;
    return round_binary(quotient, quotient * divisor != dividend, (int)exponent - shift);
}

/* Respells the number with no decimal mark, the one thing that strtod takes from the locale. */
static double round_by_library(const struct significand *significand) {
    char text[DECIDING_DIGITS + 32];
    size_t count = MIN(significand->count, DECIDING_DIGITS);
    for (size_t i = 0; i < count; i++) text[i] = digit_at(significand, i);
    if (count < significand->count) text[count++] = '1';
    snprintf(text + count, sizeof text - count, "e%" PRId64,
             significand->exponent + (int64_t)(significand->count - count));
    return strtod(text, NULL);
}

double decimal_round(const struct decimal *decimal) {
    int64_t exponent = decimal->exponent - (int64_t)decimal->fraction.size;
    if (decimal->whole.size + decimal->fraction.size <= DECIMAL_DIGITS_HELD && decimal->digits &&
        llabs(exponent) <= LARGEST_FIVE_POWER)
        return round_scaled(decimal->digits, exponent);

    struct significand significand = significand_of(decimal);
    if (!significand.count) return 0;
    size_t held = MIN(significand.count, DECIMAL_DIGITS_HELD);
    exponent = significand.exponent + (int64_t)(significand.count - held);
    if (llabs(exponent) <= LARGEST_FIVE_POWER) {
        uint64_t digits = leading_digits(&significand, held);
        double below = round_scaled(digits, exponent);
        if (held == significand.count || below == round_scaled(digits + 1, exponent)) return below;
    }
    return round_by_library(&significand);
}

bool decimal_to_integer(const struct decimal *decimal, int64_t *integer) {
    if (decimal->mark || decimal->has_exponent) return false;
    for (size_t i = 0; i + DECIMAL_DIGITS_HELD < decimal->whole.size; i++)
        if (decimal->whole.data[i] != '0') return false;
    bool negative = decimal->sign == '-';
    if (decimal->digits > (uint64_t)INT64_MAX + negative) return false;
    *integer = (int64_t)(negative ? 0 - decimal->digits : decimal->digits);
    return true;
}

/* Whether `value`, printed to as many digits as were written, gives those digits. */
static bool prints_as(double value, const struct significand *significand) {
    char printed[DECIDING_DIGITS + 32];
    if (significand->count > DECIDING_DIGITS) return false;
    snprintf(printed, sizeof printed, "%.*e", (int)significand->count - 1, value);
    size_t index = 0;
    for (const char *at = printed; *at != 'e'; at++)
        if (is_digit(*at) && *at != digit_at(significand, index++)) return false;
    return true;
}

bool decimal_survives_double(const struct decimal *decimal) {
    struct significand significand = significand_of(decimal);
    if (!significand.count) return true;

    /* Programs print doubles with up to 17 digits, and not always the nearest ones. A whole
     * number gets no such benefit of the doubt: it may be an identifier. */
    size_t trusted = significand.exponent < 0 ? DBL_DECIMAL_DIG : DBL_DIG;
    int64_t magnitude = significand.exponent + (int64_t)significand.count;
    if (significand.count <= trusted && llabs(magnitude) < -DBL_MIN_10_EXP) return true;

    double value = decimal_round(decimal);
    if (isnormal(value) && significand.count <= trusted) return true;
    return isfinite(value) && value != 0 && prints_as(value, &significand);
}

static bool scan_whole(struct span text, struct decimal *decimal) {
    return text.size && decimal_scan(text.data, span_end(text), '.', decimal) == span_end(text);
}

bool parse_double(struct span text, double *value) {
    struct decimal decimal;
    if (!scan_whole(text, &decimal)) return false;
    *value = decimal_to_double(&decimal);
    return isfinite(*value);
}

bool parse_integer(struct span text, int64_t *value) {
    struct decimal decimal;
    return scan_whole(text, &decimal) && decimal_to_integer(&decimal, value);
}
