/* libsqlite3, failing the way the rest of spx does.
 *
 * SQL is written with SQLite's own printf: "%w" in double quotes is any name, and %Q any text. */
#pragma once

#include <sqlite3.h>

#include "formats/core/buffer.h"
#include "formats/core/pool.h"
#include "formats/sqlite/record.h"

#define DATABASE_MAGIC SPAN("SQLite format 3\0")

struct database {
    sqlite3 *handle;
    const char *name; /* for messages */
};

enum database_access { DATABASE_READ, DATABASE_WRITE };

/* Opens an existing file, for one thread at a time, without trusting its schema. It waits up to
 * `lock_timeout` seconds for a lock. The database must be closed whatever the result. */
bool database_open(struct database *database, const char *path, enum database_access access,
                   double lock_timeout, struct error *error);
void database_close(struct database *database);

/* Lets the schema's views be read and its triggers run. */
void database_trust(const struct database *database);

/* Whether the file has been renamed, removed or replaced since it was opened. */
bool database_has_moved(const struct database *database);

/* Fills `error` from SQLite's last failure. */
void database_error(const struct database *database, struct error *error);
#define fail_database(database, error) (database_error(database, error), false)

/* Runs statements for their effect. */
bool database_run(const struct database *database, struct error *error, const char *format, ...);

/* Runs a statement that changes sqlite_master, and has every connection read the schema anew. */
bool database_edit_schema(const struct database *database, struct error *error, const char *format,
                          ...);

/* The first column of the first row; with no row, 0 or NULL. */
bool database_integer(const struct database *database, int64_t *value, struct error *error,
                      const char *format, ...);
bool database_text(const struct database *database, struct pool *pool, const char **text,
                   struct error *error, const char *format, ...);

/* Whether there is a table, or a virtual one, of this name. */
bool database_has_table(const struct database *database, const char *name, bool *exists,
                        struct error *error);

/* Refuses a name that a table, a view or an index has. */
bool database_check_unused(const struct database *database, const char *name, struct error *error);

/* Appends SQL to a buffer. */
void sql_append(struct buffer *sql, const char *format, ...);

/* Runs the SQL in a buffer, and releases it. */
bool database_run_buffer(const struct database *database, struct buffer *sql, struct error *error);

/* A statement whose first failure sticks, so that a loop over its rows needs no checks:
 *
 *     struct statement rows = statement_prepare(database, "SELECT ...");
 *     while (statement_next(&rows)) ...
 *     return statement_finish(&rows, error);
 */
struct statement {
    const struct database *database;
    sqlite3_stmt *handle;
    struct error error;
};

struct statement statement_prepare(const struct database *database, const char *format, ...);

/* True while there is a row. After the last one the statement is ready to run again. */
bool statement_next(struct statement *statement);

/* Binds parameter `index`, from 1, and so rewinds the statement. Bytes are not copied. */
void statement_bind(struct statement *statement, int index, struct sql_value value);

/* Reports any failure so far. The second also frees the statement, as the third does in silence. */
bool statement_check(const struct statement *statement, struct error *error);
bool statement_finish(struct statement *statement, struct error *error);
void statement_release(struct statement *statement);

/* Columns of the current row, from 0. Bytes last until the next row; NULL reads as "". */
struct sql_value statement_value(struct statement *statement, int column);
const char *statement_text(struct statement *statement, int column);

static inline int64_t statement_integer(const struct statement *statement, int column) {
    return sqlite3_column_int64(statement->handle, column);
}

/* A value that SQLite holds, without converting it. False if memory ran out. */
bool sql_value_of(sqlite3_value *held, struct sql_value *value);

/* integrity_check and quick_check list a page that the system kept them from reading as if it were
 * damaged. Such a `complaint` becomes the statement's failure. */
bool statement_check_complaint(struct statement *check, const char *complaint);
