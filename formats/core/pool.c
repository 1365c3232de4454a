#include "formats/core/pool.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

struct pool_piece {
    struct pool_piece *older;
    max_align_t contents[];
};

void pool_release(struct pool *pool) {
    while (pool->newest) {
        struct pool_piece *piece = pool->newest;
        pool->newest = piece->older;
        free(piece);
    }
    pool->failed = false;
}

void *pool_array(struct pool *pool, size_t count, size_t item_size) {
    struct pool_piece *piece = calloc(1, sizeof *piece + count * item_size);
    if (!piece) {
        pool->failed = true;
        return NULL;
    }
    piece->older = pool->newest;
    pool->newest = piece;
    return piece->contents;
}

const char *pool_copy(struct pool *pool, struct span text) {
    char *copy = text.size ? pool_array(pool, text.size + 1, 1) : NULL;
    return copy ? memcpy(copy, text.data, text.size) : "";
}

const char *pool_printf(struct pool *pool, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    va_end(arguments);

    char *text = pool_array(pool, size, 1);
    if (!text) return "";
    va_start(arguments, format);
    vsnprintf(text, size, format, arguments);
    va_end(arguments);
    return text;
}
