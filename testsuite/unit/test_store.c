#include "rtree/check.h"
#include "rtree/store.h"
#include "testsuite/support/boxes.h"

enum { MOST_NODES = 2000, MOST_KEYS = 2500 };

/* The shadow tables as arrays. Keys are the indexes of `entries`. */
struct tree {
    struct rtree_store store;
    size_t node_size;
    char *nodes;
    bool exists[MOST_NODES], holds[MOST_KEYS];
    int64_t parents[MOST_NODES], leaves[MOST_KEYS];
    struct rtree_entries entries;
};

static bool is_node(const struct tree *tree, int64_t number) {
    return number > 0 && number < MOST_NODES && tree->exists[number];
}

static char *node_at(const struct tree *tree, int64_t number) {
    return tree->nodes + (size_t)number * tree->node_size;
}

static bool read_node(void *context, int64_t number, struct span *blob, struct error *error) {
    const struct tree *tree = context;
    (void)error;
    *blob = is_node(tree, number) ? (struct span){node_at(tree, number), tree->node_size}
                                  : (struct span){0};
    return true;
}

static bool count_nodes(void *context, uint64_t *count, struct error *error) {
    (void)error;
    *count = 0;
    for (int64_t i = 0; i < MOST_NODES; i++) *count += is_node(context, i);
    return true;
}

static bool write_node(void *context, int64_t *number, struct span blob, struct error *error) {
    struct tree *tree = context;
    (void)error;
    if (!*number)
        for (*number = 1; is_node(tree, *number);) ++*number;
    assert_that(*number < MOST_NODES && blob.size == tree->node_size, "a wrong node is written");
    memcpy(node_at(tree, *number), blob.data, blob.size);
    return tree->exists[*number] = true;
}

static bool erase_node(void *context, int64_t number, struct error *error) {
    struct tree *tree = context;
    (void)error;
    tree->exists[number] = false;
    tree->parents[number] = 0;
    return true;
}

static bool link_child(void *context, size_t height, int64_t child, int64_t parent,
                       struct error *error) {
    struct tree *tree = context;
    (void)error;
    if (child >= 0 && child < (height ? MOST_NODES : MOST_KEYS))
        (height ? tree->parents : tree->leaves)[child] = parent;
    return true;
}

static bool find_parent(void *context, int64_t number, int64_t *parent, struct error *error) {
    (void)error;
    *parent = ((const struct tree *)context)->parents[number];
    return true;
}

static struct tree *new_tree(struct rtree_space space, size_t page_size, enum spread spread) {
    struct tree *tree = test_array(1, sizeof *tree);
    tree->store = (struct rtree_store){tree,       space,      read_node,  count_nodes,
                                       write_node, erase_node, link_child, find_parent};
    tree->node_size = rtree_node_size(space, page_size);
    tree->nodes = test_array(MOST_NODES, tree->node_size);
    tree->exists[RTREE_ROOT] = true;
    tree->entries = random_entries(space, MOST_KEYS, spread);
    for (size_t i = 0; i < MOST_KEYS; i++) rtree_entry_at(tree->entries, i)->key = (int64_t)i;
    return tree;
}

/* Deletes the entry if it is there, and else inserts it. */
static bool toggle(struct tree *tree, size_t key, struct error *error) {
    tree->holds[key] ^= true;
    return tree->holds[key] ? rtree_insert(&tree->store, rtree_entry_at(tree->entries, key), error)
                            : rtree_delete(&tree->store, (int64_t)key, tree->leaves[key], error);
}

struct census {
    size_t nodes, entries;
};

static void assert_node_is_sound(const struct tree *tree, int64_t number, size_t height,
                                 const double *parent, struct census *census) {
    struct rtree_space space = tree->store.space;
    struct rtree_node node;
    double box[BOX_MAX_BOUNDS] = {0}, cover[BOX_MAX_BOUNDS] = {0};
    assert_ok(rtree_load(&tree->store, number, &node, &error));
    assert_true(node.cells.count >= (parent   ? rtree_node_capacity(space, node.size) / 3
                                     : height ? 2
                                              : 0));
    census->nodes++;
    box_clear(space.dimensions, cover);
    for (size_t i = 0; i < node.cells.count; i++) {
        const struct rtree_entry *cell = rtree_entry_at(node.cells, i);
        rtree_box_values(space, cell->box, box);
        box_extend(space.dimensions, cover, box);
        assert_int_equal(rtree_check_box(space.dimensions, box, parent), RTREE_SOUND);
        assert_int_equal((height ? tree->parents : tree->leaves)[cell->key], number);
        if (height) assert_node_is_sound(tree, cell->key, height - 1, box, census);
        census->entries += !height;
    }
    assert_true(!parent || box_encloses(space.dimensions, cover, parent));
}

static bool count_hit(void *context, const struct rtree_entry *cell, struct error *error) {
    (void)error;
    if (cell->key >= 0 && cell->key < MOST_KEYS) ((uint8_t *)context)[cell->key]++;
    return true;
}

static void assert_search_is_as_brute_force(const struct tree *tree) {
    struct rtree_space space = tree->store.space;
    double window[BOX_MAX_BOUNDS] = {0}, box[BOX_MAX_BOUNDS] = {0};
    uint8_t hits[MOST_KEYS] = {0};
    rtree_box_values(space, rtree_entry_at(tree->entries, random_below(MOST_KEYS))->box, window);
    rtree_box_values(space, rtree_entry_at(tree->entries, random_below(MOST_KEYS))->box, box);
    box_extend(space.dimensions, window, box);
    assert_ok(rtree_search(&tree->store, window, 0, count_hit, hits, &error));
    for (size_t key = 0; key < MOST_KEYS; key++) {
        rtree_box_values(space, rtree_entry_at(tree->entries, key)->box, box);
        assert_int_equal(hits[key], tree->holds[key] && box_meets(space.dimensions, box, window));
    }
}

static void assert_tree_is_sound(struct tree *tree) {
    struct census census = {0};
    uint64_t nodes, entries = 0;
    assert_node_is_sound(tree, RTREE_ROOT, load_be16(node_at(tree, RTREE_ROOT)), NULL, &census);
    assert_ok(count_nodes(tree, &nodes, &error));
    for (size_t key = 0; key < MOST_KEYS; key++) entries += tree->holds[key];
    assert_int_equal(census.nodes, nodes);
    assert_int_equal(census.entries, entries);
    assert_int_equal(tree->parents[RTREE_ROOT], 0);
    assert_search_is_as_brute_force(tree);
}

TEST(a_tree_stays_sound_as_it_fills_churns_and_empties) {
    for (size_t round = 0; round < 2 * SPREAD_COUNT; round++) {
        struct tree *tree = new_tree(round < SPACE_COUNT ? space_at(round) : RTREE_PLANE,
                                     round % 4 == 2 ? 4096 : 512, round % SPREAD_COUNT);
        for (size_t step = 0; step < 3 * MOST_KEYS; step++) {
            size_t phase = step / MOST_KEYS,
                   key = phase == 1 ? random_below(MOST_KEYS) : step % MOST_KEYS;
            if (phase < 2 || tree->holds[key]) assert_ok(toggle(tree, key, &error));
            if (step % 100 == 0 || step > 3 * MOST_KEYS - 60) assert_tree_is_sound(tree);
        }
        assert_int_equal(load_be32(node_at(tree, RTREE_ROOT)), 0);
    }
}

static struct tree *full_tree(size_t count) {
    struct tree *tree = new_tree(RTREE_PLANE, 512, SPREAD_UNIFORM);
    for (size_t key = 0; key < count; key++) assert_ok(toggle(tree, key, &error));
    return tree;
}

static const double EVERYWHERE[] = {-INFINITY, INFINITY, -INFINITY, INFINITY};

TEST(a_search_one_level_up_shows_each_leaf_once) {
    struct tree *tree = full_tree(MOST_KEYS);
    uint8_t hits[MOST_KEYS] = {0}, is_leaf[MOST_KEYS] = {0};
    assert_ok(rtree_search(&tree->store, EVERYWHERE, 1, count_hit, hits, &error));
    for (size_t key = 0; key < MOST_KEYS; key++) is_leaf[tree->leaves[key]] = 1;
    assert_memory_equal(hits, is_leaf, sizeof hits);
}

/* Forty levels, each leading many times to the one below. */
TEST(a_tree_with_endless_paths_is_refused) {
    struct tree *tree = new_tree(RTREE_PLANE, 512, SPREAD_UNIFORM);
    struct rtree_entries cells = rtree_slice(tree->entries, 0, 18);
    uint8_t hits[MOST_KEYS] = {0};
    for (int64_t number = RTREE_ROOT; number <= RTREE_MAX_DEPTH + 1; number++) {
        for (size_t i = 0; i < cells.count; i++) rtree_entry_at(cells, i)->key = number + 1;
        rtree_node_encode(cells, RTREE_MAX_DEPTH, node_at(tree, number), tree->node_size);
        tree->exists[number] = true;
    }
    assert_fails(rtree_search(&tree->store, EVERYWHERE, 0, count_hit, hits, &error), ERROR_DATA,
                 "the index is damaged at node");
}

static void damage(struct tree *tree, uint64_t nodes) {
    int64_t number = random_below(4) ? 1 + (int64_t)random_below(nodes) : RTREE_ROOT;
    char *node = node_at(tree, number), *cell = node + RTREE_NODE_HEADER + 24 * random_below(6);
    switch (random_below(7)) {
    case 0:
        tree->exists[number] = false;
        break;
    case 1:
        tree->parents[number] = (int64_t)random_below(nodes);
        break;
    case 2:
        store_be16(node, (uint16_t)random_below(5));
        break;
    case 3:
        store_be16(node + 2, (uint16_t)random_below(random_below(2) ? 3 : 60));
        break;
    case 4:
        store_be64(cell, random_below(nodes));
        break;
    case 5:
        memset(cell + 8, 0xff, 4 * random_below(5));
        break;
    default:
        memcpy(cell, random_bytes(48).data, 48);
    }
}

TEST(damage_is_reported_or_harmless) {
    struct tree *tree = full_tree(400), *whole = test_array(1, sizeof *whole);
    struct span nodes = test_copy((struct span){tree->nodes, 100 * tree->node_size});
    uint8_t hits[MOST_KEYS] = {0};
    uint64_t count, refusals = 0;
    *whole = *tree;
    assert_ok(count_nodes(tree, &count, &error));
    for (size_t round = 0; round < 300; round++) {
        *tree = *whole;
        memcpy(tree->nodes, nodes.data, nodes.size);
        for (size_t i = 0; i <= round % 4; i++) damage(tree, count);
        for (size_t step = 0; step < 300; step++) {
            struct error error = {0};
            bool ok = step % 50
                          ? toggle(tree, random_below(round % 2 ? 400 : 800), &error)
                          : rtree_search(&tree->store, EVERYWHERE, 0, count_hit, hits, &error);
            assert_int_equal(error.kind, ok ? ERROR_NONE : ERROR_DATA);
            refusals += !ok;
        }
    }
    assert_true(refusals > 1000);
}

TEST_MAIN(RUN(a_tree_stays_sound_as_it_fills_churns_and_empties),
          RUN(a_search_one_level_up_shows_each_leaf_once),
          RUN(a_tree_with_endless_paths_is_refused), RUN(damage_is_reported_or_harmless))
