/* The SQL sink. A batch holds, for each row, its key and its values, packed. */
#include <stdlib.h>

#include "formats/sqlite/sink.h"

struct sql_sink {
    struct sink sink;
    struct statement insert;
    size_t value_count;
};

static bool connect(struct sink *sink, struct error *error) {
    (void)sink, (void)error;
    return true;
}

static bool begin_table(struct sink *sink, const struct sink_table *table, struct error *error) {
    struct sql_sink *self = (struct sql_sink *)sink;
    struct buffer sql = {0};
    if (table->insert) {
        buffer_put_string(&sql, table->insert);
    } else {
        sql_append(&sql, "INSERT INTO \"%w\" VALUES (?", table->name);
        for (size_t i = 0; i < table->value_count; i++) buffer_put_string(&sql, ",?");
        buffer_put_char(&sql, ')');
    }
    self->value_count = table->value_count;
    self->insert = statement_prepare(&sink->database, "%s", buffer_string(&sql));
    bool ok = buffer_check(&sql, error) && statement_check(&self->insert, error);
    buffer_release(&sql);
    return ok;
}

static void put(struct sink_batch *batch, int64_t key, const struct sql_value *values,
                size_t count) {
    sql_value_pack(&batch->rows, sql_integer(key));
    for (size_t i = 0; i < count; i++) sql_value_pack(&batch->rows, values[i]);
}

static bool commit_batch(struct sink *sink, struct sink_batch *batch, struct error *error) {
    struct sql_sink *self = (struct sql_sink *)sink;
    if (!buffer_check(&batch->rows, error)) return false;
    struct span rows = buffer_span(&batch->rows);
    for (const char *at = rows.data; at < span_end(rows);) {
        for (size_t i = 0; i <= self->value_count; i++)
            statement_bind(&self->insert, (int)i + 1, sql_value_unpack(&at));
        statement_next(&self->insert);
    }
    batch->rows.size = 0;
    return statement_check(&self->insert, error);
}

static bool end_table(struct sink *sink, struct error *error) {
    return statement_finish(&((struct sql_sink *)sink)->insert, error);
}

static bool finish(struct sink *sink, struct error *error) {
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
    database_close(&sink->database);
    free(sink);
}

struct sink *sql_sink_new(struct sink_file file, struct error *error) {
    static const struct sink_methods METHODS = {connect,   begin_table, put,      commit_batch,
                                                end_table, finish,      free_sink};
    struct sql_sink *self = calloc(1, sizeof *self);
    if (!self) return (void)fail_memory(error), NULL;
    self->sink.methods = &METHODS;
    if (sink_begin(&self->sink, file, error)) return &self->sink;
    free_sink(&self->sink);
    return NULL;
}
