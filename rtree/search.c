#include "rtree/check.h"
#include "rtree/store.h"

/* Nodes are counted only once a search has read this many, as few searches do. */
enum { UNCOUNTED_READS = 4096 };

/* Reads a node's blob, and fills in all but its cells. */
static bool read_node(const struct rtree_store *store, int64_t number, struct rtree_node *node,
                      struct span *blob, struct error *error) {
    size_t count;
    if (!store->read(store->context, number, blob, error)) return false;
    if (blob->size < RTREE_MIN_NODE_SIZE ||
        rtree_check_blob(store->space, *blob, blob->size, &count) != RTREE_SOUND ||
        (number == RTREE_ROOT && rtree_node_depth(*blob) > RTREE_MAX_DEPTH))
        return fail_damaged_node(error, number);
    node->number = number;
    node->depth = number == RTREE_ROOT ? rtree_node_depth(*blob) : 0;
    node->size = blob->size;
    node->cells = (struct rtree_entries){store->space, node->room, count};
    return true;
}

bool rtree_load(const struct rtree_store *store, int64_t number, struct rtree_node *node,
                struct error *error) {
    struct span blob;
    if (!read_node(store, number, node, &blob, error)) return false;
    rtree_node_decode(blob, node->cells);
    return true;
}

static ALWAYS_INLINE bool stored_box_meets(struct rtree_space space, const char *box,
                                           const double *window) {
#pragma GCC unroll 2
    for (size_t i = 0; i < 2 * space.dimensions; i += 2) {
        union rtree_bound low = {.bits = load_be32(box + sizeof low * i)},
                          high = {.bits = load_be32(box + sizeof low * (i + 1))};
        if (!(rtree_value(space, low) <= window[i + 1] && window[i] <= rtree_value(space, high)))
            return false;
    }
    return true;
}

/* Decodes only the cells that meet the window, as most do not. Returns how many do. */
static ALWAYS_INLINE size_t decode_meeting(struct span blob, struct rtree_entries cells,
                                           const double *window) {
    size_t met = 0;
    for (size_t i = 0; i < cells.count; i++) {
        struct span rest = span_after(blob, i * rtree_entry_size(cells.space));
        if (!stored_box_meets(cells.space, rest.data + RTREE_NODE_HEADER + sizeof(int64_t), window))
            continue;
        rtree_node_decode(rest, rtree_slice(cells, met, met + 1));
        met++;
    }
    return met;
}

void rtree_walk_start(struct rtree_walk *walk, const struct rtree_store *store,
                      const double *window, size_t height) {
    walk->store = store;
    walk->window = window;
    walk->height = height;
    walk->reads = 0;
    walk->most_reads = UNCOUNTED_READS;
    walk->pending = 1;
    walk->numbers[0] = RTREE_ROOT;
}

static bool count_read(struct rtree_walk *walk, int64_t number, struct error *error) {
    if (++walk->reads == UNCOUNTED_READS &&
        !walk->store->count_nodes(walk->store->context, &walk->most_reads, error))
        return false;
    return (walk->reads <= walk->most_reads && (number != RTREE_ROOT || walk->reads == 1)) ||
           fail_damaged_node(error, number);
}

bool rtree_walk_step(struct rtree_walk *walk, rtree_visitor *visit, void *context,
                     struct error *error) {
    int64_t number = walk->numbers[--walk->pending];
    struct rtree_node node;
    struct span blob;
    if (!count_read(walk, number, error) || !read_node(walk->store, number, &node, &blob, error))
        return false;
    size_t height = number == RTREE_ROOT ? node.depth : walk->heights[walk->pending];
    size_t met = rtree_is_plane(node.cells.space)
                     ? decode_meeting(blob, rtree_in_plane(node.cells), walk->window)
                     : decode_meeting(blob, node.cells, walk->window);
    for (size_t i = 0; height == walk->height && i < met; i++)
        if (!visit(context, rtree_entry_at(node.cells, i), error)) return false;
    for (; height > walk->height && met; walk->pending++) {
        walk->numbers[walk->pending] = rtree_entry_at(node.cells, --met)->key;
        walk->heights[walk->pending] = (uint8_t)(height - 1);
    }
    return true;
}

bool rtree_search(const struct rtree_store *store, const double *window, size_t height,
                  rtree_visitor *visit, void *context, struct error *error) {
    struct rtree_walk walk;
    rtree_walk_start(&walk, store, window, height);
    while (walk.pending)
        if (!rtree_walk_step(&walk, visit, context, error)) return false;
    return true;
}
