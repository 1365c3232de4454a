/* A tree that lies somewhere else, and is reached a node at a time. */
#pragma once

#include "formats/core/error.h"
#include "rtree/node.h"

/* The shadow tables, as SQLite spells them. The first goes on with ,a0,a1... and a bracket. */
#define RTREE_ROWID_COLUMNS "(rowid INTEGER PRIMARY KEY,nodeno"
#define RTREE_NODE_COLUMNS "(nodeno INTEGER PRIMARY KEY,data)"
#define RTREE_PARENT_COLUMNS "(nodeno INTEGER PRIMARY KEY,parentnode)"

/* The size that SQLite gives the nodes of a new tree. */
static inline size_t rtree_node_size(struct rtree_space space, size_t page_size) {
    return MIN(page_size - 64, RTREE_NODE_HEADER + RTREE_MAX_CELLS * rtree_entry_size(space));
}

struct rtree_store {
    void *context;
    struct rtree_space space;
    /* The blob lasts until the next call. It has no data if there is no such node. */
    bool (*read)(void *context, int64_t number, struct span *blob, struct error *error);
    bool (*count_nodes)(void *context, uint64_t *count, struct error *error);

    /* For editing only. A `*number` of 0 is set to a new node's. A height of 0 links a key to its
     * leaf, and any other a node to its parent. */
    bool (*write)(void *context, int64_t *number, struct span blob, struct error *error);
    bool (*erase)(void *context, int64_t number, struct error *error);
    bool (*link)(void *context, size_t height, int64_t child, int64_t parent, struct error *error);
    bool (*find_parent)(void *context, int64_t number, int64_t *parent, struct error *error);
};

/* A node in memory, with room for one cell too many. */
struct rtree_node {
    int64_t number;
    size_t depth; /* of the tree, if this is the root */
    size_t size;  /* of its blob */
    struct rtree_entries cells;
    _Alignas(struct rtree_entry) char room[(RTREE_MAX_CELLS + 1) * (8 + 4 * BOX_MAX_BOUNDS)];
};

/* Fails with an ERROR_DATA if the node is missing or cannot be read. */
bool rtree_load(const struct rtree_store *store, int64_t number, struct rtree_node *node,
                struct error *error);

#define fail_damaged_node(error, number)                                                           \
    fail_data(error, "the index is damaged at node %lld", (long long)(number))

typedef bool rtree_visitor(void *context, const struct rtree_entry *cell, struct error *error);

/* Shows the cells at `height` whose boxes meet `window`: at 0 the entries, at 1 the leaves. A
 * tree that leads to more nodes than it has is refused as damaged. */
bool rtree_search(const struct rtree_store *store, const double *window, size_t height,
                  rtree_visitor *visit, void *context, struct error *error);

/* The same search, a node at a time. The tree must not change before it ends. */
struct rtree_walk {
    const struct rtree_store *store;
    const double *window;
    size_t height;
    uint64_t reads, most_reads;
    size_t pending; /* how many nodes are waiting; 0 at the end */
    int64_t numbers[RTREE_MAX_DEPTH * RTREE_MAX_CELLS];
    uint8_t heights[RTREE_MAX_DEPTH * RTREE_MAX_CELLS];
};

void rtree_walk_start(struct rtree_walk *walk, const struct rtree_store *store,
                      const double *window, size_t height);
bool rtree_walk_step(struct rtree_walk *walk, rtree_visitor *visit, void *context,
                     struct error *error);

/* These keep a tree as SQLite's own module does, so that either can go on editing it. */
bool rtree_insert(const struct rtree_store *store, const struct rtree_entry *entry,
                  struct error *error);
bool rtree_delete(const struct rtree_store *store, int64_t key, int64_t leaf, struct error *error);
