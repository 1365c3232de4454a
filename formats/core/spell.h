/* Numbers to text, in any locale. */
#pragma once

#include "formats/core/buffer.h"

/* Returned by value, so that a message can say spell_double(x).text */
struct spelling {
    char text[31];
    uint8_t size;
};

static inline struct span spelling_span(const struct spelling *spelling) {
    return (struct span){spelling->text, spelling->size};
}

/* `digits` / 10^`scale`, with exactly `scale` digits after `mark`. `scale` is at most 22. */
struct spelling spell_scaled(int64_t digits, unsigned scale, char mark);

static inline struct spelling spell_integer(int64_t value) {
    return spell_scaled(value, 0, '.');
}

/* The fewest digits that read back as `value`: 0.1, 3, 1e+300; or Infinity, -Infinity, NaN. */
struct spelling spell_double(double value);

/* The twin of spell_double() that leaves all the work to printf. */
struct spelling spell_double_plain(double value);

static inline void buffer_put_spelling(struct buffer *buffer, struct spelling spelling) {
    buffer_put(buffer, spelling.text, spelling.size);
}

/* "[1, 2] x [3, 4]" */
struct box_text {
    char text[280];
};
struct box_text box_text(size_t dimensions, const double *box);
