#include "rtree/shape.h"

struct rtree_shape rtree_shape_of(uint64_t entries, size_t fanout) {
    struct rtree_shape shape = {.entries = entries, .fanout = fanout};
    shape.nodes[0] = MAX(divide_up(entries, fanout), 1);
    for (; shape.nodes[shape.depth] > 1; shape.depth++)
        shape.nodes[shape.depth + 1] = divide_up(shape.nodes[shape.depth], fanout);
    return shape;
}

uint64_t rtree_shape_node_count(const struct rtree_shape *shape) {
    uint64_t count = 0;
    for (size_t level = 0; level <= shape->depth; level++) count += shape->nodes[level];
    return count;
}

uint64_t rtree_shape_first_child(const struct rtree_shape *shape, size_t level, uint64_t node) {
    uint64_t children = level ? shape->nodes[level - 1] : shape->entries;
    if (node == shape->nodes[level]) return children;
    return node ? MIN(node * shape->fanout, children - rtree_node_minimum(shape->fanout)) : 0;
}

uint64_t rtree_shape_first_entry(const struct rtree_shape *shape, size_t level, uint64_t node) {
    do node = rtree_shape_first_child(shape, level, node);
    while (level--);
    return node;
}

int64_t rtree_shape_node_number(const struct rtree_shape *shape, size_t level, uint64_t node) {
    if (level == shape->depth) return RTREE_ROOT;
    for (size_t below = 0; below < level; below++) node += shape->nodes[below];
    return RTREE_ROOT + 1 + (int64_t)node;
}

struct rtree_group rtree_group_all(const struct rtree_shape *shape) {
    return (struct rtree_group){shape->depth, 0, 1};
}

struct rtree_group rtree_group_leaves(const struct rtree_shape *shape, struct rtree_group group) {
    while (group.level > 0)
        group = (struct rtree_group){group.level - 1,
                                     rtree_shape_first_child(shape, group.level, group.first),
                                     rtree_shape_first_child(shape, group.level, group.end)};
    return group;
}

uint64_t rtree_group_size(const struct rtree_shape *shape, struct rtree_group group) {
    return rtree_shape_first_entry(shape, group.level, group.end) -
           rtree_shape_first_entry(shape, group.level, group.first);
}

bool rtree_group_halve(const struct rtree_shape *shape, struct rtree_group group,
                       struct rtree_group halves[2]) {
    while (group.end - group.first == 1) {
        if (group.level == 0) return false;
        group = (struct rtree_group){group.level - 1,
                                     rtree_shape_first_child(shape, group.level, group.first),
                                     rtree_shape_first_child(shape, group.level, group.end)};
    }
    halves[0] = halves[1] = group;
    halves[0].end = halves[1].first = group.first + (group.end - group.first) / 2;
    return true;
}
