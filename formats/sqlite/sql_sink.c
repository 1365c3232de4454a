/* The SQL sink. A batch holds, for each row, its key and its values, packed. */
#include <stdlib.h>

#include "formats/sqlite/sink.h"

/* A row of one value, as in a tree's tables, costs less than the start of a statement. */
enum { MANY_ROWS = 64, MANY_VALUES = 2 * MANY_ROWS };

struct sql_sink {
    struct sink sink;
    struct statement insert, insert_many;
    size_t value_count;
};

static bool connect(struct sink *sink, struct error *error) {
    (void)sink, (void)error;
    return true;
}

/* OR FAIL spares a statement of many rows its own journal: any failure ends the transaction. */
static bool prepare_insert(const struct sink *sink, const struct sink_table *table, size_t rows,
                           struct statement *insert, struct error *error) {
    struct buffer sql = {0};
    if (table->insert)
        buffer_put_string(&sql, table->insert);
    else
        sql_append(&sql, "INSERT OR FAIL INTO \"%w\" VALUES ", table->name);
    for (size_t row = 0; !table->insert && row < rows; row++) {
        buffer_put_string(&sql, row ? ",(?" : "(?");
        for (size_t i = 0; i < table->value_count; i++) buffer_put_string(&sql, ",?");
        buffer_put_char(&sql, ')');
    }
    *insert = statement_prepare(&sink->database, "%s", buffer_string(&sql));
    bool ok = buffer_check(&sql, error) && statement_check(insert, error);
    buffer_release(&sql);
    return ok;
}

static bool begin_table(struct sink *sink, const struct sink_table *table, struct error *error) {
    struct sql_sink *self = (struct sql_sink *)sink;
    self->value_count = table->value_count;
    self->insert_many = (struct statement){0};
    return prepare_insert(sink, table, 1, &self->insert, error) &&
           (table->insert || table->value_count != 1 ||
            prepare_insert(sink, table, MANY_ROWS, &self->insert_many, error));
}

static void put(struct sink_batch *batch, int64_t key, const struct sql_value *values,
                size_t count) {
    sql_value_pack(&batch->rows, sql_integer(key));
    for (size_t i = 0; i < count; i++) sql_value_pack(&batch->rows, values[i]);
}

/* Gives the rows that are left over. */
static const char *insert_by_many(struct statement *insert, struct span rows) {
    for (const char *at = rows.data;;) {
        const char *first = at;
        for (int i = 0; i < MANY_VALUES; i++) {
            if (at == span_end(rows)) return first;
            statement_bind(insert, i + 1, sql_value_unpack(&at));
        }
        statement_next(insert);
    }
}

static bool commit_batch(struct sink *sink, struct sink_batch *batch, struct error *error) {
    struct sql_sink *self = (struct sql_sink *)sink;
    if (!buffer_check(&batch->rows, error)) return false;
    struct span rows = buffer_span(&batch->rows);
    const char *at =
        self->insert_many.handle ? insert_by_many(&self->insert_many, rows) : rows.data;
    if (!statement_check(&self->insert_many, error)) return false;
    while (at < span_end(rows)) {
        for (size_t i = 0; i <= self->value_count; i++)
            statement_bind(&self->insert, (int)i + 1, sql_value_unpack(&at));
        statement_next(&self->insert);
    }
    batch->rows.size = 0;
    return statement_check(&self->insert, error);
}

static bool end_table(struct sink *sink, struct error *error) {
    statement_release(&((struct sql_sink *)sink)->insert_many);
    return statement_finish(&((struct sql_sink *)sink)->insert, error);
}

/* Some failures make SQLite roll back, and it would then commit each later statement alone. */
static int refuse_commit(void *context) {
    (void)context;
    return 1;
}

static bool finish(struct sink *sink, struct error *error) {
    sqlite3_commit_hook(sink->database.handle, NULL, NULL);
    if (database_run(&sink->database, error, "COMMIT")) return true;
    if (sqlite3_extended_errcode(sink->database.handle) == SQLITE_IOERR_DIR_FSYNC)
        error_set(
            error, ERROR_SYSTEM,
            "'%s' is complete and in place, but a crash could undo that: cannot sync its folder",
            sink->database.name);
    return false;
}

static void free_sink(struct sink *sink) {
    statement_release(&((struct sql_sink *)sink)->insert);
    statement_release(&((struct sql_sink *)sink)->insert_many);
    database_close(&sink->database);
    free(sink);
}

struct sink *sql_sink_new(struct sink_file file, struct error *error) {
    static const struct sink_methods METHODS = {connect,   begin_table, put,      commit_batch,
                                                end_table, finish,      free_sink};
    struct sql_sink *self = calloc(1, sizeof *self);
    if (!self) return (void)fail_memory(error), NULL;
    self->sink.methods = &METHODS;
    if (!sink_begin(&self->sink, file, error)) return free_sink(&self->sink), NULL;
    sqlite3_commit_hook(self->sink.database.handle, refuse_commit, NULL);
    return &self->sink;
}
