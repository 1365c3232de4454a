/* The structure of an R*Tree, walked a level at a time. No node is read twice, so that a tree with
 * a cycle in it takes no longer than a sound one. */
#include <inttypes.h>
#include <stdlib.h>

#include "pipeline/verify/walk.h"

enum { BATCH_NODES = 256 };

static struct rtree_entries cells_of(const struct walk *walk, const struct level *level) {
    return (struct rtree_entries){walk->space, level->cells.data,
                                  level->cells.size / rtree_entry_size(walk->space)};
}

static int64_t parent_of(const struct walk *walk, const struct level *level,
                         const struct sorted *node) {
    size_t index = (size_t)(node->payload - level->cells.data) / rtree_entry_size(walk->space);
    return (int64_t)load_le64(level->parents.data + index * sizeof(int64_t));
}

/* A cursor over a shadow table, for rows that are asked for in ascending order. */
struct seeker {
    struct statement rows;
    int64_t key;
    bool has_row;
};

/* Steps to the row if it is the next one, as it is in a packed tree, and else searches for it. */
static bool seek(struct seeker *seeker, int64_t key) {
    if (!seeker->has_row || seeker->key < key) {
        if (!seeker->has_row || seeker->key != key - 1)
            statement_bind(&seeker->rows, 1, sql_integer(key));
        seeker->has_row = statement_next(&seeker->rows);
        seeker->key = seeker->has_row ? statement_integer(&seeker->rows, 0) : 0;
    }
    return seeker->has_row && seeker->key == key;
}

static void check_parent(const struct walk *walk, struct visit *visit, const struct sorted *node,
                         struct seeker *parents) {
    int64_t parent = parent_of(walk, &walk->levels[walk->height], node);
    if (node->key == RTREE_ROOT) return;
    if (!seek(parents, node->key))
        findings_add(&visit->findings, FAULT_PARENT_MAP, "node %" PRId64 " has no row in %s_parent",
                     node->key, walk->name);
    else if (statement_integer(&parents->rows, 1) != parent)
        findings_add(&visit->findings, FAULT_PARENT_MAP,
                     "node %" PRId64 " is a child of node %" PRId64 ", but %s_parent says %" PRId64,
                     node->key, parent, walk->name, statement_integer(&parents->rows, 1));
}

static bool visit_batch(void *context, struct item item, struct error *error) {
    const struct walk *walk = context;
    const struct level *level = &walk->levels[walk->height];
    const struct database *database = &walk->inspection->readers->databases[item.thread];
    struct visit *visit = &walk->visits[item.slot];
    struct seeker nodes = {.rows = statement_prepare(
                               database,
                               "SELECT nodeno, data FROM \"%w_node\" WHERE nodeno >= ? ORDER BY 1",
                               walk->name)};
    struct seeker parents = {
        .rows = statement_prepare(
            database, "SELECT nodeno, parentnode FROM \"%w_parent\" WHERE nodeno >= ? ORDER BY 1",
            walk->name)};
    bool ok = true;
    for (size_t i = item.number * BATCH_NODES;
         ok && i < MIN((item.number + 1) * BATCH_NODES, level->count); i++) {
        const struct sorted *node = &level->order[i];
        check_parent(walk, visit, node, &parents);
        if (seek(&nodes, node->key))
            ok = visit_node(walk, item, node, statement_value(&nodes.rows, 1), error);
        else
            findings_add(&visit->findings, FAULT_NODE_MISSING,
                         "node %" PRId64 ", a child of node %" PRId64 ", is missing", node->key,
                         parent_of(walk, level, node));
    }
    ok = statement_finish(&nodes.rows, error) && ok;
    return statement_finish(&parents.rows, error) && ok;
}

static bool gather_batch(void *context, struct item item, struct error *error) {
    struct walk *walk = context;
    struct visit *visit = &walk->visits[item.slot];
    struct layer_verdict *verdict = walk->inspection->verdict;
    findings_take(&verdict->findings, &visit->findings);
    verdict->tree.nodes += visit->nodes;
    verdict->tree.leaves += walk->height ? 0 : visit->nodes;
    verdict->tree.entries += visit->entries;
    verdict->digest += visit->digest;
    visit->nodes = visit->entries = visit->digest = 0;
    if (walk->height == 0) return true;

    struct level *below = &walk->levels[walk->height - 1], *children = &visit->children;
    buffer_put_span(&below->cells, buffer_span(&children->cells));
    buffer_put_span(&below->parents, buffer_span(&children->parents));
    children->cells.size = children->parents.size = 0;
    return buffer_check(&children->cells, error) && buffer_check(&children->parents, error);
}

static int compare_numbers(const void *number, const void *node) {
    int64_t a = *(const int64_t *)number, b = ((const struct sorted *)node)->key;
    return (a > b) - (a < b);
}

static bool is_reached(const struct walk *walk, size_t from_height, int64_t number) {
    for (const struct level *level = &walk->levels[from_height];
         level <= &walk->levels[walk->depth]; level++)
        if (level->count &&
            bsearch(&number, level->order, level->count, sizeof *level->order, compare_numbers))
            return true;
    return false;
}

/* Sorts the level in hand, and drops any node that has been reached before. */
static bool order_level(struct walk *walk, struct error *error) {
    struct level *level = &walk->levels[walk->height];
    struct rtree_entries cells = cells_of(walk, level);
    if (!buffer_check(&level->cells, error) || !buffer_check(&level->parents, error)) return false;
    struct sorted *order = level->order = malloc((2 * cells.count + 1) * sizeof *order);
    if (!order) return fail_memory(error);
    for (size_t i = 0; i < cells.count; i++)
        order[i] =
            (struct sorted){rtree_entry_at(cells, i)->key, (const char *)rtree_entry_at(cells, i)};
    sort_records(order, order + cells.count, cells.count);

    for (size_t i = 0; i < cells.count; i++) {
        if ((level->count && order[i].key == order[level->count - 1].key) ||
            is_reached(walk, walk->height + 1, order[i].key))
            findings_add(walk->inspection->findings, FAULT_NODE_SHARED,
                         "node %" PRId64 " is reached twice, the second time from node %" PRId64,
                         order[i].key, parent_of(walk, level, &order[i]));
        else
            order[level->count++] = order[i];
    }
    return true;
}

static bool prepare_for_leaves(struct walk *walk, struct error *error) {
    struct inspection *inspection = walk->inspection;
    const struct level *leaves = &walk->levels[0];
    const struct database *database = inspection->readers->databases;
    size_t size = walk_payload_size(walk);
    struct sorter_guess guess = {.bytes = leaves->count * inspection->verdict->tree.capacity *
                                          (sizeof(int64_t) + size)};
    if (!database_integer(database, &guess.lowest, error, "SELECT min(rowid) FROM \"%w_rowid\"",
                          walk->name) ||
        !database_integer(database, &guess.highest, error, "SELECT max(rowid) FROM \"%w_rowid\"",
                          walk->name))
        return false;
    windows_place(&walk->visits[0].windows, cells_of(walk, leaves));
    for (size_t i = 1; i < conveyor_slots(&inspection->readers->job); i++)
        walk->visits[i].windows = walk->visits[0].windows;
    return (inspection->entries = sorter_new(&inspection->readers->job, size, guess)) ||
           fail_memory(error);
}

static bool walk_levels(struct walk *walk, struct error *error) {
    struct level *top = &walk->levels[walk->depth];
    const char no_box[BOX_MAX_BOUNDS * sizeof(union rtree_bound)] = {0};
    buffer_put_le64(&top->cells, RTREE_ROOT);
    buffer_put(&top->cells, no_box, rtree_box_size(walk->space));
    buffer_put_le64(&top->parents, 0);
    for (walk->height = walk->depth + 1; walk->height--;) {
        if (!order_level(walk, error) || (walk->height == 0 && !prepare_for_leaves(walk, error)))
            return false;
        struct conveyor batches = {.context = walk,
                                   .count =
                                       divide_up(walk->levels[walk->height].count, BATCH_NODES),
                                   .work = visit_batch,
                                   .deliver = gather_batch,
                                   .activity = "checking the tree"};
        if (!conveyor_run(&batches, &walk->inspection->readers->job, error)) return false;
    }
    struct windows *windows = &walk->inspection->windows;
    *windows = walk->visits[0].windows;
    for (size_t slot = 1; slot < conveyor_slots(&walk->inspection->readers->job); slot++)
        for (size_t i = 0; i < windows->count; i++) {
            windows->items[i].count += walk->visits[slot].windows.items[i].count;
            windows->items[i].digest += walk->visits[slot].windows.items[i].digest;
        }
    return true;
}

/* Looks for rows of a shadow table that the walk never came to. Where the rows that it did come to
 * are numbered without a gap, from the table's first to its last, there is no room for any. */
static bool check_strays(const struct walk *walk, bool of_parents, struct error *error) {
    struct findings *findings = walk->inspection->findings;
    const struct database *database = walk->inspection->readers->databases;
    const char *table = of_parents ? "parent" : "node";
    int64_t room;
    if (!database_integer(database, &room, error,
                          "SELECT (SELECT max(nodeno) FROM \"%w_%s\") - "
                          "(SELECT min(nodeno) FROM \"%w_%s\") + 1",
                          walk->name, table, walk->name, table))
        return false;
    if ((uint64_t)room == walk->inspection->verdict->tree.nodes - of_parents &&
        !findings_count(findings, true))
        return true;

    struct statement rows =
        statement_prepare(database, "SELECT nodeno FROM \"%w_%s\" ORDER BY 1", walk->name, table);
    while (statement_next(&rows)) {
        int64_t number = statement_integer(&rows, 0);
        if (of_parents && (number == RTREE_ROOT || !is_reached(walk, 0, number)))
            findings_add(findings, FAULT_PARENT_MAP,
                         "%s_parent has a row for node %" PRId64 ", which is no node's child",
                         walk->name, number);
        else if (!is_reached(walk, 0, number))
            findings_add(findings, FAULT_NODE_ORPHAN,
                         "node %" PRId64 " is an orphan: no path from the root leads to it",
                         number);
    }
    return statement_finish(&rows, error);
}

static bool check_shadow_tables(const struct walk *walk, struct error *error) {
    for (size_t i = 0; i < COUNT_OF(RTREE_SHADOWS); i++) {
        bool is_sound;
        if (!rtree_table_has_shadow(&walk->inspection->layer->index, RTREE_SHADOWS[i],
                                    walk->inspection->readers->databases, &is_sound, error))
            return false;
        if (!is_sound)
            findings_add(walk->inspection->findings, FAULT_SHADOW_TABLE,
                         "the table %s_%s is missing, or is not as SQLite makes it", walk->name,
                         RTREE_SHADOWS[i]);
    }
    return true;
}

/* Leaves `node_size` 0 if there is no tree to walk. */
static bool read_root(struct walk *walk, struct error *error) {
    struct findings *findings = walk->inspection->findings;
    struct statement row =
        statement_prepare(walk->inspection->readers->databases,
                          "SELECT data FROM \"%w_node\" WHERE nodeno = 1", walk->name);
    struct sql_value root = statement_next(&row) ? statement_value(&row, 0) : SQL_NULL_VALUE;
    if (root.type != SQL_BLOB) {
        if (!row.error.kind) findings_add(findings, FAULT_ROOT, "the root, node 1, is missing");
    } else if (root.bytes.size < RTREE_MIN_NODE_SIZE) {
        findings_add(findings, FAULT_ROOT,
                     "the root, node 1, is %zu bytes long, and SQLite needs %d", root.bytes.size,
                     RTREE_MIN_NODE_SIZE);
    } else if (rtree_node_depth(root.bytes) > RTREE_MAX_DEPTH) {
        findings_add(findings, FAULT_ROOT,
                     "the root, node 1, claims a depth of %zu, and SQLite allows %d",
                     rtree_node_depth(root.bytes), RTREE_MAX_DEPTH);
    } else {
        struct tree_facts *tree = &walk->inspection->verdict->tree;
        walk->node_size = root.bytes.size;
        walk->depth = tree->depth = rtree_node_depth(root.bytes);
        tree->capacity = rtree_node_capacity(walk->space, walk->node_size);
        if (tree->capacity > RTREE_MAX_CELLS)
            findings_add(findings, FAULT_ROOT,
                         "the root, node 1, has room for %zu cells; an INSERT past %d would "
                         "corrupt the tree",
                         tree->capacity, RTREE_MAX_CELLS);
    }
    return statement_finish(&row, error);
}

static void release_level(struct level *level) {
    buffer_release(&level->cells);
    buffer_release(&level->parents);
    free(level->order);
}

bool check_tree(struct inspection *inspection, struct error *error) {
    const struct rtree_table *index = &inspection->layer->index;
    struct walk walk = {.inspection = inspection, .name = index->name, .space = index->space};
    size_t slots = conveyor_slots(&inspection->readers->job);
    if (!check_shadow_tables(&walk, error)) return false;
    if (!inspection->findings->counts[FAULT_SHADOW_TABLE] && !read_root(&walk, error)) return false;
    if (!walk.node_size) return true;
    if (!(walk.visits = separate_array(slots, sizeof *walk.visits))) return fail_memory(error);

    inspection->tree_was_walked = walk_levels(&walk, error) && check_strays(&walk, false, error) &&
                                  check_strays(&walk, true, error);
    for (size_t i = 0; i <= walk.depth; i++) release_level(&walk.levels[i]);
    for (size_t i = 0; i < slots; i++) {
        findings_release(&walk.visits[i].findings);
        release_level(&walk.visits[i].children);
        buffer_release(&walk.visits[i].cells);
    }
    free(walk.visits);
    return inspection->tree_was_walked;
}
