/* What build tells verify, as one line of JSON: which table it wrote, and what should be in it. */
#pragma once

#include "formats/core/buffer.h"
#include "formats/core/pool.h"
#include "formats/core/text.h"

struct receipt {
    const char *path; /* absolute */
    const char *table;
    uint64_t rows;
    uint64_t digest; /* the rtree_digest() of its index's keys and boxes */
};

void receipt_format(const struct receipt *receipt, struct buffer *out);

/* Takes one receipt off `text`. Its strings are the pool's. */
bool receipt_take(struct span *text, struct pool *pool, struct receipt *receipt,
                  struct error *error);

/* Whether these first bytes of an input are a receipt's, as build writes it. */
static inline bool receipt_starts(struct span head) {
    return text_starts_with(head, "{\"path\":");
}
