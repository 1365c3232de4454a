/* libspx, a loadable SQLite extension. It reaches SQLite only through the table of functions that
 * its host hands it, so it works in a host with a SQLite of its own. */
#pragma once

#include <sqlite3ext.h>

#include "formats/geopoly/region.h"

SQLITE_EXTENSION_INIT3

typedef void sql_function(sqlite3_context *context, int count, sqlite3_value **arguments);

/* An aggregate has `finish`, and its `run` is its step. */
struct function {
    const char *name;
    int argument_count; /* -1 for any */
    sql_function *run;
    void (*finish)(sqlite3_context *context);
};

/* All are deterministic and innocuous. Each gets `data` from sqlite3_user_data(). */
int register_functions(sqlite3 *db, const struct function *functions, size_t count, void *data);

/* The families. */
int register_geopoly_functions(sqlite3 *db);
int register_geopoly_table(sqlite3 *db);

/* The bytes of a text or a blob. */
struct span bytes_of(sqlite3_value *value);

/* Gives a buffer's contents as the result, and releases it. */
void result_buffer(sqlite3_context *context, struct buffer *buffer, int type);

/* Reads a polygon as geopoly does, from a blob or from JSON. */
bool ring_of_value(sqlite3_value *value, struct buffer *points);

/* For the virtual table, which answers these two from its index. */
sql_function geopoly_overlap, geopoly_within;
