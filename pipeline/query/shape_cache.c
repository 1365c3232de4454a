#include "pipeline/query/shape_cache.h"

#include <stdlib.h>

/* A row may be in either slot of a pair. */
enum { SLOT_PAIRS = 1024 };

/* With its prepared forms, a shape takes about this many times the size of its WKB. */
enum { SWELLING = 8 };

struct cached_shape {
    struct shape shape;
    bool is_filled, is_newer; /* than the other of its pair */
};

bool shape_cache_init(struct shape_cache *cache, const struct feature_table *table,
                      const struct database *database, struct judge *judge, size_t most_bytes,
                      struct error *error) {
    *cache = (struct shape_cache){.judge = judge,
                                  .slots = calloc(SLOT_PAIRS, 2 * sizeof *cache->slots),
                                  .most_bytes = most_bytes};
    feature_cursor_init(&cache->cursor, table, database);
    return (cache->slots || fail_memory(error)) && feature_cursor_check(&cache->cursor, error);
}

static size_t bytes_of(const struct shape *shape) {
    return SWELLING * shape->geometry.wkb.capacity + shape->values.capacity;
}

static void forget_all_but(struct shape_cache *cache, const struct shape *kept) {
    for (struct cached_shape *slot = cache->slots;
         slot && slot < cache->slots + (size_t)2 * SLOT_PAIRS; slot++) {
        if (&slot->shape == kept || !(slot->is_filled || bytes_of(&slot->shape))) continue;
        shape_release(&slot->shape, cache->judge);
        slot->is_filled = false;
    }
    cache->bytes = 0;
}

void shape_cache_release(struct shape_cache *cache) {
    forget_all_but(cache, NULL);
    feature_cursor_release(&cache->cursor);
    free(cache->slots);
    cache->slots = NULL;
}

static bool fill(struct shape_cache *cache, struct cached_shape *slot, int64_t row,
                 struct error *error) {
    struct shape *shape = &slot->shape;
    size_t before = bytes_of(shape);
    shape_clear(shape, cache->judge);
    shape->row = shape->key = row;
    feature_cursor_seek(&cache->cursor, (struct row_range){row, row});
    bool is_there = feature_cursor_next(&cache->cursor);
    bool ok = !is_there || shape_read(shape, cache->judge, &cache->cursor, error) ||
              (error->kind == ERROR_DATA && !cache->is_strict);
    shape->values.size = 0;
    for (size_t i = 0; is_there && cache->is_strict && i < cache->cursor.table->column_count; i++)
        sql_value_pack(&shape->values, cache->cursor.values[i]);
    ok = ok && buffer_check(&shape->values, error);
    cache->bytes += bytes_of(shape) - before;
    slot->is_filled = ok;
    return ok && feature_cursor_check(&cache->cursor, error);
}

bool shape_cache_get(struct shape_cache *cache, int64_t row, const struct shape *kept,
                     struct shape **shape, struct error *error) {
    row = feature_cursor_first_row(&cache->cursor, row);
    struct cached_shape *pair = &cache->slots[2 * (mix64((uint64_t)row) % SLOT_PAIRS)];
    size_t side = 0;
    while (side < 2 && !(pair[side].is_filled && pair[side].shape.row == row)) side++;
    if (side == 2) {
        if (cache->bytes > cache->most_bytes) forget_all_but(cache, kept);
        side = &pair[0].shape == kept || (&pair[1].shape != kept && pair[0].is_newer);
        if (!fill(cache, &pair[side], row, error)) return false;
    }
    pair[side].is_newer = true;
    pair[!side].is_newer = false;
    *shape = &pair[side].shape;
    return true;
}
