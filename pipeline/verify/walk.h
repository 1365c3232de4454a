/* What the walk over a tree shares with the checks of each node. */
#pragma once

#include "pipeline/verify/checks.h"
#include "rtree/node.h"

/* The nodes of one level, in order of their numbers once it is complete. */
struct level {
    struct buffer cells;   /* the cell that leads to each */
    struct buffer parents; /* int64: the node that has that cell */
    struct sorted *order;  /* each payload is a cell */
    size_t count;
};

/* What one batch of nodes comes to. */
struct visit {
    SEPARATE struct findings findings;
    struct level children;
    struct buffer cells;
    struct windows windows;
    uint64_t nodes, entries, digest;
};

struct walk {
    struct inspection *inspection;
    const char *name;
    struct rtree_space space;
    size_t node_size, depth;
    size_t height; /* of the level in hand; 0 for the leaves */
    struct level levels[RTREE_MAX_DEPTH + 1];
    struct visit *visits; /* by slot */
};

/* Of an entry in the sorter. Its box is wanted only to be compared with a row. */
static inline size_t walk_payload_size(const struct walk *walk) {
    return sizeof(int64_t) + (walk->inspection->layer->table ? rtree_box_size(walk->space) : 0);
}

/* Checks a node, and adds its children or its entries to the visit of the item's slot. */
bool visit_node(const struct walk *walk, struct item item, const struct sorted *node,
                struct sql_value stored, struct error *error);
