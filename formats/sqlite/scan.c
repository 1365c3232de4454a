#include "formats/sqlite/scan.h"

struct run {
    const struct scan *scan;
    int64_t last;
    struct error *error;
    bool has_ended, has_failed;
};

/* This thread's. As an argument, it would cost time for each row. */
static _Thread_local struct run *current;

/* An error is the only way for an aggregate to stop its statement. */
static void step(sqlite3_context *call, int count, sqlite3_value **row) {
    struct run *run = current;
    if (run && count) {
        run->has_ended = sqlite3_value_int64(row[0]) > run->last;
        run->has_failed = !run->has_ended && !run->scan->visit(run->scan->context, row, run->error);
        if (!run->has_ended && !run->has_failed) return;
    }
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
    struct run run = {.scan = scan, .last = range.last, .error = error}, *outer = current;
    struct buffer columns = {0};
    for (size_t i = 0; i < scan->column_count; i++)
        sql_append(&columns, ", t.\"%w\"", scan->columns[i]);
    struct statement all =
        statement_prepare(database,
                          "SELECT spx_scan(t.\"%w\"%s) FROM \"%w\" AS t NOT INDEXED WHERE "
                          "t.\"%w\" >= ?1",
                          scan->key, buffer_string(&columns), scan->table, scan->key);
    buffer_check(&columns, &all.error);
    buffer_release(&columns);
    statement_bind(&all, 1, sql_integer(range.first));
    current = &run;
    statement_next(&all);
    current = outer;
    statement_release(&all);
    return run.has_ended || (!run.has_failed && statement_check(&all, error));
}
