/* The fast path for the numbers that most files are made of: [-]digits[.digits], with no leading
 * zero, and at most seven digits before the point and eight after. Vector code takes any fifteen.
 */
#pragma once

#include "formats/core/decimal.h"

#ifdef __x86_64__
#include <emmintrin.h>
#endif

struct plain_number {
    const char *end; /* NULL for any other, which decimal_scan() is left to read */
    uint64_t digits;
    unsigned whole, scale; /* how many digits there are before and after the point */
    bool negative;
};

/* How many bytes from its start the scan may look at. */
enum { PLAIN_NUMBER_REACH = 18 };

/* The portable twin. */
static ALWAYS_INLINE struct plain_number plain_number_scan_words(const char *at) {
    struct plain_number number = {.negative = *at == '-'};
    at += number.negative;
    number.whole = digits_of_word(at, &number.digits);
    if (number.whole - 1 >= 7 || ((*at == '0') & (number.whole > 1))) return number;
    at += number.whole;
    if (*at == '.') {
        uint64_t fraction;
        number.scale = digits_of_word(at + 1, &fraction);
        number.digits = number.digits * DIGIT_SCALES[number.scale] + fraction;
        at += 1 + number.scale;
        if (!number.scale || is_digit(*at)) return number;
    }
    if ((*at | 0x20) != 'e' && number.digits >= number.negative) number.end = at; /* nor is it -0 */
    return number;
}

#ifdef __x86_64__
/* Multiplying by the nth undoes a multiplication by 5^n, modulo 2^64. */
extern const uint64_t INVERSES_OF_FIVES[16];

static ALWAYS_INLINE __m128i load_sixteen(const void *from) {
    return _mm_loadu_si128(from);
}

/* All ones in the first `count` bytes. */
static ALWAYS_INLINE __m128i first_bytes(unsigned count) {
    static const uint64_t ONES_THEN_ZEROS[4] = {UINT64_MAX, UINT64_MAX};
    return load_sixteen((const char *)ONES_THEN_ZEROS + 16 - count);
}

/* Joins sixteen digits by twos, by fours and by eights. */
static ALWAYS_INLINE uint64_t value_of_sixteen(__m128i digits) {
    __m128i twos = _mm_srli_epi16(_mm_mullo_epi16(digits, _mm_set1_epi16(10 << 8 | 1)), 8);
    __m128i fours = _mm_madd_epi16(twos, _mm_set1_epi32(1 << 16 | 100));
    uint64_t eights = (uint64_t)_mm_cvtsi128_si64(
        _mm_madd_epi16(_mm_packs_epi32(fours, fours), _mm_set1_epi32(1 << 16 | 10000)));
    return (eights & UINT32_MAX) * 100000000 + (eights >> 32);
}

/* The digits are closed up over the point and filled up with zeros, which are then divided out. */
static ALWAYS_INLINE struct plain_number plain_number_scan(const char *at) {
    struct plain_number number = {.negative = *at == '-'};
    at += number.negative;
    __m128i zeros = _mm_set1_epi8('0'), here = _mm_sub_epi8(load_sixteen(at), zeros),
            next = _mm_sub_epi8(load_sixteen(at + 1), zeros);
    unsigned others =
        ~(unsigned)_mm_movemask_epi8(_mm_cmpeq_epi8(_mm_min_epu8(here, _mm_set1_epi8(9)), here));
    number.whole = (unsigned)__builtin_ctz(others);
    bool has_point = at[number.whole] == '.';
    unsigned size = (unsigned)__builtin_ctz(others & (others - has_point)),
             count = size - has_point;
    number.scale = count - number.whole;
    if (!number.whole || count > 15 || (has_point & !number.scale) ||
        ((*at == '0') & (number.whole > 1)))
        return number;

    __m128i is_whole = first_bytes(number.whole),
            digits = _mm_or_si128(_mm_and_si128(is_whole, here), _mm_andnot_si128(is_whole, next));
    number.digits = (value_of_sixteen(_mm_and_si128(digits, first_bytes(count))) >> (16 - count)) *
                    INVERSES_OF_FIVES[16 - count];
    if (!is_digit(at[size]) && (at[size] | 0x20) != 'e' && number.digits >= number.negative)
        number.end = at + size; /* nor is it -0 */
    return number;
}
#else
#define plain_number_scan plain_number_scan_words
#endif

static ALWAYS_INLINE int64_t plain_number_signed(struct plain_number number) {
    return ((int64_t)number.digits ^ -(int64_t)number.negative) + number.negative;
}

static ALWAYS_INLINE double plain_number_to_double(struct plain_number number) {
    return (double)plain_number_signed(number) / POWERS_OF_TEN[number.scale];
}
