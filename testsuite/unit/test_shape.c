#include "rtree/shape.h"
#include "testsuite/support/testing.h"

static void for_many_shapes(void (*check)(const struct rtree_shape *shape)) {
    const size_t fanouts[] = {6, 9, 18, 39, 51};
    for (size_t i = 0; i < COUNT_OF(fanouts); i++) {
        uint64_t cube = fanouts[i] * fanouts[i] * fanouts[i];
        for (uint64_t count = 0; count < 2800; count++) {
            struct rtree_shape shape =
                rtree_shape_of(count < 2700 ? count : cube + count - 2710, fanouts[i]);
            check(&shape);
        }
    }
}

TEST(a_level_is_added_when_the_root_overflows) {
    const struct {
        uint64_t entries, depth, nodes;
    } cases[] = {{0, 0, 1}, {1, 0, 1}, {51, 0, 1}, {52, 1, 3}, {2601, 1, 52}, {2602, 2, 55}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct rtree_shape shape = rtree_shape_of(cases[i].entries, 51);
        assert_int_equal(shape.depth, cases[i].depth);
        assert_int_equal(rtree_shape_node_count(&shape), cases[i].nodes);
    }
    assert_in_range(rtree_shape_of(INT64_MAX, 6).depth, 1, RTREE_MAX_DEPTH);
}

static void check_fill(const struct rtree_shape *shape) {
    for (size_t level = 0; level <= shape->depth; level++) {
        uint64_t count = shape->nodes[level], children = 0;
        for (uint64_t node = 0; node < count; node++) {
            assert_int_equal(rtree_shape_first_child(shape, level, node), children);
            uint64_t cells = rtree_shape_first_child(shape, level, node + 1) - children;
            uint64_t fewest = level == shape->depth ? (level ? 2 : 0)
                              : node + 2 < count    ? shape->fanout
                                                    : shape->fanout / 3;
            assert_in_range(cells, fewest, shape->fanout);
            children += cells;
        }
        assert_int_equal(children, level ? shape->nodes[level - 1] : shape->entries);
    }
}

TEST(nodes_are_full_but_for_the_last_two_which_hold_a_third) {
    for_many_shapes(check_fill);
}

static void check_numbers(const struct rtree_shape *shape) {
    assert_int_equal(rtree_shape_node_number(shape, shape->depth, 0), RTREE_ROOT);
    int64_t next = RTREE_ROOT + 1;
    for (size_t level = 0; level < shape->depth; level++)
        for (uint64_t node = 0; node < shape->nodes[level]; node++)
            assert_int_equal(rtree_shape_node_number(shape, level, node), next++);
    assert_int_equal(rtree_shape_node_count(shape), next - RTREE_ROOT);
}

TEST(nodes_are_numbered_from_the_leaves_without_gaps) {
    for_many_shapes(check_numbers);
}

/* Returns the leaf that comes after the group. */
static uint64_t halve_to_leaves(const struct rtree_shape *shape, struct rtree_group group,
                                uint64_t leaf) {
    struct rtree_group halves[2];
    uint64_t first = rtree_shape_first_child(shape, 0, leaf);
    assert_int_equal(rtree_shape_first_entry(shape, group.level, group.first), first);
    leaf = rtree_group_halve(shape, group, halves)
               ? halve_to_leaves(shape, halves[1], halve_to_leaves(shape, halves[0], leaf))
               : leaf + 1;
    assert_int_equal(rtree_group_size(shape, group),
                     rtree_shape_first_child(shape, 0, leaf) - first);
    return leaf;
}

static void check_halving(const struct rtree_shape *shape) {
    assert_int_equal(halve_to_leaves(shape, rtree_group_all(shape), 0), shape->nodes[0]);
}

TEST(halving_reaches_every_leaf_in_order) {
    for_many_shapes(check_halving);
}

TEST_MAIN(RUN(a_level_is_added_when_the_root_overflows),
          RUN(nodes_are_full_but_for_the_last_two_which_hold_a_third),
          RUN(nodes_are_numbered_from_the_leaves_without_gaps),
          RUN(halving_reaches_every_leaf_in_order))
