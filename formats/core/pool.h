/* Small allocations that are released together: names, SQL and other things that live as long as
 * their owner. As with a buffer, a failure sticks. All zeros is an empty pool. */
#pragma once

#include "formats/core/error.h"

struct pool {
    struct pool_piece *newest;
    bool failed;
};

void pool_release(struct pool *pool);

/* An array of zeros, or NULL. */
void *pool_array(struct pool *pool, size_t count, size_t item_size);

/* These return NUL-terminated strings, and "" when memory has run out. */
const char *pool_copy(struct pool *pool, struct span text);
PRINTF_LIKE(2, 3) const char *pool_printf(struct pool *pool, const char *format, ...);

static inline bool pool_check(const struct pool *pool, struct error *error) {
    return !pool->failed || fail_memory(error);
}
