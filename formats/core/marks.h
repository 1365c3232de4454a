/* Finds, in order, the bytes of a text that belong to a small set: quotes, braces, line ends.
 *
 * A window of the text at a time is turned into a bitmap, by vector code where there is any, so a
 * parser hops from mark to mark and never looks at what lies between. */
#pragma once

#include "formats/core/base.h"

enum { MARKS_SET_SIZE = 6, MARKS_WINDOW_WORDS = 32 };

struct marks {
    const char *end;
    const char *window; /* the byte of bit 0 of map[0] */
    size_t word, words; /* where in the map we are, and how much of it is filled */
    uint64_t bits;      /* what is left of map[word] */
    char set[MARKS_SET_SIZE];
    uint64_t map[MARKS_WINDOW_WORDS];
};

/* `set` has one to MARKS_SET_SIZE characters. */
void marks_init(struct marks *marks, struct span text, const char *set);

/* Goes on from `at`, which may lie before or after the last mark. */
void marks_seek(struct marks *marks, const char *at);

/* The slow half of marks_next(). False at the end of the text. */
bool marks_advance(struct marks *marks);

/* The next mark, or the end of the text. */
static inline const char *marks_next(struct marks *marks) {
    while (!marks->bits) {
        if (marks->word + 1 < marks->words)
            marks->bits = marks->map[++marks->word];
        else if (!marks_advance(marks))
            return marks->end;
    }
    size_t offset = marks->word * 64 + (size_t)__builtin_ctzll(marks->bits);
    marks->bits &= marks->bits - 1;
    return marks->window + offset;
}

uint64_t marks_count(struct span text, const char *set);

/* Sets a bit in `map` for each of the 64 * `words` bytes of `text` that is in `set`. The first
 * uses the best code that this processor runs; the second is its portable twin. */
void marks_map(const char *text, size_t words, const char set[MARKS_SET_SIZE], uint64_t *map);
void marks_map_plain(const char *text, size_t words, const char set[MARKS_SET_SIZE], uint64_t *map);
