/* What every file needs: the standard integer types, borrowed bytes and a few macros. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

#define PRINTF_LIKE(string, first) __attribute__((format(printf, string, first)))
#define ALWAYS_INLINE inline __attribute__((always_inline))

/* On the first member of a struct that one thread writes while others write its neighbours in an
 * array, which then comes from separate_array(). Threads that share a cache line take turns. */
#define SEPARATE _Alignas(128)

#define KIB ((size_t)1 << 10)
#define MIB ((size_t)1 << 20)

/* Bytes that someone else owns. They are not NUL-terminated. */
struct span {
    const char *data;
    size_t size;
};

static inline struct span span_of(const char *string) {
    return (struct span){string, strlen(string)};
}

static inline struct span span_between(const char *start, const char *end) {
    return (struct span){start, (size_t)(end - start)};
}

static inline const char *span_end(struct span span) {
    return span.size ? span.data + span.size : span.data;
}

/* What is left of `span` after its first `count` bytes. */
static inline struct span span_after(struct span span, size_t count) {
    return count ? (struct span){span.data + count, span.size - count} : span;
}

static inline bool span_equals(struct span a, struct span b) {
    return a.size == b.size && (a.size == 0 || memcmp(a.data, b.data, a.size) == 0);
}

static inline bool span_is(struct span span, const char *string) {
    return span_equals(span, span_of(string));
}

static inline bool span_starts_with(struct span span, struct span prefix) {
    return span.size >= prefix.size && span_equals((struct span){span.data, prefix.size}, prefix);
}

/* A string literal as a span, with any NUL bytes inside it. */
#define SPAN(literal) ((struct span){(literal), sizeof(literal) - 1})

static inline uint64_t divide_up(uint64_t dividend, uint64_t divisor) {
    return dividend / divisor + (dividend % divisor != 0);
}

/* How many bits it takes to write `value`: none for 0. */
static inline unsigned bit_width(uint64_t value) {
    return value ? 64 - (unsigned)__builtin_clzll(value) : 0;
}

/* Scatters the bits of `value`, one to one. The finalizer of SplitMix64. */
static inline uint64_t mix64(uint64_t value) {
    value = (value ^ value >> 30) * 0xbf58476d1ce4e5b9U;
    value = (value ^ value >> 27) * 0x94d049bb133111ebU;
    return value ^ value >> 31;
}

/* The next number of the reproducible sequence that `state` seeds. */
static inline uint64_t random_next(uint64_t *state) {
    return mix64(*state += 0x9e3779b97f4a7c15U);
}
