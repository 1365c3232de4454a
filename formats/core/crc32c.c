#include "formats/core/crc32c.h"

#include <pthread.h>

#include "formats/core/endian.h"

#if defined(__x86_64__)
#include <immintrin.h>
#endif

/* remainders[k][b] is the remainder of byte b followed by k zero bytes. */
static uint32_t remainders[8][256];

static void fill_remainders(void) {
    const uint32_t reflected_polynomial = 0x82f63b78;
    for (uint32_t byte = 0; byte < 256; byte++) {
        uint32_t crc = byte;
        for (int zeros = 0; zeros < 8; zeros++) {
            for (int bit = 0; bit < 8; bit++) crc = crc >> 1 ^ (crc & 1 ? reflected_polynomial : 0);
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
__attribute__((target("sse4.2"))) static uint32_t crc32c_sse42(struct span bytes) {
    uint64_t crc = UINT32_MAX;
    size_t at = 0;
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
