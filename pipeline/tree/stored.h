/* The tree of a virtual table, read and edited through its shadow tables, for one thread. */
#pragma once

#include "pipeline/layouts/rtree_table.h"
#include "rtree/store.h"

enum stored_query {
    READ_NODE,
    WRITE_NODE,
    ERASE_NODE,
    ERASE_PARENT,
    LINK_KEY,
    LINK_NODE,
    FIND_PARENT,
    FIND_LEAF,
    STORED_QUERY_COUNT
};

/* All zeros is safe to release. It must stay where it is. */
struct stored_tree {
    SEPARATE struct rtree_store store;
    const struct database *database;
    const char *name;
    struct statement queries[STORED_QUERY_COUNT]; /* each is prepared on first use */
    struct cached_node *cache;
};

bool stored_tree_init(struct stored_tree *tree, const struct rtree_table *index,
                      const struct database *database, struct error *error);
void stored_tree_release(struct stored_tree *tree);

/* 0 if T_rowid gives the key none. */
bool stored_tree_find_leaf(struct stored_tree *tree, int64_t key, int64_t *leaf,
                           struct error *error);

/* Takes a key's entry out of the tree, if it has one. Its row in T_rowid stays, with no leaf. */
bool stored_tree_remove(struct stored_tree *tree, int64_t key, struct error *error);

/* A window that every box meets. */
extern const double EVERYWHERE[BOX_MAX_BOUNDS];
