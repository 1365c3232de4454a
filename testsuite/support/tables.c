#include "testsuite/support/tables.h"

#include <fcntl.h>
#include <unistd.h>

struct sample_table sample_table_new(size_t row_count, size_t value_count) {
    struct sample_table table = {
        .name = "t",
        .row_count = row_count,
        .value_count = value_count,
        .batch_count = 1,
        .keys = test_array(row_count, sizeof(int64_t)),
        .values = test_array(row_count * value_count, sizeof(struct sql_value)),
    };
    for (size_t row = 0; row < row_count; row++) table.keys[row] = (int64_t)row + 1;
    return table;
}

static bool make_batch(void *context, struct item item, const struct row_writer *writer,
                       struct error *error) {
    const struct sample_table *table = context;
    size_t end = (item.number + 1) * table->row_count / table->batch_count;
    for (size_t row = item.number * table->row_count / table->batch_count; row < end; row++)
        row_writer_put(writer, table->keys[row], table->values + row * table->value_count);
    (void)error;
    return true;
}

bool fill_table(struct sink *sink, struct sample_table table, const char *insert, size_t threads,
                struct error *error) {
    struct job job = {.threads = threads};
    struct table_filler filler = {.table = {table.name, insert, table.value_count},
                                  .context = &table,
                                  .batch_count = table.batch_count,
                                  .make_batch = make_batch};
    return table_fill(sink, &filler, &job, error);
}

static void create_table(struct sink *sink, const struct sample_table *table) {
    struct buffer sql = {0};
    sql_append(&sql, "CREATE TABLE \"%w\"(id INTEGER PRIMARY KEY", table->name);
    for (size_t i = 0; i < table->value_count; i++) buffer_printf(&sql, ", c%zu", i);
    buffer_put_char(&sql, ')');
    assert_ok(sink->methods->connect(sink, &error));
    assert_ok(database_run_buffer(&sink->database, &sql, &error));
}

void write_tables(const char *path, sink_maker *make_sink, size_t threads,
                  const struct sample_table *tables, size_t count) {
    unlink(path);
    struct sink_file file = {path, path, open(path, O_RDWR | O_CREAT | O_EXCL, 0600), 0, NULL};
    struct sink *sink;
    assert_ok(sink = make_sink(file, &error));
    for (size_t i = 0; i < count; i++) {
        create_table(sink, &tables[i]);
        assert_ok(fill_table(sink, tables[i], NULL, threads, &error));
    }
    assert_ok(sink->methods->finish(sink, &error));
    sink->methods->free(sink);
    close(file.fd);
}

static void assert_column_is(sqlite3_stmt *row, int column, struct sql_value expected) {
    static const int TYPES[] = {[SQL_NULL] = SQLITE_NULL,
                                [SQL_INTEGER] = SQLITE_INTEGER,
                                [SQL_REAL] = SQLITE_FLOAT,
                                [SQL_TEXT] = SQLITE_TEXT,
                                [SQL_BLOB] = SQLITE_BLOB};
    assert_int_equal(sqlite3_column_type(row, column), TYPES[expected.type]);
    if (expected.type == SQL_INTEGER) {
        assert_int_equal(sqlite3_column_int64(row, column), expected.integer);
    } else if (expected.type == SQL_REAL) {
        assert_same_double(sqlite3_column_double(row, column), expected.real);
    } else if (expected.type != SQL_NULL) {
        struct span bytes = {sqlite3_column_blob(row, column), 0};
        bytes.size = (size_t)sqlite3_column_bytes(row, column);
        assert_span_equal(bytes, expected.bytes);
    }
}

static void assert_table_holds(sqlite3 *db, const struct sample_table *table) {
    char *quoted = sqlite3_mprintf("\"%w\"", table->name);
    sqlite3_stmt *scan = sql_prepare(db, test_printf("SELECT * FROM %s", quoted));
    sqlite3_stmt *search = sql_prepare(db, test_printf("SELECT 1 FROM %s WHERE id = ?", quoted));
    sqlite3_free(quoted);
    for (size_t row = 0; row < table->row_count; row++) {
        assert_true(sql_step(scan));
        assert_column_is(scan, 0, sql_integer(table->keys[row]));
        for (size_t i = 0; i < table->value_count; i++)
            assert_column_is(scan, (int)i + 1, table->values[row * table->value_count + i]);
        sqlite3_bind_int64(search, 1, table->keys[row]);
        assert_true(sql_step(search));
        assert_false(sql_step(search));
    }
    assert_false(sql_step(scan));
    sqlite3_finalize(scan);
    sqlite3_finalize(search);
}

void assert_file_holds(const char *path, const struct sample_table *tables, size_t count) {
    sqlite3 *db = sql_open(path);
    assert_string_equal(sql_answer(db, "PRAGMA integrity_check"), "ok");
    for (size_t i = 0; i < count; i++) assert_table_holds(db, &tables[i]);
    sqlite3_close(db);
}
