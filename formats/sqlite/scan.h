/* The fast way through a range of a table. SQLite calls a function for each row, as it does for an
 * aggregate, and so need not stop and start again between them. */
#pragma once

#include "formats/sqlite/database.h"

/* Both ends belong to it. */
struct row_range {
    int64_t first, last;
};

#define ALL_ROWS ((struct row_range){INT64_MIN, INT64_MAX})

struct scan {
    const char *table, *key;
    const char *const *columns;
    size_t column_count;

    /* `row` has the key, and then the columns. */
    bool (*visit)(void *context, sqlite3_value **row, struct error *error);
    void *context;

    bool key_is_apart; /* from the rowid, and so from the order of the table */
};

/* Shows the rows in the order of their keys. */
bool database_scan(const struct database *database, const struct scan *scan, struct row_range range,
                   struct error *error);

/* For database_open(). */
bool scan_register(const struct database *database, struct error *error);
