#include "formats/core/marks.h"

#include "formats/core/endian.h"

#if defined(__x86_64__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

/* A bit for each of the eight bytes of `bytes` that is in `set`. */
static uint64_t map_eight(uint64_t bytes, const char set[MARKS_SET_SIZE]) {
    const uint64_t ones = 0x0101010101010101U, low_bits = 0x7f * ones;
    uint64_t differs = ~(uint64_t)0;
    for (int i = 0; i < MARKS_SET_SIZE; i++) {
        uint64_t difference = bytes ^ (uint8_t)set[i] * ones;
        differs &= ((difference & low_bits) + low_bits) | difference;
    }
    /* The product gathers the low bit of each byte in the top byte. */
    return (~differs >> 7 & ones) * 0x0102040810204080U >> 56;
}

void marks_map_plain(const char *text, size_t words, const char set[MARKS_SET_SIZE],
                     uint64_t *map) {
    for (size_t word = 0; word < words; word++, text += 64) {
        map[word] = 0;
        for (int i = 0; i < 64; i += 8) map[word] |= map_eight(load_le64(text + i), set) << i;
    }
}

#if defined(__x86_64__)

__attribute__((target("avx2"))) static void
map_avx2(const char *text, size_t words, const char set[MARKS_SET_SIZE], uint64_t *map) {
    __m256i wanted[MARKS_SET_SIZE];
    for (int i = 0; i < MARKS_SET_SIZE; i++) wanted[i] = _mm256_set1_epi8(set[i]);
    for (size_t half = 0; half < 2 * words; half++) {
        __m256i bytes = _mm256_loadu_si256((const __m256i_u *)(text + 32 * half));
        __m256i found = _mm256_setzero_si256();
#pragma GCC unroll 8
        for (int i = 0; i < MARKS_SET_SIZE; i++)
            found = _mm256_or_si256(found, _mm256_cmpeq_epi8(bytes, wanted[i]));
        store_le32((char *)map + 4 * half, (uint32_t)_mm256_movemask_epi8(found));
    }
}

void marks_map(const char *text, size_t words, const char set[MARKS_SET_SIZE], uint64_t *map) {
    (__builtin_cpu_supports("avx2") ? map_avx2 : marks_map_plain)(text, words, set, map);
}

#elif defined(__aarch64__)

void marks_map(const char *text, size_t words, const char set[MARKS_SET_SIZE], uint64_t *map) {
    const uint8x16_t weights = {1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128};
    for (size_t word = 0; word < words; word++) {
        uint8x16_t found[4];
        for (int quarter = 0; quarter < 4; quarter++, text += 16) {
            uint8x16_t bytes = vld1q_u8((const uint8_t *)text), any = vdupq_n_u8(0);
            for (int i = 0; i < MARKS_SET_SIZE; i++)
                any = vorrq_u8(any, vceqq_u8(bytes, vdupq_n_u8((uint8_t)set[i])));
            found[quarter] = vandq_u8(any, weights);
        }
        uint8x16_t sums = vpaddq_u8(vpaddq_u8(found[0], found[1]), vpaddq_u8(found[2], found[3]));
        map[word] = vgetq_lane_u64(vreinterpretq_u64_u8(vpaddq_u8(sums, sums)), 0);
    }
}

#else

void marks_map(const char *text, size_t words, const char set[MARKS_SET_SIZE], uint64_t *map) {
    marks_map_plain(text, words, set, map);
}

#endif

static void map_window(struct marks *marks, const char *window) {
    size_t size = MIN((size_t)(marks->end - window), (size_t)64 * MARKS_WINDOW_WORDS);
    marks->window = window;
    marks->words = size / 64;
    marks_map(window, marks->words, marks->set, marks->map);
    if (size % 64) {
        char tail[64] = {0};
        memcpy(tail, window + 64 * marks->words, size % 64);
        marks_map(tail, 1, marks->set, &marks->map[marks->words++]);
    }
    marks->word = 0;
    marks->bits = marks->words ? marks->map[0] : 0;
}

void marks_init(struct marks *marks, struct span text, const char *set) {
    size_t size = strlen(set);
    for (size_t i = 0; i < MARKS_SET_SIZE; i++) marks->set[i] = set[i < size ? i : 0];
    marks->end = span_end(text);
    map_window(marks, text.data);
}

void marks_seek(struct marks *marks, const char *at) {
    size_t offset = (size_t)(at - marks->window);
    if (offset >= 64 * marks->words) {
        map_window(marks, at);
        return;
    }
    marks->word = offset / 64;
    marks->bits = marks->map[marks->word] & ~(uint64_t)0 << offset % 64;
}

bool marks_advance(struct marks *marks) {
    if ((size_t)(marks->end - marks->window) <= 64 * marks->words) return false;
    map_window(marks, marks->window + 64 * marks->words);
    return true;
}

uint64_t marks_count(struct span text, const char *set) {
    struct marks marks;
    uint64_t count = 0;
    marks_init(&marks, text, set);
    do {
        for (size_t i = 0; i < marks.words; i++)
            count += (uint64_t)__builtin_popcountll(marks.map[i]);
    } while (marks_advance(&marks));
    return count;
}
