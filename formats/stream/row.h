/* The bytes of one row in a block: its size (4), and then items.
 *
 * An item is a tag, whose low four bits are its kind and whose high four say how many bytes of a
 * little-endian argument follow; for some kinds the argument is a count of further bytes. A value
 * belongs to the column after that of the one before, unless an ITEM_COLUMN says otherwise. */
#pragma once

#include "formats/stream/columns.h"

/* The other kinds are those of enum value_kind. */
enum { ITEM_GEOMETRY = 9, ITEM_COLUMN = 10 };

enum { ROW_HEADER_SIZE = 4, ITEM_HEADER_MAX = 9 };

static inline uint64_t zigzag(int64_t value) {
    return (uint64_t)value << 1 ^ (uint64_t)(value >> 63);
}

static inline int64_t unzigzag(uint64_t bits) {
    return (int64_t)(bits >> 1 ^ (0 - (bits & 1)));
}

static ALWAYS_INLINE void item_put(struct buffer *out, unsigned kind, uint64_t argument,
                                   struct span bytes) {
    char *at = buffer_reserve(out, ITEM_HEADER_MAX + bytes.size);
    if (!at) return;
    size_t width = (bit_width(argument) + 7) / 8;
    at[0] = (char)(kind | width << 4);
    store_le64(at + 1, argument);
    if (bytes.size) memcpy(at + 1 + width, bytes.data, bytes.size);
    out->size += 1 + width + bytes.size;
}

static ALWAYS_INLINE void item_put_value(struct buffer *out, const struct value *value) {
    const struct span nothing = {0};
    if (value->kind == VALUE_DECIMAL)
        item_put(out, value->kind,
                 zigzag(value->integer) << 6 | (unsigned)value->comma << 5 | value->scale, nothing);
    else if (value->kind == VALUE_INTEGER || value->kind == VALUE_BOOLEAN)
        item_put(out, value->kind, zigzag(value->integer), nothing);
    else if (value->kind == VALUE_REAL)
        item_put(out, value->kind, double_to_bits(value->real), nothing);
    else
        item_put(out, value->kind, value->text.size, value->text);
}

/* Takes the items of the next row off `rows`. False if it runs past their end. */
static inline bool row_take(struct span *rows, struct span *items) {
    if (rows->size < ROW_HEADER_SIZE || load_le32(rows->data) > rows->size - ROW_HEADER_SIZE)
        return false;
    /* Each row's place depends on the one before, which keeps the processor from reading ahead by
     * itself. */
    __builtin_prefetch(rows->data + MIN(rows->size, KIB));
    __builtin_prefetch(rows->data + MIN(rows->size, KIB + 64));
    *items = (struct span){rows->data + ROW_HEADER_SIZE, load_le32(rows->data)};
    *rows = span_after(*rows, ROW_HEADER_SIZE + items->size);
    return true;
}

/* Sets `values[places[i]]` for each column i, of `count`, that has a value, and leaves the others.
 * The geometry has no data if there is none. False if the items make no sense. */
bool row_decode(struct span items, const uint16_t *places, size_t count, struct value *values,
                struct span *geometry);

/* The value of one column. */
bool row_find(struct span items, size_t column, struct value *value);

#define fail_damaged_row(error) fail_data(error, "the stream is damaged: a row makes no sense")
