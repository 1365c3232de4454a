#include "pipeline/build/tree_writer.h"

#include <stdlib.h>

#include "formats/core/system.h"
#include "pipeline/runtime/sorter.h"
#include "rtree/pack.h"

/* A multiple of however many nodes fit a page, so that no batch ends in a part-filled one. */
enum { BATCH_NODES = 600, BATCH_PARENTS = 65536 };

struct tree {
    struct sink *sink;
    const struct rtree_table *index;
    const struct entry_source *source;
    struct job *job;
    struct pool pool;

    size_t node_size;
    struct rtree_shape shape;
    uint64_t *batch_starts;
    struct rtree_entries entries;
    struct rtree_entries nodes; /* by number, from the root: each one's cell in its parent */
    _Atomic uint64_t digest;
    struct sorter *leaf_of_key;
};

struct node_place {
    size_t level;
    uint64_t index;
};

static struct node_place place_of(const struct rtree_shape *shape, uint64_t number) {
    struct node_place place = {shape->depth, number - RTREE_ROOT};
    while (place.index >= shape->nodes[place.level]) place.index -= shape->nodes[place.level--];
    return place;
}

static struct rtree_entries cells_of(const struct tree *tree, struct node_place node) {
    uint64_t first = rtree_shape_first_child(&tree->shape, node.level, node.index);
    uint64_t end = rtree_shape_first_child(&tree->shape, node.level, node.index + 1);
    if (node.level == 0) return rtree_slice(tree->entries, first, end);
    uint64_t base = (uint64_t)rtree_shape_node_number(&tree->shape, node.level - 1, 0) - RTREE_ROOT;
    return rtree_slice(tree->nodes, base + first, base + end);
}

static bool load_batch(void *context, struct item item, struct error *error) {
    struct tree *tree = context;
    struct rtree_entries entries = rtree_slice(tree->entries, tree->batch_starts[item.number],
                                               tree->batch_starts[item.number + 1]);
    if (!tree->source->load(tree->source->context, item, entries, error)) return false;
    tree->digest += rtree_digest(entries);
    return true;
}

static void cover_node(const struct tree *tree, struct node_place node) {
    int64_t number = rtree_shape_node_number(&tree->shape, node.level, node.index);
    struct rtree_entry *cell = rtree_entry_at(tree->nodes, (size_t)(number - RTREE_ROOT));
    cell->key = number;
    rtree_box_cover(cells_of(tree, node), cell->box);
}

static bool cover_leaves(void *context, struct item item, struct error *error) {
    const struct tree *tree = context;
    (void)error;
    for (uint64_t i = item.number * BATCH_NODES;
         i < MIN((item.number + 1) * BATCH_NODES, tree->shape.nodes[0]); i++)
        cover_node(tree, (struct node_place){0, i});
    return true;
}

static bool pack(struct tree *tree, struct error *error) {
    const struct entry_source *source = tree->source;
    struct conveyor batches = {
        .context = tree, .count = source->batch_count, .work = load_batch, .activity = "packing"};
    if (!conveyor_run(&batches, tree->job, error)) return false;

    struct rtree_packer packer = rtree_packer_of(tree->shape, tree->index->space.dimensions,
                                                 source->extent, tree->job->threads);
    rtree_pack(&packer, rtree_group_all(&tree->shape), tree->entries);

    struct conveyor leaves = {.context = tree,
                              .count = divide_up(tree->shape.nodes[0], BATCH_NODES),
                              .work = cover_leaves};
    if (tree->shape.depth > 0 && !conveyor_run(&leaves, tree->job, error)) return false;
    for (size_t level = 1; level < tree->shape.depth; level++)
        for (uint64_t i = 0; i < tree->shape.nodes[level]; i++)
            cover_node(tree, (struct node_place){level, i});
    return true;
}

static bool make_nodes(void *context, struct item item, const struct row_writer *writer,
                       struct error *error) {
    const struct tree *tree = context;
    uint64_t first = RTREE_ROOT + item.number * BATCH_NODES,
             end = MIN(first + BATCH_NODES, RTREE_ROOT + tree->nodes.count);
    for (uint64_t number = first; number < end; number++) {
        char blob[RTREE_MAX_NODE_SIZE];
        struct node_place node = place_of(&tree->shape, number);
        struct rtree_entries cells = cells_of(tree, node);
        rtree_node_encode(cells, number == RTREE_ROOT ? tree->shape.depth : 0, blob,
                          tree->node_size);
        row_writer_put(writer, (int64_t)number,
                       (struct sql_value[]){sql_blob((struct span){blob, tree->node_size})});

        for (size_t i = 0; node.level == 0 && i < cells.count; i++) {
            void *leaf = sorter_add(tree->leaf_of_key, item.thread, rtree_entry_at(cells, i)->key,
                                    sizeof number, error);
            if (!leaf) return false;
            store_le64(leaf, number);
        }
    }
    return true;
}

static bool make_rowids(void *context, struct item item, const struct row_writer *writer,
                        struct error *error) {
    const struct tree *tree = context;
    struct sorter_batch batch;
    if (!sorter_load(tree->leaf_of_key, item.thread, item.number, &batch, error)) return false;
    for (size_t i = 0; i < batch.count; i++)
        row_writer_put(
            writer, batch.records[i].key,
            (struct sql_value[]){sql_integer((int64_t)load_le64(batch.records[i].payload))});
    return true;
}

static bool make_parents(void *context, struct item item, const struct row_writer *writer,
                         struct error *error) {
    const struct tree *tree = context;
    const struct rtree_shape *shape = &tree->shape;
    uint64_t first = RTREE_ROOT + item.number * BATCH_PARENTS,
             end = MIN(first + BATCH_PARENTS, RTREE_ROOT + tree->nodes.count);
    (void)error;
    for (uint64_t number = MAX(first, RTREE_ROOT + 1); number < end; number++) {
        struct node_place node = place_of(shape, number);
        uint64_t parent = node.index / shape->fanout;
        if (node.index >= rtree_shape_first_child(shape, node.level + 1, parent + 1)) parent++;
        row_writer_put(writer, (int64_t)number,
                       (struct sql_value[]){
                           sql_integer(rtree_shape_node_number(shape, node.level + 1, parent))});
    }
    return true;
}

static bool fill_shadow(struct tree *tree, const char *suffix, struct table_filler filler,
                        struct error *error) {
    filler.table = (struct sink_table){
        .name = pool_printf(&tree->pool, "%s_%s", tree->index->name, suffix), .value_count = 1};
    filler.context = tree;
    return pool_check(&tree->pool, error) && table_fill(tree->sink, &filler, tree->job, error);
}

static bool write_tables(struct tree *tree, struct error *error) {
    const struct entry_source *source = tree->source;
    struct table_filler nodes = {.batch_count = divide_up(tree->nodes.count, BATCH_NODES),
                                 .make_batch = make_nodes,
                                 .activity = "writing the tree"};
    struct table_filler rowids = {.make_batch = make_rowids, .activity = "writing its keys"};
    struct table_filler parents = {.batch_count = divide_up(tree->nodes.count, BATCH_PARENTS),
                                   .make_batch = make_parents};
    struct sorter_guess guess = {source->lowest_key, source->highest_key,
                                 tree->entries.count * 2 * sizeof(int64_t)};
    if (!(tree->leaf_of_key = sorter_new(tree->job, sizeof(int64_t), guess)))
        return fail_memory(error);
    return fill_shadow(tree, "node", nodes, error) &&
           sorter_finish(tree->leaf_of_key, &rowids.batch_count, error) &&
           fill_shadow(tree, "rowid", rowids, error) && fill_shadow(tree, "parent", parents, error);
}

/* SQLite sized the root to suit the file's pages, and takes every node to be of that size. */
static bool empty_tables(struct tree *tree, struct error *error) {
    const struct database *database = &tree->sink->database;
    const char *name = tree->index->name;
    int64_t size;
    if (!tree->sink->methods->connect(tree->sink, error) ||
        !database_integer(database, &size, error,
                          "SELECT length(data) FROM \"%w_node\" WHERE nodeno = 1", name))
        return false;
    if (size < RTREE_MIN_NODE_SIZE || size > RTREE_MAX_NODE_SIZE)
        return fail_data(error, "%s: the root of '%s' is damaged", database->name, name);
    tree->node_size = (size_t)size;
    return database_run(
        database, error,
        "DELETE FROM \"%w_node\"; DELETE FROM \"%w_rowid\"; DELETE FROM \"%w_parent\"", name, name,
        name);
}

static bool allocate(struct tree *tree, struct error *error) {
    const struct entry_source *source = tree->source;
    struct rtree_space space = tree->index->space;
    if (!(tree->batch_starts = pool_array(&tree->pool, source->batch_count + 1, sizeof(uint64_t))))
        return fail_memory(error);
    for (uint64_t i = 0; i < source->batch_count; i++)
        tree->batch_starts[i + 1] = tree->batch_starts[i] + source->batch_size(source->context, i);

    uint64_t count = tree->batch_starts[source->batch_count];
    tree->shape =
        rtree_shape_of(count, MIN(rtree_node_capacity(space, tree->node_size), RTREE_MAX_CELLS));
    uint64_t nodes = rtree_shape_node_count(&tree->shape);
    tree->entries =
        (struct rtree_entries){space, large_alloc(count * rtree_entry_size(space)), count};
    tree->nodes = (struct rtree_entries){
        space, pool_array(&tree->pool, nodes, rtree_entry_size(space)), nodes};
    return (tree->entries.data && tree->nodes.data) || fail_memory(error);
}

bool tree_write(struct sink *sink, const struct rtree_table *index,
                const struct entry_source *source, struct job *job, uint64_t *digest,
                struct error *error) {
    struct tree tree = {.sink = sink, .index = index, .source = source, .job = job};
    bool ok = empty_tables(&tree, error) && allocate(&tree, error) && pack(&tree, error) &&
              write_tables(&tree, error);
    *digest = tree.digest;
    sorter_free(tree.leaf_of_key);
    large_free(tree.entries.data, tree.entries.count * rtree_entry_size(index->space));
    pool_release(&tree.pool);
    return ok;
}
