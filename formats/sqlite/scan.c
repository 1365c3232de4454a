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

/* A subquery keeps its order only if it has a limit. */
static struct statement prepare(const struct database *database, const struct scan *scan) {
    struct buffer sql = {0};
    sql_append(&sql, "SELECT spx_scan(t.\"%w\"", scan->key);
    for (size_t i = 0; i < scan->column_count; i++)
        sql_append(&sql, ", t.\"%w\"", scan->columns[i]);
    if (scan->key_is_apart)
        sql_append(&sql,
                   ") FROM (SELECT * FROM \"%w\" WHERE \"%w\" BETWEEN ?1 AND %lld ORDER BY \"%w\" "
                   "LIMIT -1) AS t",
                   scan->table, scan->key, (long long)INT64_MAX, scan->key);
    else
        sql_append(&sql, ") FROM \"%w\" AS t NOT INDEXED WHERE t.\"%w\" >= ?1", scan->table,
                   scan->key);
    struct statement all = statement_prepare(database, "%s", buffer_string(&sql));
    buffer_check(&sql, &all.error);
    buffer_release(&sql);
    return all;
}

bool database_scan(const struct database *database, const struct scan *scan, struct row_range range,
                   struct error *error) {
    struct run run = {.scan = scan, .last = range.last, .error = error}, *outer = current;
    struct statement all = prepare(database, scan);
    statement_bind(&all, 1, sql_integer(range.first));
    current = &run;
    statement_next(&all);
    current = outer;
    statement_release(&all);
    /* Stopping can itself run out of memory, which rolls a transaction back. */
    bool has_stopped = run.has_ended && all.error.kind == ERROR_DATA;
    return has_stopped || (!run.has_failed && statement_check(&all, error));
}
