/* Decimal numbers from text, rounded exactly as a correct strtod would, in any locale. */
#pragma once

#include "formats/core/text.h"

/* Nineteen digits always fit 64 bits. */
enum { DECIMAL_DIGITS_HELD = 19 };

/* A double holds the integers up to this, and the powers of ten up to 10^22, exactly. */
#define DECIMAL_EXACT_DIGITS ((uint64_t)1 << 53)
enum { DECIMAL_EXACT_POWER = 22 };
extern const double POWERS_OF_TEN[DECIMAL_EXACT_POWER + 1];

/* A number as it was spelled: [sign] whole [mark fraction] [e exponent] */
struct decimal {
    struct span whole, fraction;
    uint64_t digits; /* those of both parts together, unless there are too many to hold */
    int64_t exponent;
    char sign, mark; /* '\0' where there is none */
    bool has_exponent;
};

/* Adds the digits at `at` to `*value`, and returns where they end. The portable twin. */
static inline const char *digits_scan_plain(const char *at, const char *end, uint64_t *value) {
    for (; at < end && is_digit(*at); at++) *value = *value * 10 + (uint64_t)(*at - '0');
    return at;
}

/* The digits among the eight bytes at `at`, up to the first that is none: their count and value. */
static ALWAYS_INLINE unsigned digits_of_word(const char *at, uint64_t *value) {
    const uint64_t ones = 0x0101010101010101U;
    uint64_t word = load_le64(at) ^ '0' * ones;
    uint64_t others = ((word + 0x76 * ones) | word) & 0x80 * ones;
    unsigned count = others ? (unsigned)__builtin_ctzll(others) / 8 : 8;
    word = count ? word << (64 - 8 * count) : 0;
    word = (word * (1 + (10 << 8)) >> 8) & 0x00ff00ff00ff00ffU;
    word = (word * (1 + (100 << 16)) >> 16) & 0x0000ffff0000ffffU;
    *value = word * (1 + ((uint64_t)10000 << 32)) >> 32;
    return count;
}

static const uint32_t DIGIT_SCALES[] = {1,      10,      100,      1000,     10000,
                                        100000, 1000000, 10000000, 100000000};

/* As its twin, but up to eight digits at a time, with no branch on how many there are. */
static ALWAYS_INLINE const char *digits_scan(const char *at, const char *end, uint64_t *value) {
    while (end - at >= 8) {
        uint64_t word;
        unsigned count = digits_of_word(at, &word);
        *value = *value * DIGIT_SCALES[count] + word;
        at += count;
        if (count < 8) return at;
    }
    return digits_scan_plain(at, end, value);
}

/* The slow halves of the functions below. */
const char *decimal_scan_exponent(const char *at, const char *end, struct decimal *decimal);
double decimal_round(const struct decimal *decimal);

/* Reads the number at `at` and returns where it ends, or NULL if there is none. Its decimal mark
 * is '.' or `other_mark`. */
static ALWAYS_INLINE const char *decimal_scan(const char *at, const char *end, char other_mark,
                                              struct decimal *decimal) {
    if (at == end) return NULL;
    bool has_sign = (*at == '-') | (*at == '+');
    *decimal = (struct decimal){.sign = (char)(*at * has_sign)};
    at += has_sign;

    uint64_t digits = 0;
    const char *start = at;
    at = digits_scan(at, end, &digits);
    decimal->whole = span_between(start, at);
    decimal->fraction = span_between(at, at);
    if (at < end && (*at == '.' || *at == other_mark)) {
        decimal->mark = *at++;
        start = at;
        at = digits_scan(at, end, &digits);
        decimal->fraction = span_between(start, at);
    }
    decimal->digits = digits;
    if (decimal->whole.size + decimal->fraction.size == 0) return NULL;
    return at < end && (*at | 0x20) == 'e' ? decimal_scan_exponent(at, end, decimal) : at;
}

/* Whether one exact division gives the value, as it does for most numbers that people write. */
static inline bool decimal_is_short(const struct decimal *decimal) {
    return !decimal->has_exponent && decimal->digits <= DECIMAL_EXACT_DIGITS &&
           decimal->whole.size + decimal->fraction.size <= DECIMAL_DIGITS_HELD;
}

/* The nearest double, ties to even; infinite past the largest. */
static ALWAYS_INLINE double decimal_to_double(const struct decimal *decimal) {
    double magnitude;
    if (decimal_is_short(decimal)) {
        magnitude = (double)(int64_t)decimal->digits / POWERS_OF_TEN[decimal->fraction.size];
    } else {
        struct decimal copy = *decimal; /* lets the caller's stay in registers */
        magnitude = decimal_round(&copy);
    }
    return double_from_bits(double_to_bits(magnitude) | (uint64_t)(decimal->sign == '-') << 63);
}

/* False unless it is written as an integer, and fits. */
bool decimal_to_integer(const struct decimal *decimal, int64_t *integer);

/* Whether a double stands for this number without dropping any of what was written. */
bool decimal_survives_double(const struct decimal *decimal);

/* These take the whole of `text` as one number. A double must be finite. */
bool parse_double(struct span text, double *value);
bool parse_integer(struct span text, int64_t *value);
