/* A set of columns, in the order they were added, that can be found by name. */
#pragma once

#include "formats/core/limits.h"
#include "formats/core/value.h"

/* The ordinal of a GeoJSON Feature's own id, which is not the property of the same name. */
enum { ORDINAL_OWN_ID = 0 };

struct column {
    struct span name;
    struct span declared_type; /* by --type or by its table; or empty */
    uint16_t ordinal;          /* 1, or 2 for a row's second value of this name, and so on */
    uint16_t traits;           /* of all its values */
    uint16_t bounds;           /* bit i: it holds bound i of the row's box */
    uint16_t position;         /* its place in --select, from 1; or 0 */
};

/* All zeros is an empty set. The names are borrowed. */
struct column_set {
    size_t count;
    struct column items[LIMIT_COLUMNS];
    uint16_t slots[4096]; /* an open-addressed table of indexes, plus one */
};

#define NO_COLUMN SIZE_MAX

size_t column_set_find(const struct column_set *set, struct span name, unsigned ordinal);

/* Adds a column that is not in the set. It gets the index `count`. */
bool column_set_add(struct column_set *set, struct column column, struct error *error);

/* Keeps the first `count`. */
void column_set_truncate(struct column_set *set, size_t count);

enum column_type {
    TYPE_TEXT,
    TYPE_INTEGER,
    TYPE_REAL,
    TYPE_BOOLEAN,
    TYPE_DATE,
    TYPE_DATETIME,
    TYPE_BLOB,
    TYPE_COUNT
};

extern const char *const COLUMN_TYPE_NAMES[TYPE_COUNT];

/* The type of a GeoPackage's type name, such as MEDIUMINT or TEXT(20). False for any other. */
bool column_type_named(struct span name, enum column_type *type);

/* The declared type if it holds all the values; else the narrowest that changes none of them.
 * Sets `*is_declared` to which. */
enum column_type column_type_of(const struct column *column, bool *is_declared);
