#include "testsuite/support/sql.h"

sqlite3 *sql_open(const char *path) {
    sqlite3 *db;
    assert_that(sqlite3_open(path, &db) == SQLITE_OK, "%s: %s", path, sqlite3_errmsg(db));
    return db;
}

void sql_run(sqlite3 *db, const char *sql) {
    assert_that(sqlite3_exec(db, sql, NULL, NULL, NULL) == SQLITE_OK, "%s: %s", sql,
                sqlite3_errmsg(db));
}

sqlite3_stmt *sql_prepare(sqlite3 *db, const char *sql) {
    sqlite3_stmt *statement;
    assert_that(sqlite3_prepare_v2(db, sql, -1, &statement, NULL) == SQLITE_OK, "%s: %s", sql,
                sqlite3_errmsg(db));
    return statement;
}

bool sql_step(sqlite3_stmt *statement) {
    if (sqlite3_step(statement) == SQLITE_ROW) return true;
    assert_that(sqlite3_reset(statement) == SQLITE_OK, "%s: %s", sqlite3_sql(statement),
                sqlite3_errmsg(sqlite3_db_handle(statement)));
    return false;
}

const char *sql_answer(sqlite3 *db, const char *sql) {
    sqlite3_stmt *statement = sql_prepare(db, sql);
    assert_that(sql_step(statement) && sqlite3_column_text(statement, 0), "%s: no answer", sql);
    const char *answer = test_printf("%s", sqlite3_column_text(statement, 0));
    sqlite3_finalize(statement);
    return answer;
}

void sql_create_rtree(sqlite3 *db, size_t dimensions, bool integer) {
    const char *columns = "id";
    for (size_t i = 0; i < 2 * dimensions; i++) columns = test_printf("%s, b%zu", columns, i);
    sql_run(db, test_printf("CREATE VIRTUAL TABLE t USING rtree%s(%s)", integer ? "_i32" : "",
                            columns));
}
