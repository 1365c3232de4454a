/* libspx, a loadable SQLite extension. It reaches SQLite only through the table of functions that
 * its host hands it, so it works in a host with a SQLite of its own. */
#pragma once

#include <sqlite3ext.h>

#include "formats/core/buffer.h"

SQLITE_EXTENSION_INIT3

typedef void sql_function(sqlite3_context *context, int count, sqlite3_value **arguments);

/* An aggregate has `finish`, and its `run` is its step. */
struct function {
    const char *name;
    int argument_count; /* -1 for any */
    sql_function *run;
    void (*finish)(sqlite3_context *context);
    /* Memory that it keeps from call to call, for each connection, as its sqlite3_user_data(). It
     * starts as zeros from calloc(). */
    size_t state_size;
    void (*free_state)(void *state);
};

/* All are deterministic and innocuous. */
int register_functions(sqlite3 *db, const struct function *functions, size_t count);

/* What the families register. FAMILIES in extension.c lists these. */
int register_geopoly_functions(sqlite3 *db);
int register_geopoly_relations(sqlite3 *db);
int register_geopoly_table(sqlite3 *db);
int register_spatial_bounds(sqlite3 *db);
int register_spatial_notations(sqlite3 *db);
int register_spatial_relations(sqlite3 *db);
int register_spatial_measures(sqlite3 *db);
int register_spatial_operations(sqlite3 *db);
int register_hilbert(sqlite3 *db);
int register_rtree_matches(sqlite3 *db);

/* Whether the connection already has such a function, of one to eight arguments. */
bool host_has_function(sqlite3 *db, const char *name, int argument_count);

/* The bytes of a text or a blob. */
struct span bytes_of(sqlite3_value *value);

/* Gives a buffer's contents as the result, and releases it. */
void result_buffer(sqlite3_context *context, struct buffer *buffer, int type);
