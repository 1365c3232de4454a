/* The three shadow tables of a geopoly table, as a store of nodes and of rows. */
#pragma once

#include "cmd/sqlext/node_cache.h"
#include "rtree/store.h"

enum shadow_statement {
    READ_NODE,
    COUNT_NODES,
    WRITE_NODE,
    ERASE_NODE,
    READ_PARENT,
    WRITE_PARENT,
    ERASE_PARENT,
    READ_LEAF,
    WRITE_LEAF,
    WRITE_ROW,
    REWRITE_ROW,
    ERASE_ROW,
    SHADOW_STATEMENT_COUNT,
};

struct shadow {
    struct rtree_store store;
    sqlite3 *db;
    char *schema, *name;
    int column_count; /* _shape and the user's */
    int code;         /* of SQLite's last failure */
    sqlite3_stmt *statements[SHADOW_STATEMENT_COUNT];
    struct buffer node;
    struct node_cache cache; /* must be off while the tree is edited */
};

/* False if memory ran out. The shadow must stay where it is, and be closed whatever the result. */
bool shadow_open(struct shadow *shadow, sqlite3 *db, const char *schema, const char *name,
                 int column_count);
void shadow_close(struct shadow *shadow);

bool shadow_create(struct shadow *shadow, struct error *error);
bool shadow_drop(struct shadow *shadow, struct error *error);
bool shadow_rename(struct shadow *shadow, const char *name, struct error *error);

/* A statement that the caller owns, over the rows or over the one whose rowid is ?1. Its columns
 * are the rowid and then the table's own. */
bool shadow_select(struct shadow *shadow, bool by_rowid, sqlite3_stmt **statement,
                   struct error *error);

/* Steps a statement. Sets `*has_row`; with none, or on failure, resets it. */
bool shadow_step(struct shadow *shadow, sqlite3_stmt *statement, bool *has_row,
                 struct error *error);

/* Sets `*leaf` to 0 if there is no such row. */
bool shadow_find(struct shadow *shadow, int64_t rowid, int64_t *leaf, struct error *error);

/* Stores a row's values, with `shape` in place of the first and as yet no leaf, under `rowid` or if
 * that is NULL a new one. */
bool shadow_write_row(struct shadow *shadow, const int64_t *rowid, struct span shape,
                      sqlite3_value **values, int64_t *written, struct error *error);

/* If the row already has the first value as its shape, stores the others and sets `*is_done`. */
bool shadow_rewrite_row(struct shadow *shadow, int64_t rowid, sqlite3_value **values, bool *is_done,
                        struct error *error);

bool shadow_erase_row(struct shadow *shadow, int64_t rowid, struct error *error);
