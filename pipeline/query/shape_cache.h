/* The shapes of a layer by their rows, for one thread. Those that were wanted lately are kept. */
#pragma once

#include "pipeline/query/shape.h"

/* All zeros is safe to release. */
struct shape_cache {
    struct feature_cursor cursor;
    struct judge *judge;
    struct cached_shape *slots;
    size_t bytes, most_bytes;
    bool is_strict; /* a geometry that cannot be read is a failure, and a shape has its feature's
                       values */
};

bool shape_cache_init(struct shape_cache *cache, const struct feature_table *table,
                      const struct database *database, struct judge *judge, size_t most_bytes,
                      struct error *error);
void shape_cache_release(struct shape_cache *cache);

/* The shape of the feature that has this row. It is empty if there is none, or none that can be
 * read. It lasts until the next call, or while it is given as `kept`, which may be NULL. */
bool shape_cache_get(struct shape_cache *cache, int64_t row, const struct shape *kept,
                     struct shape **shape, struct error *error);
