#include "pipeline/index/leaves.h"

#include <inttypes.h>
#include <stdlib.h>

#include "pipeline/runtime/interrupt.h"
#include "pipeline/tree/stored.h"
#include "rtree/check.h"

enum { BATCH_ENTRIES = 16384 };

/* A set of keys, as far as it takes to tell two apart. */
struct key_sum {
    uint64_t count, sum;
};

struct harvest {
    struct stored_tree tree;
    LIST(int64_t) leaves;
    struct rtree_node node;
    bool only_mapped;
    struct key_sum found;
    struct entry_store *store;
    size_t unsealed;
    uint64_t digest;
};

typedef bool entry_taker(struct harvest *harvest, const struct rtree_entry *entry,
                         struct error *error);

static void add_key(struct key_sum *keys, int64_t key) {
    keys->count++;
    keys->sum += mix64(~(uint64_t)key);
}

static bool list_leaf(void *context, const struct rtree_entry *cell, struct error *error) {
    return list_push(&((struct harvest *)context)->leaves, cell->key) || fail_memory(error);
}

static bool list_leaves(struct harvest *harvest, struct error *error) {
    const struct rtree_store *store = &harvest->tree.store;
    return rtree_load(store, RTREE_ROOT, &harvest->node, error) &&
           (harvest->node.depth ? rtree_search(store, EVERYWHERE, 1, list_leaf, harvest, error)
                                : list_leaf(harvest, &(struct rtree_entry){RTREE_ROOT}, error));
}

static bool take_each(struct harvest *harvest, entry_taker *take, struct error *error) {
    for (size_t i = 0; i < harvest->leaves.count; i++) {
        if (!interrupt_check(error) ||
            !rtree_load(&harvest->tree.store, harvest->leaves.items[i], &harvest->node, error))
            return false;
        for (size_t k = 0; k < harvest->node.cells.count; k++) {
            const struct rtree_entry *entry = rtree_entry_at(harvest->node.cells, k);
            int64_t leaf = 1;
            if (harvest->only_mapped &&
                !stored_tree_find_leaf(&harvest->tree, entry->key, &leaf, error))
                return false;
            if (leaf && !take(harvest, entry, error)) return false;
        }
    }
    return true;
}

static bool count_entry(struct harvest *harvest, const struct rtree_entry *entry,
                        struct error *error) {
    (void)error;
    add_key(&harvest->found, entry->key);
    return true;
}

static bool seal(struct harvest *harvest, struct error *error) {
    harvest->unsealed = 0;
    return entry_store_seal(harvest->store, (struct item){0}, error) &&
           entry_store_hand_in(harvest->store, (struct item){0}, error);
}

static bool store_entry(struct harvest *harvest, const struct rtree_entry *entry,
                        struct error *error) {
    struct rtree_space space = harvest->store->space;
    double box[BOX_MAX_BOUNDS];
    rtree_box_values(space, entry->box, box);
    if (rtree_check_box(space.dimensions, box, NULL) != RTREE_SOUND)
        return fail_data(error, "the box of id %" PRId64 " is damaged", entry->key);
    return entry_store_add(harvest->store, (struct item){0}, entry->key, box, error) &&
           (++harvest->unsealed < BATCH_ENTRIES || seal(harvest, error));
}

/* Fails with an ERROR_DATA unless the leaves have just the keys that T_rowid has. */
static bool check_keys(struct harvest *harvest, struct error *error) {
    struct key_sum mapped = {0};
    if (!list_leaves(harvest, error) || !take_each(harvest, count_entry, error)) return false;
    struct statement rows = statement_prepare(harvest->tree.database,
                                              "SELECT rowid FROM \"%w_rowid\" WHERE nodeno NOTNULL",
                                              harvest->tree.name);
    while (statement_next(&rows)) add_key(&mapped, statement_integer(&rows, 0));
    return statement_finish(&rows, error) &&
           ((mapped.count == harvest->found.count && mapped.sum == harvest->found.sum) ||
            fail_data(error, "its leaves and its list of keys differ"));
}

static const struct rtree_entry *find_entry(const struct rtree_node *node, int64_t key) {
    for (size_t i = 0; i < node->cells.count; i++)
        if (rtree_entry_at(node->cells, i)->key == key) return rtree_entry_at(node->cells, i);
    return NULL;
}

static bool map_entry(struct harvest *harvest, const struct rtree_entry *entry,
                      struct error *error) {
    return harvest->tree.store.link(&harvest->tree, 0, entry->key, harvest->node.number, error);
}

/* Whether a damaged root calls nodes leaves that have nodes below them, whose numbers would pass
 * for keys. */
static bool check_depth(struct harvest *harvest, struct error *error) {
    for (size_t i = 0; i < harvest->leaves.count; i++) {
        if (!rtree_load(&harvest->tree.store, harvest->leaves.items[i], &harvest->node, error))
            return false;
        struct error none;
        int64_t parent;
        if (harvest->node.cells.count &&
            harvest->tree.store.find_parent(
                &harvest->tree, rtree_entry_at(harvest->node.cells, 0)->key, &parent, &none) &&
            parent == harvest->node.number &&
            rtree_entry_at(harvest->node.cells, 0)->key != harvest->node.number)
            return fail_damaged_node(error, RTREE_ROOT);
    }
    return true;
}

/* T_rowid is first completed from whatever the root leads to, and then says where each key is. */
static bool salvage(struct harvest *harvest, struct error *error) {
    if (!(check_depth(harvest, error) && take_each(harvest, map_entry, error)) &&
        error->kind != ERROR_DATA)
        return false;
    struct statement rows = statement_prepare(
        harvest->tree.database, "SELECT rowid, nodeno FROM \"%w_rowid\" ORDER BY 2, 1",
        harvest->tree.name);
    bool ok = true;
    for (bool is_loaded = false; ok && statement_next(&rows); is_loaded = true) {
        int64_t key = statement_integer(&rows, 0), leaf = statement_integer(&rows, 1);
        ok = (is_loaded && leaf == harvest->node.number) ||
             rtree_load(&harvest->tree.store, leaf, &harvest->node, error);
        const struct rtree_entry *entry = ok ? find_entry(&harvest->node, key) : NULL;
        if (!entry && (ok || error->kind == ERROR_DATA))
            error_set(error, ERROR_DATA, "the box of id %" PRId64 " is lost", key);
        ok = entry && store_entry(harvest, entry, error);
    }
    return statement_finish(&rows, error) && ok;
}

static void release(struct harvest *harvest) {
    stored_tree_release(&harvest->tree);
    free(harvest->leaves.items);
}

bool leaves_read(const struct rtree_table *index, enum leaf_reading reading,
                 const struct database *database, struct entry_store *store, struct error *error) {
    struct harvest harvest = {.only_mapped = reading == LEAVES_STILL_MAPPED, .store = store};
    bool ok =
        stored_tree_init(&harvest.tree, index, database, error) &&
        (check_keys(&harvest, error) ? take_each(&harvest, store_entry, error)
                                     : reading == LEAVES_SALVAGED && error->kind == ERROR_DATA &&
                                           salvage(&harvest, error)) &&
        seal(&harvest, error);
    release(&harvest);
    if (ok || error->kind != ERROR_DATA) return ok;
    error_append(error, reading == LEAVES_SALVAGED ? ", and there is no table to rebuild it from"
                                                   : "; try 'spx index' first");
    return fail_at(error, "%s: '%s'", database->name, index->name);
}

static bool digest_entry(struct harvest *harvest, const struct rtree_entry *entry,
                         struct error *error) {
    (void)error;
    harvest->digest +=
        rtree_digest((struct rtree_entries){harvest->tree.store.space, (char *)entry, 1});
    return true;
}

bool leaves_digest(const struct rtree_table *index, const struct database *database,
                   uint64_t *digest, struct error *error) {
    struct harvest harvest = {0};
    bool ok = stored_tree_init(&harvest.tree, index, database, error) &&
              list_leaves(&harvest, error) && take_each(&harvest, digest_entry, error);
    *digest = harvest.digest;
    release(&harvest);
    return ok;
}
