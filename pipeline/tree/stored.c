#include "pipeline/tree/stored.h"

#include <stdlib.h>

enum { CACHED_NODES = 512 };

struct cached_node {
    int64_t number;
    size_t size; /* 0 while it is empty */
    char blob[RTREE_MAX_NODE_SIZE];
};

#define ANY -INFINITY, INFINITY
const double EVERYWHERE[] = {ANY, ANY, ANY, ANY, ANY};

static const char *const QUERIES[STORED_QUERY_COUNT] = {
    [READ_NODE] = "SELECT data FROM \"%w_node\" WHERE nodeno = ?1",
    [WRITE_NODE] = "INSERT OR REPLACE INTO \"%w_node\" VALUES (nullif(?1, 0), ?2)",
    [ERASE_NODE] = "DELETE FROM \"%w_node\" WHERE nodeno = ?1",
    [ERASE_PARENT] = "DELETE FROM \"%w_parent\" WHERE nodeno = ?1",
    [LINK_KEY] = ("INSERT INTO \"%w_rowid\" (rowid, nodeno) VALUES (?1, ?2) ON CONFLICT DO UPDATE "
                  "SET nodeno = ?2"),
    [LINK_NODE] = "INSERT OR REPLACE INTO \"%w_parent\" VALUES (?1, ?2)",
    [FIND_PARENT] = "SELECT parentnode FROM \"%w_parent\" WHERE nodeno = ?1",
    [FIND_LEAF] = "SELECT nodeno FROM \"%w_rowid\" WHERE rowid = ?1 AND nodeno NOTNULL",
};

static struct statement *query(struct stored_tree *tree, enum stored_query which, int64_t first) {
    struct statement *statement = &tree->queries[which];
    if (!statement->database)
        *statement = statement_prepare(tree->database, QUERIES[which], tree->name);
    statement_bind(statement, 1, sql_integer(first));
    return statement;
}

static bool change(struct stored_tree *tree, enum stored_query which, int64_t first,
                   const struct sql_value *second, struct error *error) {
    struct statement *statement = query(tree, which, first);
    if (second) statement_bind(statement, 2, *second);
    statement_next(statement);
    return statement_check(statement, error);
}

/* 0 if there is no such row. */
static bool look_up(struct stored_tree *tree, enum stored_query which, int64_t key, int64_t *number,
                    struct error *error) {
    struct statement *statement = query(tree, which, key);
    for (*number = 0; statement_next(statement);) *number = statement_integer(statement, 0);
    return statement_check(statement, error);
}

static struct cached_node *place_of(const struct stored_tree *tree, int64_t number) {
    return &tree->cache[mix64((uint64_t)number) % CACHED_NODES];
}

static void remember(struct cached_node *cached, int64_t number, struct span blob) {
    cached->number = number;
    cached->size = blob.size <= sizeof cached->blob ? blob.size : 0;
    memcpy(cached->blob, blob.data, cached->size);
}

static bool read_node(void *context, int64_t number, struct span *blob, struct error *error) {
    struct cached_node *cached = place_of(context, number);
    if (!cached->size || cached->number != number) {
        struct statement *row = query(context, READ_NODE, number);
        for (cached->size = 0; statement_next(row);) {
            struct sql_value stored = statement_value(row, 0);
            if (stored.type == SQL_BLOB) remember(cached, number, stored.bytes);
        }
        if (!statement_check(row, error)) return false;
    }
    *blob = (struct span){cached->size ? cached->blob : NULL, cached->size};
    return true;
}

static bool count_nodes(void *context, uint64_t *count, struct error *error) {
    const struct stored_tree *tree = context;
    int64_t rows;
    bool ok = database_integer(tree->database, &rows, error, "SELECT count(*) FROM \"%w_node\"",
                               tree->name);
    *count = (uint64_t)rows;
    return ok;
}

static bool write_node(void *context, int64_t *number, struct span blob, struct error *error) {
    struct stored_tree *tree = context;
    if (!change(tree, WRITE_NODE, *number, (struct sql_value[]){sql_blob(blob)}, error))
        return false;
    if (!*number) *number = sqlite3_last_insert_rowid(tree->database->handle);
    remember(place_of(tree, *number), *number, blob);
    return true;
}

static bool erase_node(void *context, int64_t number, struct error *error) {
    place_of(context, number)->size = 0;
    return change(context, ERASE_NODE, number, NULL, error) &&
           change(context, ERASE_PARENT, number, NULL, error);
}

static bool link_child(void *context, size_t height, int64_t child, int64_t parent,
                       struct error *error) {
    return change(context, height ? LINK_NODE : LINK_KEY, child,
                  (struct sql_value[]){sql_integer(parent)}, error);
}

static bool find_parent(void *context, int64_t number, int64_t *parent, struct error *error) {
    return look_up(context, FIND_PARENT, number, parent, error) &&
           (*parent || fail_damaged_node(error, number));
}

bool stored_tree_init(struct stored_tree *tree, const struct rtree_table *index,
                      const struct database *database, struct error *error) {
    *tree = (struct stored_tree){.store = {tree, index->space, read_node, count_nodes, write_node,
                                           erase_node, link_child, find_parent},
                                 .database = database,
                                 .name = index->name,
                                 .cache = calloc(CACHED_NODES, sizeof *tree->cache)};
    return tree->cache || fail_memory(error);
}

void stored_tree_release(struct stored_tree *tree) {
    for (size_t i = 0; i < STORED_QUERY_COUNT; i++) statement_release(&tree->queries[i]);
    free(tree->cache);
    tree->cache = NULL;
}

bool stored_tree_find_leaf(struct stored_tree *tree, int64_t key, int64_t *leaf,
                           struct error *error) {
    return look_up(tree, FIND_LEAF, key, leaf, error);
}

bool stored_tree_remove(struct stored_tree *tree, int64_t key, struct error *error) {
    int64_t leaf;
    return stored_tree_find_leaf(tree, key, &leaf, error) &&
           (!leaf || (rtree_delete(&tree->store, key, leaf, error) &&
                      change(tree, LINK_KEY, key, &SQL_NULL_VALUE, error)));
}
