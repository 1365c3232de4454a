#include "cmd/sqlext/extension.h"

SQLITE_EXTENSION_INIT1

int register_functions(sqlite3 *db, const struct function *functions, size_t count, void *data) {
    int result = SQLITE_OK;
    for (const struct function *function = functions;
         result == SQLITE_OK && function < functions + count; function++)
        result = sqlite3_create_function(db, function->name, function->argument_count,
                                         SQLITE_UTF8 | SQLITE_DETERMINISTIC | SQLITE_INNOCUOUS,
                                         data, function->finish ? NULL : function->run,
                                         function->finish ? function->run : NULL, function->finish);
    return result;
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

static bool has_geopoly(sqlite3 *db) {
    sqlite3_stmt *probe = NULL;
    int result = sqlite3_prepare_v2(db, "SELECT geopoly_blob(NULL)", -1, &probe, NULL);
    sqlite3_finalize(probe);
    return result == SQLITE_OK;
}

/* SQLite derives this name from the file's. */
__attribute__((visibility("default"))) int sqlite3_spx_init(sqlite3 *db, char **message,
                                                            const sqlite3_api_routines *api);

int sqlite3_spx_init(sqlite3 *db, char **message, const sqlite3_api_routines *api) {
    const int first_with_innocuous_functions = 3031000;
    SQLITE_EXTENSION_INIT2(api)
    if (sqlite3_libversion_number() < first_with_innocuous_functions) {
        *message = sqlite3_mprintf("libspx needs SQLite 3.31 or later");
        return SQLITE_ERROR;
    }
    if (has_geopoly(db)) return SQLITE_OK;
    int result = register_geopoly_functions(db);
    return result == SQLITE_OK ? register_geopoly_table(db) : result;
}
