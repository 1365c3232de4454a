#include "rtree/check.h"
#include "rtree/store.h"

/* Nodes are counted only once a search has read this many, as few searches do. */
enum { UNCOUNTED_READS = 4096 };

bool rtree_load(const struct rtree_store *store, int64_t number, struct rtree_node *node,
                struct error *error) {
    struct span blob;
    size_t count;
    if (!store->read(store->context, number, &blob, error)) return false;
    if (blob.size < RTREE_MIN_NODE_SIZE ||
        rtree_check_blob(store->space, blob, blob.size, &count) != RTREE_SOUND ||
        (number == RTREE_ROOT && rtree_node_depth(blob) > RTREE_MAX_DEPTH))
        return fail_damaged_node(error, number);
    node->number = number;
    node->depth = number == RTREE_ROOT ? rtree_node_depth(blob) : 0;
    node->size = blob.size;
    node->cells = (struct rtree_entries){store->space, node->room, count};
    rtree_node_decode(blob, node->cells);
    return true;
}

struct search {
    const struct rtree_store *store;
    const double *window;
    size_t height;
    rtree_visitor *visit;
    void *context;
    uint64_t reads, most_reads;
    struct error *error;
};

/* Bit i says whether cell i meets the window. */
static ALWAYS_INLINE uint64_t cells_meeting(struct rtree_entries cells, const double *window) {
    uint64_t met = 0;
    for (size_t i = 0; i < cells.count; i++) {
        double box[BOX_MAX_BOUNDS] = {0};
        rtree_box_values(cells.space, rtree_entry_at(cells, i)->box, box);
        met |= (uint64_t)box_meets(cells.space.dimensions, box, window) << i;
    }
    return met;
}

static bool search_below(struct search *search, int64_t number, size_t height) {
    const struct rtree_store *store = search->store;
    struct rtree_node node;
    if (++search->reads == UNCOUNTED_READS &&
        !store->count_nodes(store->context, &search->most_reads, search->error))
        return false;
    if (search->reads > search->most_reads || (number == RTREE_ROOT && search->reads > 1))
        return fail_damaged_node(search->error, number);
    if (!rtree_load(store, number, &node, search->error)) return false;
    if (number == RTREE_ROOT) height = node.depth;
    if (height < search->height) return true;

    uint64_t met = rtree_is_plane(store->space)
                       ? cells_meeting(rtree_in_plane(node.cells), search->window)
                       : cells_meeting(node.cells, search->window);
    for (; met; met &= met - 1) {
        const struct rtree_entry *cell = rtree_entry_at(node.cells, (size_t)__builtin_ctzll(met));
        if (!(height == search->height ? search->visit(search->context, cell, search->error)
                                       : search_below(search, cell->key, height - 1)))
            return false;
    }
    return true;
}

bool rtree_search(const struct rtree_store *store, const double *window, size_t height,
                  rtree_visitor *visit, void *context, struct error *error) {
    struct search search = {store, window, height, visit, context, 0, UNCOUNTED_READS, error};
    return search_below(&search, RTREE_ROOT, 0);
}
