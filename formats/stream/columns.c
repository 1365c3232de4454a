#include "formats/stream/columns.h"

const char *const COLUMN_TYPE_NAMES[] = {"TEXT", "INTEGER",  "REAL", "BOOLEAN",
                                         "DATE", "DATETIME", "BLOB"};

/* The slot that holds this column, or the empty one where it would go. */
static size_t find_slot(const struct column_set *set, struct span name, unsigned ordinal) {
    uint64_t hash = ordinal;
    for (size_t i = 0; i < name.size; i++) hash = (hash ^ (uint8_t)name.data[i]) * 0x100000001b3U;
    for (size_t slot = mix64(hash);; slot++) {
        slot %= COUNT_OF(set->slots);
        const struct column *column = set->slots[slot] ? &set->items[set->slots[slot] - 1] : NULL;
        if (!column || (column->ordinal == ordinal && span_equals(column->name, name))) return slot;
    }
}

size_t column_set_find(const struct column_set *set, struct span name, unsigned ordinal) {
    return (size_t)set->slots[find_slot(set, name, ordinal)] - 1;
}

bool column_set_add(struct column_set *set, struct column column, struct error *error) {
    if (set->count == LIMIT_COLUMNS)
        return fail_data(error,
                         "'%s' is one more column than the %d that SQLite takes; choose some with "
                         "--select or --drop",
                         excerpt(column.name).text, LIMIT_COLUMNS);
    size_t slot = find_slot(set, column.name, column.ordinal);
    set->items[set->count++] = column;
    set->slots[slot] = (uint16_t)set->count;
    return true;
}

/* Slots are emptied newest first, so no search that passed over one is left behind. */
void column_set_truncate(struct column_set *set, size_t count) {
    for (; set->count > count; set->count--) {
        const struct column *last = &set->items[set->count - 1];
        set->slots[find_slot(set, last->name, last->ordinal)] = 0;
    }
}

bool column_type_named(struct span name, enum column_type *type) {
    static const char *const NAMES[TYPE_COUNT] = {"TEXT",
                                                  "INTEGER INT MEDIUMINT SMALLINT TINYINT",
                                                  "REAL DOUBLE FLOAT",
                                                  "BOOLEAN",
                                                  "DATE",
                                                  "DATETIME",
                                                  "BLOB"};
    struct span word = name, size = {0};
    int64_t most;
    if (text_ends_with(name, ")") && text_next_item(&name, '(', &word) && name.size)
        size = (struct span){name.data, name.size - 1};
    if (size.data && !(parse_integer(size, &most) && text_among(word, "TEXT BLOB"))) return false;
    for (*type = 0; *type < TYPE_COUNT; ++*type)
        if (text_among(word, NAMES[*type])) return true;
    return false;
}

static bool is_real(unsigned traits) {
    const unsigned numbers =
        TRAIT_INTEGER | TRAIT_REAL | TRAIT_POINT_THOUSANDS | TRAIT_COMMA | TRAIT_COMMA_THOUSANDS;
    /* A mark that may be for thousands is decimal only if other values show that it is. */
    bool comma_in_doubt = traits & TRAIT_COMMA_THOUSANDS && !(traits & TRAIT_COMMA);
    bool point_in_doubt =
        traits & TRAIT_POINT_THOUSANDS && traits & TRAIT_COMMA && !(traits & TRAIT_REAL);
    return !(traits & ~numbers) && !comma_in_doubt && !point_in_doubt;
}

static bool holds(enum column_type type, unsigned traits) {
    switch (type) {
    case TYPE_TEXT:
        return !(traits & TRAIT_BLOB);
    case TYPE_INTEGER:
        return !(traits & ~(unsigned)(TRAIT_INTEGER | TRAIT_WIDE_INTEGER));
    case TYPE_REAL:
        return is_real(traits);
    case TYPE_BOOLEAN:
        return !(traits & ~(unsigned)TRAIT_BOOLEAN);
    case TYPE_DATE:
        return !(traits & ~(unsigned)TRAIT_DATE);
    case TYPE_DATETIME:
        return !(traits & ~(unsigned)TRAIT_DATETIME);
    default:
        return true;
    }
}

enum column_type column_type_of(const struct column *column, bool *is_declared) {
    enum column_type type;
    *is_declared = column_type_named(column->declared_type, &type) && holds(type, column->traits);
    if (*is_declared) return type;
    for (type = TYPE_INTEGER; column->traits && type < TYPE_BLOB; type++)
        if (holds(type, column->traits)) return type;
    return holds(TYPE_TEXT, column->traits) ? TYPE_TEXT : TYPE_BLOB;
}
