/* The shape of a packed tree, which follows from the number of entries alone.
 *
 * Level 0 is the leaves. Every node is full but the last two of a level, which share what is left
 * so that neither is under SQLite's minimum: DELETE can corrupt a tree that has thinner nodes.
 * After the root, nodes are numbered level by level from the leaves, which can therefore be written
 * before anything above them is known. */
#pragma once

#include "rtree/node.h"

struct rtree_shape {
    uint64_t entries;
    size_t fanout;
    size_t depth; /* the root's level */
    uint64_t nodes[RTREE_MAX_DEPTH + 1];
};

/* Neighbouring nodes of one level, and so one run of entries. */
struct rtree_group {
    size_t level;
    uint64_t first, end;
};

/* `fanout` is at least 6. */
struct rtree_shape rtree_shape_of(uint64_t entries, size_t fanout);

uint64_t rtree_shape_node_count(const struct rtree_shape *shape);

/* Where the children of a node start in the level below, or among the entries. The node after
 * the last of its level gives where they end. */
uint64_t rtree_shape_first_child(const struct rtree_shape *shape, size_t level, uint64_t node);
uint64_t rtree_shape_first_entry(const struct rtree_shape *shape, size_t level, uint64_t node);

int64_t rtree_shape_node_number(const struct rtree_shape *shape, size_t level, uint64_t node);

struct rtree_group rtree_group_all(const struct rtree_shape *shape);
struct rtree_group rtree_group_leaves(const struct rtree_shape *shape, struct rtree_group group);
uint64_t rtree_group_size(const struct rtree_shape *shape, struct rtree_group group);

/* Parts a group between two subtrees, as near its middle as may be. False for a single leaf. */
bool rtree_group_halve(const struct rtree_shape *shape, struct rtree_group group,
                       struct rtree_group halves[2]);
