#include "cmd/sqlext/extension.h"

#include <stdlib.h>

SQLITE_EXTENSION_INIT1

static int register_function(sqlite3 *db, const struct function *function) {
    void *state = function->state_size ? calloc(1, function->state_size) : NULL;
    if (function->state_size && !state) return SQLITE_NOMEM;
    return sqlite3_create_function_v2(db, function->name, function->argument_count,
                                      SQLITE_UTF8 | SQLITE_DETERMINISTIC | SQLITE_INNOCUOUS, state,
                                      function->finish ? NULL : function->run,
                                      function->finish ? function->run : NULL, function->finish,
                                      function->free_state);
}

int register_functions(sqlite3 *db, const struct function *functions, size_t count) {
    int code = SQLITE_OK;
    for (size_t i = 0; code == SQLITE_OK && i < count; i++)
        code = register_function(db, &functions[i]);
    return code;
}

struct span bytes_of(sqlite3_value *value) {
    const void *data = sqlite3_value_type(value) == SQLITE_BLOB ? sqlite3_value_blob(value)
                                                                : sqlite3_value_text(value);
    return data ? (struct span){data, (size_t)sqlite3_value_bytes(value)} : SPAN("");
}

void result_buffer(sqlite3_context *context, struct buffer *buffer, int type) {
    struct span bytes = buffer_span(buffer);
    if (buffer->failed)
        sqlite3_result_error_nomem(context);
    else if (type == SQLITE_BLOB)
        sqlite3_result_blob64(context, bytes.data, bytes.size, SQLITE_TRANSIENT);
    else
        sqlite3_result_text64(context, bytes.data, bytes.size, SQLITE_TRANSIENT, SQLITE_UTF8);
    buffer_release(buffer);
}

bool host_has_function(sqlite3 *db, const char *name, int argument_count) {
    char sql[128];
    sqlite3_stmt *probe = NULL;
    sqlite3_snprintf(sizeof sql, sql, "SELECT %s(%.*s)", name, 2 * argument_count - 1,
                     "?,?,?,?,?,?,?,?");
    int code = sqlite3_prepare_v2(db, sql, -1, &probe, NULL);
    sqlite3_finalize(probe);
    return code == SQLITE_OK;
}

/* Its parts depend on each other, so a host has either all of its own or all of these. */
static int register_geopoly(sqlite3 *db) {
    if (host_has_function(db, "geopoly_blob", 1)) return SQLITE_OK;
    int code = register_geopoly_functions(db);
    if (code == SQLITE_OK) code = register_geopoly_relations(db);
    return code == SQLITE_OK ? register_geopoly_table(db) : code;
}

static int (*const FAMILIES[])(sqlite3 *db) = {
    register_geopoly,           register_spatial_bounds,   register_spatial_notations,
    register_spatial_relations, register_spatial_measures, register_spatial_operations,
    register_hilbert,           register_rtree_matches,
};

/* Makes sqlite3_*() reach this host, or says why not. A process may hold two SQLites, as Python
 * does with sqlite3 and apsw, and a call to the wrong one would corrupt memory. */
static const char *adopt_host(const sqlite3_api_routines *api) {
    const int first_with_innocuous_functions = 3031000;
    const sqlite3_api_routines *adopted = NULL;
    if (api->libversion_number() < first_with_innocuous_functions)
        return "libspx needs SQLite 3.31 or later";
    if (__atomic_compare_exchange_n(&sqlite3_api, &adopted, api, false, __ATOMIC_SEQ_CST,
                                    __ATOMIC_SEQ_CST) ||
        adopted == api)
        return NULL;
    return "libspx already serves another SQLite in this process; load a copy of the file";
}

/* SQLite derives this name from the file's. */
__attribute__((visibility("default"))) int sqlite3_spx_init(sqlite3 *db, char **message,
                                                            const sqlite3_api_routines *api);

int sqlite3_spx_init(sqlite3 *db, char **message, const sqlite3_api_routines *api) {
    const char *refusal = adopt_host(api);
    if (refusal) *message = api->mprintf("%s", refusal);
    int code = refusal ? SQLITE_ERROR : SQLITE_OK;
    for (size_t i = 0; code == SQLITE_OK && i < COUNT_OF(FAMILIES); i++) code = FAMILIES[i](db);
    return code;
}
