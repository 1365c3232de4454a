/* The geopoly virtual table, in SQLite's own format. Its methods return SQLite's result codes. */
#pragma once

#include "cmd/sqlext/geopoly.h"
#include "cmd/sqlext/shadow.h"

/* From the best to the worst. */
enum plan { PLAN_ROWID = 1, PLAN_WITHIN, PLAN_OVERLAP, PLAN_SCAN };

struct table {
    sqlite3_vtab base;
    struct shadow shadow;
    struct comparer comparer;
    struct cursor *cursors; /* those that are open */
    struct cursor *spare;   /* a closed one, as making another takes longer than a search */
    bool has_been_edited;
};

/* Gives the table the error's message, and returns its code. */
int table_report(struct table *table, const struct error *error);

int table_update(sqlite3_vtab *base, int count, sqlite3_value **values, sqlite3_int64 *rowid);

/* Has the open cursors finish with the tree, so that it can be changed. */
bool cursors_expect_edits(struct table *table, struct error *error);

/* It may be NULL. */
void cursor_free(struct cursor *cursor);

int cursor_open(sqlite3_vtab *base, sqlite3_vtab_cursor **opened);
int cursor_close(sqlite3_vtab_cursor *base);
int cursor_filter(sqlite3_vtab_cursor *base, int plan, const char *name, int count,
                  sqlite3_value **arguments);
int cursor_next(sqlite3_vtab_cursor *base);
int cursor_is_at_end(sqlite3_vtab_cursor *base);
int cursor_rowid(sqlite3_vtab_cursor *base, sqlite3_int64 *rowid);
int cursor_column(sqlite3_vtab_cursor *base, sqlite3_context *context, int column);
