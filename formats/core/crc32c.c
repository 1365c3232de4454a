#include "formats/core/crc32c.h"

#include <pthread.h>

#include "formats/core/endian.h"

#if defined(__x86_64__)
#include <immintrin.h>
#endif

static uint32_t times_x(uint32_t remainder) {
    const uint32_t reflected_polynomial = 0x82f63b78;
    return remainder >> 1 ^ (reflected_polynomial & -(remainder & 1));
}

/* remainders[k][b] is the remainder of byte b followed by k zero bytes. */
static uint32_t remainders[8][256];

static void fill_remainders(void) {

    for (uint32_t byte = 0; byte < 256; byte++) {
        uint32_t crc = byte;
        for (int zeros = 0; zeros < 8; zeros++) {
            for (int bit = 0; bit < 8; bit++) crc = times_x(crc);
            remainders[zeros][byte] = crc;
        }
    }
}

uint32_t crc32c_plain(struct span bytes) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, fill_remainders);

    uint32_t crc = UINT32_MAX;
    size_t at = 0;
    for (; at + 8 <= bytes.size; at += 8) {
        uint64_t word = load_le64(bytes.data + at) ^ crc;
        crc = 0;
        for (int i = 0; i < 8; i++) crc ^= remainders[7 - i][word >> 8 * i & 0xff];
    }
    for (; at < bytes.size; at++)
        crc = crc >> 8 ^ remainders[0][(crc ^ (uint8_t)bytes.data[at]) & 0xff];
    return ~crc;
}

#if defined(__x86_64__)
/* The instruction can start once a cycle but takes three, so three stripes are summed side by side.
 */
enum { STRIPE = 16384 };

/* The product of two polynomials, whose highest bits stand for 1. */
static uint32_t multiply(uint32_t a, uint32_t b) {
    uint32_t product = 0;
    for (int bit = 31; bit >= 0; bit--, b = times_x(b)) product ^= b & -(a >> bit & 1);
    return product;
}

/* What a remainder is multiplied by as a stripe of zeros passes: x^(8 * STRIPE). */
static uint32_t stripe_factor(void) {
    uint32_t factor = 1U << 30;
    for (int power = 1; power < 8 * STRIPE; power *= 2) factor = multiply(factor, factor);
    return factor;
}

__attribute__((target("sse4.2"))) static uint32_t crc32c_sse42(struct span bytes) {
    const size_t three = (size_t)3 * STRIPE;
    uint32_t factor = bytes.size >= three ? stripe_factor() : 0;
    uint64_t crc = UINT32_MAX;
    size_t at = 0;
    for (; at + three <= bytes.size; at += three) {
        uint64_t second = 0, third = 0;
        for (const char *word = bytes.data + at; word < bytes.data + at + STRIPE; word += 8) {
            crc = _mm_crc32_u64(crc, load_le64(word));
            second = _mm_crc32_u64(second, load_le64(word + STRIPE));
            third = _mm_crc32_u64(third, load_le64(word + STRIPE + STRIPE));
        }
        crc = multiply(multiply((uint32_t)crc, factor) ^ (uint32_t)second, factor) ^ third;
    }
    for (; at + 8 <= bytes.size; at += 8) crc = _mm_crc32_u64(crc, load_le64(bytes.data + at));
    for (; at < bytes.size; at++) crc = _mm_crc32_u8((uint32_t)crc, (uint8_t)bytes.data[at]);
    return ~(uint32_t)crc;
}
#endif

uint32_t crc32c(struct span bytes) {
#if defined(__x86_64__)
    if (__builtin_cpu_supports("sse4.2")) return crc32c_sse42(bytes);
#endif
    return crc32c_plain(bytes);
}
