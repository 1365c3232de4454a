#include "formats/sqlite/scan.h"

#define POINTER_TYPE "spx_scan"

struct run {
    const struct scan *scan;
    struct error *error;
    bool has_failed;
};

/* The run comes as the first argument, and is kept, as asking for it again would compare its type's
 * name. */
static void step(sqlite3_context *call, int count, sqlite3_value **arguments) {
    struct run **kept = sqlite3_aggregate_context(call, sizeof(struct run *));
    if (!kept) {
        sqlite3_result_error_nomem(call);
        return;
    }
    if (!*kept && count) *kept = sqlite3_value_pointer(arguments[0], POINTER_TYPE);
    struct run *run = *kept;
    if (run && run->scan->visit(run->scan->context, arguments + 1, run->error)) return;
    if (run) run->has_failed = true;
    sqlite3_result_error(call, "the scan was stopped", -1);
}

static void finish(sqlite3_context *call) {
    (void)call;
}

bool scan_register(const struct database *database, struct error *error) {
    return sqlite3_create_function(database->handle, "spx_scan", -1,
                                   SQLITE_UTF8 | SQLITE_DIRECTONLY, NULL, NULL, step,
                                   finish) == SQLITE_OK ||
           fail_memory(error);
}

bool database_scan(const struct database *database, const struct scan *scan, struct row_range range,
                   struct error *error) {
    struct run run = {scan, error, false};
    struct buffer columns = {0};
    for (size_t i = 0; i < scan->column_count; i++)
        sql_append(&columns, ", t.\"%w\"", scan->columns[i]);
    struct statement all =
        statement_prepare(database,
                          "SELECT spx_scan(?1, t.\"%w\"%s) FROM \"%w\" AS t NOT INDEXED WHERE "
                          "t.\"%w\" BETWEEN ?2 AND ?3",
                          scan->key, buffer_string(&columns), scan->table, scan->key);
    buffer_check(&columns, &all.error);
    buffer_release(&columns);
    if (all.handle) sqlite3_bind_pointer(all.handle, 1, &run, POINTER_TYPE, NULL);
    statement_bind(&all, 2, sql_integer(range.first));
    statement_bind(&all, 3, sql_integer(range.last));
    statement_next(&all);
    statement_release(&all);
    return !run.has_failed && statement_check(&all, error);
}
