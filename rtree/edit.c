/* Inserting and deleting one entry at a time (Guttman, 1984). A node that overflows is halved along
 * the axis that leaves the halves smallest. One that underflows is dissolved, and its cells go back
 * in from the top. */
#include <stdlib.h>

#include "rtree/select.h"
#include "rtree/store.h"

struct edit {
    const struct rtree_store *store;
    struct rtree_space space;
    struct error *error;
    size_t depth, capacity;
    struct rtree_node *path; /* by height; and one more, for a node that is being made */
};

static bool begin(struct edit *edit, const struct rtree_store *store, struct error *error) {
    struct rtree_node root;
    *edit = (struct edit){.store = store, .space = store->space, .error = error};
    if (!rtree_load(store, RTREE_ROOT, &root, error)) return false;
    if (root.size > RTREE_MAX_NODE_SIZE) return fail_damaged_node(error, RTREE_ROOT);
    edit->depth = root.depth;
    edit->capacity = MIN(rtree_node_capacity(store->space, root.size), RTREE_MAX_CELLS);
    if (!(edit->path = malloc((root.depth + 2) * sizeof root))) return fail_memory(error);
    edit->path[root.depth] = root;
    edit->path[root.depth].cells.data = edit->path[root.depth].room;
    return root.cells.count <= edit->capacity || fail_damaged_node(error, RTREE_ROOT);
}

static bool load(const struct edit *edit, int64_t number, size_t height) {
    struct rtree_node *node = &edit->path[height];
    return (number != RTREE_ROOT || fail_damaged_node(edit->error, number)) &&
           rtree_load(edit->store, number, node, edit->error) &&
           (node->size == edit->path[edit->depth].size || fail_damaged_node(edit->error, number));
}

static bool save(const struct edit *edit, struct rtree_node *node) {
    char blob[RTREE_MAX_NODE_SIZE];
    rtree_node_encode(node->cells, node->depth, blob, node->size);
    return edit->store->write(edit->store->context, &node->number, (struct span){blob, node->size},
                              edit->error);
}

static bool link_cells(const struct edit *edit, struct rtree_entries cells, size_t height,
                       int64_t parent) {
    for (size_t i = 0; i < cells.count; i++)
        if (!edit->store->link(edit->store->context, height, rtree_entry_at(cells, i)->key, parent,
                               edit->error))
            return false;
    return true;
}

static void append(struct rtree_node *node, const struct rtree_entry *cell) {
    memcpy(rtree_entry_at(node->cells, node->cells.count++), cell,
           rtree_entry_size(node->cells.space));
}

static struct rtree_entry *find_cell(const struct rtree_node *node, int64_t key) {
    for (size_t i = 0; i < node->cells.count; i++)
        if (rtree_entry_at(node->cells, i)->key == key) return rtree_entry_at(node->cells, i);
    return NULL;
}

static void make_cell_for(const struct rtree_node *node, union rtree_cell *cell) {
    memset(cell, 0, sizeof *cell);
    cell->entry.key = node->number;
    rtree_box_cover(node->cells, cell->entry.box);
}

/* A little of its perimeter is added, so that flat boxes can be told apart too. */
static double bulk(size_t dimensions, const double *box) {
    double volume = 1, sides = 0;
    for (size_t i = 0; i < 2 * dimensions; i += 2)
        volume *= box[i + 1] - box[i], sides += box[i + 1] - box[i];
    return volume + 1e-6 * sides * sides;
}

static int64_t least_enlarged(const struct rtree_node *node, const struct rtree_entry *entry) {
    struct rtree_space space = node->cells.space;
    double added[BOX_MAX_BOUNDS], box[BOX_MAX_BOUNDS], best_growth = INFINITY, best_bulk = INFINITY;
    size_t best = 0;
    rtree_box_values(space, entry->box, added);
    for (size_t i = 0; i < node->cells.count; i++) {
        rtree_box_values(space, rtree_entry_at(node->cells, i)->box, box);
        double before = bulk(space.dimensions, box);
        box_extend(space.dimensions, box, added);
        double growth = bulk(space.dimensions, box) - before;
        if (growth < best_growth || (growth == best_growth && before < best_bulk))
            best = i, best_growth = growth, best_bulk = before;
    }
    return rtree_entry_at(node->cells, best)->key;
}

static double bulk_of(struct rtree_entries cells) {
    union rtree_bound cover[BOX_MAX_BOUNDS] = {0};
    double box[BOX_MAX_BOUNDS] = {0};
    rtree_box_cover(cells, cover);
    rtree_box_values(cells.space, cover, box);
    return bulk(cells.space.dimensions, box);
}

/* Orders the cells so that the first `kept` are one half. */
static void halve(struct rtree_entries cells, size_t kept) {
    size_t best = 0;
    double least = INFINITY;
    for (size_t axis = 0; axis < cells.space.dimensions; axis++) {
        rtree_select(cells, axis, kept);
        double total =
            bulk_of(rtree_slice(cells, 0, kept)) + bulk_of(rtree_slice(cells, kept, cells.count));
        if (total < least) best = axis, least = total;
    }
    rtree_select(cells, best, kept);
}

/* Moves the node's cells from `first` on to a new node, and gives that one's cell. */
static bool move_out(const struct edit *edit, struct rtree_node *node, size_t first, size_t height,
                     union rtree_cell *cell) {
    struct rtree_node *fresh = &edit->path[edit->depth + 1];
    fresh->number = 0;
    fresh->depth = 0;
    fresh->size = node->size;
    fresh->cells = rtree_slice(node->cells, first, node->cells.count);
    node->cells.count = first;
    if (!save(edit, fresh) || !link_cells(edit, fresh->cells, height, fresh->number)) return false;
    make_cell_for(fresh, cell);
    return true;
}

/* The root keeps its number, so both its halves move down a level. */
static bool split_root(const struct edit *edit, struct rtree_node *root) {
    union rtree_cell halves[2];
    if (root->depth == RTREE_MAX_DEPTH) return fail_damaged_node(edit->error, RTREE_ROOT);
    halve(root->cells, root->cells.count / 2);
    if (!move_out(edit, root, root->cells.count / 2, root->depth, &halves[0]) ||
        !move_out(edit, root, 0, root->depth, &halves[1]))
        return false;
    append(root, &halves[0].entry);
    append(root, &halves[1].entry);
    root->depth++;
    return link_cells(edit, root->cells, root->depth, RTREE_ROOT) && save(edit, root);
}

static bool add_cell(const struct edit *edit, size_t height, const struct rtree_entry *cell) {
    append(&edit->path[height], cell);
    return edit->store->link(edit->store->context, height, cell->key, edit->path[height].number,
                             edit->error);
}

/* Saves the path from a node that has changed up to where nothing more does. */
static bool settle(const struct edit *edit, size_t height) {
    for (; height < edit->depth; height++) {
        struct rtree_node *node = &edit->path[height];
        union rtree_cell sibling, own;
        bool overflows = node->cells.count > edit->capacity;
        if (overflows) halve(node->cells, node->cells.count / 2);
        if ((overflows && !(move_out(edit, node, node->cells.count / 2, height, &sibling) &&
                            add_cell(edit, height + 1, &sibling.entry))) ||
            !save(edit, node))
            return false;

        struct rtree_entry *stored = find_cell(node + 1, node->number);
        make_cell_for(node, &own);
        if (!stored) return fail_damaged_node(edit->error, node->number);
        if (!overflows && memcmp(stored, own.room, rtree_entry_size(edit->space)) == 0) return true;
        memcpy(stored, &own, rtree_entry_size(edit->space));
    }
    struct rtree_node *root = &edit->path[edit->depth];
    return root->cells.count > edit->capacity ? split_root(edit, root) : save(edit, root);
}

static bool insert_at(const struct rtree_store *store, const struct rtree_entry *cell,
                      size_t height, struct error *error) {
    struct edit edit;
    bool ok = begin(&edit, store, error) &&
              (height <= edit.depth || fail_damaged_node(error, RTREE_ROOT));
    for (size_t above = edit.depth; ok && above > height; above--)
        ok = (edit.path[above].cells.count || fail_damaged_node(error, edit.path[above].number)) &&
             load(&edit, least_enlarged(&edit.path[above], cell), above - 1);
    ok = ok && add_cell(&edit, height, cell) && settle(&edit, height);
    free(edit.path);
    return ok;
}

bool rtree_insert(const struct rtree_store *store, const struct rtree_entry *entry,
                  struct error *error) {
    return insert_at(store, entry, 0, error);
}

static bool load_path(const struct edit *edit, int64_t leaf) {
    int64_t number = leaf;
    for (size_t height = 0; height < edit->depth; height++)
        if (!load(edit, number, height) ||
            !edit->store->find_parent(edit->store->context, number, &number, edit->error))
            return false;
    return number == RTREE_ROOT || fail_damaged_node(edit->error, leaf);
}

static bool remove_cell(const struct edit *edit, size_t height, int64_t key) {
    struct rtree_node *node = &edit->path[height];
    struct rtree_entry *cell = find_cell(node, key);
    if (!cell) return fail_damaged_node(edit->error, node->number);
    memmove(cell, rtree_entry_at(node->cells, --node->cells.count), rtree_entry_size(edit->space));
    return true;
}

/* A root with one child takes that child's cells. One with none is where the homeless go. */
static bool shorten(const struct edit *edit, size_t homeless_below) {
    struct rtree_node *root = &edit->path[edit->depth], *child = root + 1;
    if (root->cells.count == 0) root->depth = homeless_below ? homeless_below - 1 : 0;
    while (root->depth > 0 && root->depth >= homeless_below && root->cells.count == 1) {
        if (!load(edit, rtree_entry_at(root->cells, 0)->key, edit->depth + 1) ||
            !edit->store->erase(edit->store->context, child->number, edit->error))
            return false;
        root->cells.count = child->cells.count;
        memcpy(root->room, child->room, sizeof root->room);
        if (!link_cells(edit, root->cells, --root->depth, RTREE_ROOT)) return false;
    }
    return save(edit, root);
}

static bool delete_along_path(const struct edit *edit, int64_t key) {
    size_t dissolved = 0;
    if (!remove_cell(edit, 0, key)) return false;
    for (; dissolved < edit->depth &&
           edit->path[dissolved].cells.count < MAX(rtree_node_minimum(edit->capacity), 2);
         dissolved++)
        if (!edit->store->erase(edit->store->context, edit->path[dissolved].number, edit->error) ||
            !remove_cell(edit, dissolved + 1, edit->path[dissolved].number))
            return false;

    size_t homeless_below = dissolved;
    while (homeless_below && !edit->path[homeless_below - 1].cells.count) homeless_below--;
    if (!(dissolved == edit->depth ? shorten(edit, homeless_below) : settle(edit, dissolved)))
        return false;
    for (size_t height = homeless_below; height--;)
        for (size_t i = 0; i < edit->path[height].cells.count; i++)
            if (!insert_at(edit->store, rtree_entry_at(edit->path[height].cells, i), height,
                           edit->error))
                return false;
    return true;
}

bool rtree_delete(const struct rtree_store *store, int64_t key, int64_t leaf, struct error *error) {
    struct edit edit;
    bool ok = begin(&edit, store, error) && load_path(&edit, leaf) && delete_along_path(&edit, key);
    free(edit.path);
    return ok;
}
