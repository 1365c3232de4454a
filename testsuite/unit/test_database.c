#include "formats/sqlite/scan.h"
#include "testsuite/support/files.h"

static struct database create(const char *path) {
    struct database database;
    assert_ok(database_open(&database, write_file(path, SPAN("")), DATABASE_WRITE, 0, &error));
    assert_ok(database_run(&database, &error, "CREATE TABLE t(a); INSERT INTO t VALUES (1), (2)"));
    return database;
}

TEST(names_that_sqlite_treats_specially_are_plain_files) {
    const char *const names[] = {":memory:", "file:x?mode=memory"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        struct database database = create(names[i]);
        database_close(&database);
        assert_true(span_starts_with(read_file(names[i]), DATABASE_MAGIC));
    }
}

TEST(what_is_not_a_database_gets_its_own_status) {
    struct database database;
    bool exists;
    assert_fails(database_open(&database, "absent", DATABASE_WRITE, 0, &error), ERROR_SYSTEM,
                 "cannot open 'absent'");
    assert_int_equal(count_files(), 0);
    assert_fails(database_open(&database, ".", DATABASE_READ, 0, &error), ERROR_USAGE, "a folder");

    write_file("a.csv", random_text(2000, "1,\n"));
    assert_fails(database_open(&database, "a.csv", DATABASE_READ, 0, &error) &&
                     database_has_table(&database, "t", &exists, &error),
                 ERROR_DATA, "'a.csv' is not a SQLite database");
    database_close(&database);
}

TEST(a_lock_is_a_system_failure_with_a_remedy) {
    struct database holder = create("a.db"), waiter;
    assert_ok(database_run(&holder, &error, "BEGIN IMMEDIATE"));
    assert_ok(database_open(&waiter, "a.db", DATABASE_WRITE, 0, &error));
    assert_fails(database_run(&waiter, &error, "BEGIN IMMEDIATE"), ERROR_SYSTEM, "--lock-timeout");
    database_close(&waiter);
    database_close(&holder);
}

TEST(a_reader_cannot_write_or_take_a_missing_column_for_text) {
    struct database database = create("a.db");
    database_close(&database);
    assert_ok(database_open(&database, "a.db", DATABASE_READ, 0, &error));
    assert_fails(database_run(&database, &error, "DELETE FROM t"), ERROR_SYSTEM, "readonly");
    assert_fails(database_run(&database, &error, "SELECT \"b\" FROM t"), ERROR_DATA,
                 "no such column: b");
    database_close(&database);
}

TEST(the_first_failure_of_a_statement_sticks) {
    struct database database = create("a.db");
    struct statement rows = statement_prepare(&database, "SELECT abs(?) FROM t");
    statement_bind(&rows, 1, sql_integer(INT64_MIN));
    assert_false(statement_next(&rows));
    statement_bind(&rows, 1, sql_integer(1));
    assert_false(statement_next(&rows));
    assert_fails(statement_finish(&rows, &error), ERROR_DATA, "a.db: integer overflow");
    database_close(&database);
}

TEST(empty_text_and_an_empty_blob_are_not_null) {
    struct database database = create("a.db");
    struct statement echo = statement_prepare(&database, "SELECT ? FROM t");
    const struct sql_value values[] = {sql_text((struct span){0}), sql_blob((struct span){0})};
    for (size_t i = 0; i < COUNT_OF(values); i++) {
        statement_bind(&echo, 1, values[i]);
        assert_true(statement_next(&echo));
        assert_int_equal(statement_value(&echo, 0).type, values[i].type);
        assert_span_equal(statement_value(&echo, 0).bytes, SPAN(""));
    }
    assert_ok(statement_finish(&echo, &error));
    database_close(&database);
}

static bool use_up_memory(void *context, sqlite3_value **row, struct error *failure) {
    (void)context, (void)row, (void)failure;
    sqlite3_hard_heap_limit64(1);
    return true;
}

/* SQLite rolls the transaction back then, so going on would be wrong. */
TEST(a_scan_that_runs_out_of_memory_as_it_stops_has_failed) {
    struct database database = create("a.db");
    struct scan scan = {.table = "t", .key = "rowid", .visit = use_up_memory};
    sqlite3_db_config(database.handle, SQLITE_DBCONFIG_LOOKASIDE, NULL, 0, 0);
    struct error failure = {0};
    bool ok = database_scan(&database, &scan, (struct row_range){1, 1}, &failure);
    sqlite3_hard_heap_limit64(0);
    assert_false(ok);
    assert_string_equal(failure.message, "out of memory");
    database_close(&database);
}

TEST_MAIN(RUN(names_that_sqlite_treats_specially_are_plain_files),
          RUN(what_is_not_a_database_gets_its_own_status),
          RUN(a_lock_is_a_system_failure_with_a_remedy),
          RUN(a_reader_cannot_write_or_take_a_missing_column_for_text),
          RUN(the_first_failure_of_a_statement_sticks),
          RUN(empty_text_and_an_empty_blob_are_not_null),
          RUN(a_scan_that_runs_out_of_memory_as_it_stops_has_failed))
