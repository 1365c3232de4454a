#include "formats/stream/row.h"

static ALWAYS_INLINE uint64_t load_argument(const char *at, const char *end, size_t width) {
    uint64_t argument = 0;
    if (end - at >= 8 && width < 8) return load_le64(at) & (((uint64_t)1 << 8 * width) - 1);
    while (width--) argument = argument << 8 | (uint8_t)at[width];
    return argument;
}

/* Reads the item at `at` as a value, even if it is none, and returns its end; or NULL. */
static ALWAYS_INLINE const char *take_item(const char *at, const char *end, struct value *item) {
    uint8_t tag = (uint8_t)*at++;
    size_t width = tag >> 4;
    if (width > 8 || width > (size_t)(end - at)) return NULL;
    uint64_t argument = load_argument(at, end, width);
    at += width;

    item->kind = tag & 15;
    switch (tag & 15) {
    case VALUE_BOOLEAN:
    case VALUE_INTEGER:
        item->integer = unzigzag(argument);
        return at;
    case VALUE_DECIMAL:
        item->scale = argument & 31;
        item->comma = argument & 32;
        item->integer = unzigzag(argument >> 6);
        return item->scale <= DECIMAL_EXACT_POWER ? at : NULL;
    case VALUE_REAL:
    case ITEM_COLUMN:
        item->integer = (int64_t)argument;
        return at;
    case VALUE_NUMBER:
    case VALUE_TEXT:
    case VALUE_JSON:
    case VALUE_BLOB:
    case ITEM_GEOMETRY:
        item->text = (struct span){at, argument};
        return argument <= (size_t)(end - at) ? at + argument : NULL;
    default:
        return NULL;
    }
}

bool row_decode(struct span items, const uint16_t *places, size_t count, struct value *values,
                struct span *geometry) {
    size_t column = 0;
    *geometry = (struct span){0};
    for (const char *at = items.data, *end = at + items.size; at < end;) {
        /* A value is read straight into its place: a copy would wait for the stores of its parts.
         */
        struct value other;
        bool is_value = (*at & 15) < ITEM_GEOMETRY;
        if (is_value && column >= count) return false;
        if (!(at = take_item(at, end, is_value ? &values[places[column++]] : &other))) return false;
        if (is_value) continue;
        if (other.kind == ITEM_GEOMETRY)
            *geometry = other.text;
        else
            column = (size_t)other.integer;
    }
    return true;
}

bool row_find(struct span items, size_t column, struct value *value) {
    size_t current = 0;
    for (const char *at = items.data, *end = at + items.size; at < end;) {
        if (!(at = take_item(at, end, value))) return false;
        if (value->kind == ITEM_COLUMN)
            current = (size_t)value->integer;
        else if (value->kind != ITEM_GEOMETRY && current++ == column)
            return true;
    }
    *value = (struct value){0};
    return true;
}
