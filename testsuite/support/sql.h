/* libsqlite3 as a referee, with none of spx's code between. Any failure fails the test. */
#pragma once

#include <sqlite3.h>

#include "testsuite/support/testing.h"

sqlite3 *sql_open(const char *path);
void sql_run(sqlite3 *db, const char *sql);
sqlite3_stmt *sql_prepare(sqlite3 *db, const char *sql);

/* True while there is a row. After the last one the statement is ready to run again. */
bool sql_step(sqlite3_stmt *statement);

/* The first column of the first row, as text that lasts until the test ends. */
const char *sql_answer(sqlite3 *db, const char *sql);

/* Creates the R*Tree t(id, b0, b1, ...). */
void sql_create_rtree(sqlite3 *db, size_t dimensions, bool integer);
