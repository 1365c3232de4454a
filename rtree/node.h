/* The node blobs of SQLite's R*Tree module. Everything is big-endian.
 *
 *   offset  size     holds
 *   0       2        in the root, the tree's depth (0 when the root is a leaf); elsewhere 0
 *   2       2        the number of cells
 *   4       8 + 8*D  each cell: an int64 key or child number, then min0, max0, min1, ...
 *
 * Every blob of a tree is as long as its root's. The bytes after the last cell mean nothing. */
#pragma once

#include "rtree/entry.h"

enum {
    RTREE_ROOT = 1, /* the root's node number */
    RTREE_NODE_HEADER = 4,
    RTREE_MAX_CELLS = 51,      /* current SQLite calls a fuller node malformed */
    RTREE_MIN_NODE_SIZE = 448, /* SQLite refuses to open a tree of smaller nodes */
    RTREE_MAX_DEPTH = 40,      /* and a deeper one */
    RTREE_MAX_NODE_SIZE = RTREE_NODE_HEADER + RTREE_MAX_CELLS * (8 + 4 * BOX_MAX_BOUNDS),
};

/* How many cells fit in a blob of `node_size` bytes. */
static inline size_t rtree_node_capacity(struct rtree_space space, size_t node_size) {
    return (node_size - RTREE_NODE_HEADER) / rtree_entry_size(space);
}

/* A DELETE that leaves a node with fewer cells than this dissolves it. */
static inline size_t rtree_node_minimum(size_t capacity) {
    return capacity / 3;
}

static inline size_t rtree_node_depth(struct span node) {
    return load_be16(node.data);
}

static inline size_t rtree_node_count(struct span node) {
    return load_be16(node.data + 2);
}

/* Fills all `node_size` bytes of `node`. */
void rtree_node_encode(struct rtree_entries cells, size_t depth, char *node, size_t node_size);

/* Reads the first `cells.count` cells, which `node` must be long enough to hold. */
void rtree_node_decode(struct span node, struct rtree_entries cells);
