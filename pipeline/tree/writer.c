#include "pipeline/tree/writer.h"

#include <stdlib.h>

#include "pipeline/runtime/sorter.h"
#include "pipeline/tree/packing.h"
#include "rtree/store.h"

/* A multiple of however many nodes fit a page, so that no batch ends in a part-filled one. */
enum { BATCH_NODES = 600, BATCH_PARENTS = 65536 };

struct tree {
    struct sink *sink;
    struct tree_order order;
    struct job *job;
    struct pool pool;
    size_t node_size;
    struct rtree_shape shape;
    struct rtree_entries nodes; /* by number, from the root: each one's cell in its parent */
    _Atomic uint64_t digest;
    struct sorter *leaf_of_key;
    struct aux_writer *aux_writers; /* by thread */
    char root[RTREE_MAX_NODE_SIZE];

    /* The nodes being written, and all of their cells. */
    struct rtree_group group;
    struct rtree_entries cells;
};

static bool note_leaf(struct tree *tree, size_t thread, int64_t number,
                      struct rtree_entries entries, struct error *error) {
    for (size_t i = 0; i < entries.count; i++) {
        void *leaf = sorter_add(tree->leaf_of_key, thread, rtree_entry_at(entries, i)->key,
                                sizeof number, error);
        if (!leaf) return false;
        store_le64(leaf, (uint64_t)number);
    }
    tree->digest += rtree_digest(entries);
    return true;
}

static bool make_nodes(void *context, struct item item, const struct row_writer *writer,
                       struct error *error) {
    struct tree *tree = context;
    const struct rtree_shape *shape = &tree->shape;
    size_t level = tree->group.level;
    uint64_t first = tree->group.first + item.number * BATCH_NODES,
             base = rtree_shape_first_child(shape, level, tree->group.first);
    for (uint64_t node = first; node < MIN(first + BATCH_NODES, tree->group.end); node++) {
        struct rtree_entries cells =
            rtree_slice(tree->cells, rtree_shape_first_child(shape, level, node) - base,
                        rtree_shape_first_child(shape, level, node + 1) - base);
        int64_t number = rtree_shape_node_number(shape, level, node);
        if (level == 0 && !note_leaf(tree, item.thread, number, cells, error)) return false;
        if (number == RTREE_ROOT)
            return rtree_node_encode(cells, shape->depth, tree->root, tree->node_size), true;

        char blob[RTREE_MAX_NODE_SIZE];
        struct rtree_entry *own = rtree_entry_at(tree->nodes, (size_t)(number - RTREE_ROOT));
        own->key = number;
        rtree_box_cover(cells, own->box);
        rtree_node_encode(cells, 0, blob, tree->node_size);
        row_writer_put(writer, number,
                       (struct sql_value[]){sql_blob((struct span){blob, tree->node_size})});
    }
    return true;
}

static bool add_nodes(void *context, struct rtree_group group, struct rtree_entries cells,
                      struct error *error) {
    struct tree *tree = context;
    struct table_filler filler = {.table.value_count = 1,
                                  .context = tree,
                                  .batch_count = divide_up(group.end - group.first, BATCH_NODES),
                                  .make_batch = make_nodes,
                                  .activity = "writing the tree"};
    tree->group = group;
    tree->cells = cells;
    return table_add(tree->sink, &filler, tree->job, error);
}

/* The root's row comes first, and its contents are known last. */
static bool make_blank_root(void *context, struct item item, const struct row_writer *writer,
                            struct error *error) {
    const struct tree *tree = context;
    (void)item, (void)error;
    row_writer_put(writer, RTREE_ROOT,
                   (struct sql_value[]){sql_blob((struct span){tree->root, tree->node_size})});
    return true;
}

static bool store_root(struct tree *tree, struct error *error) {
    if (!tree->sink->methods->connect(tree->sink, error)) return false;
    struct statement update =
        statement_prepare(&tree->sink->database, "UPDATE \"%w_node\" SET data = ? WHERE nodeno = 1",
                          tree->order.index->name);
    statement_bind(&update, 1, sql_blob((struct span){tree->root, tree->node_size}));
    statement_next(&update);
    return statement_finish(&update, error);
}

static struct table_filler shadow_filler(struct tree *tree, const char *suffix) {
    return (struct table_filler){
        .table = {.name = pool_printf(&tree->pool, "%s_%s", tree->order.index->name, suffix),
                  .value_count = 1},
        .context = tree};
}

static bool write_nodes(struct tree *tree, struct error *error) {
    const struct rtree_shape *shape = &tree->shape;
    struct packing packing = {tree->order.entries, tree->nodes.space, shape, add_nodes, tree};
    struct table_filler root = shadow_filler(tree, "node");
    root.batch_count = 1;
    root.make_batch = make_blank_root;
    bool ok = pool_check(&tree->pool, error) &&
              tree->sink->methods->begin_table(tree->sink, &root.table, error) &&
              table_add(tree->sink, &root, tree->job, error) &&
              packing_run(&packing, tree->job, error);
    for (size_t level = 1; ok && level <= shape->depth; level++) {
        size_t first = (size_t)(rtree_shape_node_number(shape, level - 1, 0) - RTREE_ROOT);
        ok = add_nodes(tree, (struct rtree_group){level, 0, shape->nodes[level]},
                       rtree_slice(tree->nodes, first, first + shape->nodes[level - 1]), error);
    }
    return ok && tree->sink->methods->end_table(tree->sink, error) && store_root(tree, error);
}

struct aux_writer {
    SEPARATE struct sorter *leaf_of_key;
    const struct row_writer *rows;
    size_t thread;
    struct sorter_batch batch; /* this thread's last */
    size_t next;               /* in it */
};

bool aux_writer_put(struct aux_writer *writer, int64_t key, struct sql_value *values,
                    struct error *error) {
    struct sorter_batch *batch = &writer->batch;
    if (!batch->records || key > batch->highest) {
        if (!sorter_load(writer->leaf_of_key, writer->thread, sorter_find(writer->leaf_of_key, key),
                         batch, error))
            return false;
        writer->next = 0;
    }
    while (writer->next < batch->count && batch->records[writer->next].key < key) writer->next++;
    if (writer->next == batch->count || batch->records[writer->next].key != key) return true;
    sorted_prefetch(batch->records + writer->next, batch->records + batch->count);
    values[0] = sql_integer((int64_t)load_le64(batch->records[writer->next].payload));
    row_writer_put(writer->rows, key, values);
    return true;
}

static bool make_rowids_with_aux(void *context, struct item item, const struct row_writer *rows,
                                 struct error *error) {
    const struct tree *tree = context;
    struct aux_writer *writer = &tree->aux_writers[item.thread];
    writer->leaf_of_key = tree->leaf_of_key;
    writer->rows = rows;
    writer->thread = item.thread;
    return tree->order.aux->make_batch(tree->order.aux->context, item, writer, error);
}

static bool make_rowids(void *context, struct item item, const struct row_writer *writer,
                        struct error *error) {
    const struct tree *tree = context;
    struct sorter_batch batch;
    if (!sorter_load(tree->leaf_of_key, item.thread, item.number, &batch, error)) return false;
    for (size_t i = 0; i < batch.count; i++) {
        sorted_prefetch(batch.records + i, batch.records + batch.count);
        row_writer_put(
            writer, batch.records[i].key,
            (struct sql_value[]){sql_integer((int64_t)load_le64(batch.records[i].payload))});
    }
    sorter_discard(tree->leaf_of_key, item.number);
    return true;
}

static bool write_rowids(struct tree *tree, struct error *error) {
    const struct aux_source *aux = tree->order.aux;
    struct table_filler filler = shadow_filler(tree, "rowid");
    struct buffer insert = {0};
    filler.activity = "writing its keys";
    filler.make_batch = aux ? make_rowids_with_aux : make_rowids;
    if (!sorter_finish(tree->leaf_of_key, &filler.batch_count, error)) return false;
    if (aux) {
        filler.batch_count = aux->batch_count;
        filler.table.value_count += tree->order.index->aux_count;
    } else if (tree->order.index->aux_count) {
        sql_append(&insert,
                   "INSERT INTO \"%w\" (rowid, nodeno) VALUES (?1, ?2) ON CONFLICT DO UPDATE SET "
                   "nodeno = ?2",
                   filler.table.name);
        filler.table.insert = buffer_string(&insert);
    }
    bool ok = buffer_check(&insert, error) && pool_check(&tree->pool, error) &&
              table_fill(tree->sink, &filler, tree->job, error);
    buffer_release(&insert);
    return ok;
}

static bool make_parents(void *context, struct item item, const struct row_writer *writer,
                         struct error *error) {
    const struct tree *tree = context;
    const struct rtree_shape *shape = &tree->shape;
    (void)error;
    for (uint64_t i = item.number * BATCH_PARENTS;
         i < MIN((item.number + 1) * BATCH_PARENTS, tree->nodes.count - 1); i++) {
        size_t level = 0;
        uint64_t node = i;
        while (node >= shape->nodes[level]) node -= shape->nodes[level++];
        uint64_t parent = node / shape->fanout;
        if (node >= rtree_shape_first_child(shape, level + 1, parent + 1)) parent++;
        row_writer_put(
            writer, rtree_shape_node_number(shape, level, node),
            (struct sql_value[]){sql_integer(rtree_shape_node_number(shape, level + 1, parent))});
    }
    return true;
}

static bool write_parents(struct tree *tree, struct error *error) {
    struct table_filler filler = shadow_filler(tree, "parent");
    filler.batch_count = divide_up(tree->nodes.count, BATCH_PARENTS);
    filler.make_batch = make_parents;
    return pool_check(&tree->pool, error) && table_fill(tree->sink, &filler, tree->job, error);
}

/* Nodes get the size that SQLite would give those of a new tree in this file. */
static bool empty_tables(struct tree *tree, struct error *error) {
    const struct database *database = &tree->sink->database;
    const char *name = tree->order.index->name;
    int64_t page_size;
    if (!tree->sink->methods->connect(tree->sink, error) ||
        !database_integer(database, &page_size, error, "PRAGMA page_size"))
        return false;
    tree->node_size = rtree_node_size(tree->order.index->space, (size_t)page_size);
    return database_run(database, error, "DELETE FROM \"%w_node\"; DELETE FROM \"%w_parent\"", name,
                        name) &&
           (tree->order.keeps_aux ||
            database_run(database, error, "DELETE FROM \"%w_rowid\"", name));
}

static bool allocate(struct tree *tree, struct error *error) {
    const struct entry_source *source = tree->order.entries;
    struct rtree_space space = tree->order.index->space;
    uint64_t count = entry_source_count(source);
    tree->shape = rtree_shape_of(count, rtree_node_capacity(space, tree->node_size));
    uint64_t nodes = rtree_shape_node_count(&tree->shape);
    tree->nodes = (struct rtree_entries){
        space, pool_array(&tree->pool, nodes, rtree_entry_size(space)), nodes};
    tree->leaf_of_key = sorter_new(tree->job, sizeof(int64_t),
                                   (struct sorter_guess){source->lowest_key, source->highest_key,
                                                         count * 2 * sizeof(int64_t)});
    tree->aux_writers = separate_array(tree->job->threads, sizeof *tree->aux_writers);
    return (tree->nodes.data && tree->leaf_of_key && tree->aux_writers) || fail_memory(error);
}

bool tree_write(struct sink *sink, struct tree_order order, struct job *job, uint64_t *digest,
                struct error *error) {
    struct tree tree = {.sink = sink, .order = order, .job = job};
    bool ok = empty_tables(&tree, error) && allocate(&tree, error) && write_nodes(&tree, error) &&
              write_rowids(&tree, error) && write_parents(&tree, error);
    *digest = tree.digest;
    sorter_free(tree.leaf_of_key);
    free(tree.aux_writers);
    pool_release(&tree.pool);
    return ok;
}
