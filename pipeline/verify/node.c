/* The checks of one node: its blob, its count and its boxes. */
#include <inttypes.h>

#include "pipeline/verify/walk.h"
#include "rtree/check.h"

static const struct rtree_entry *cell_of(const struct sorted *node) {
    return (const void *)node->payload;
}

static void report_box(const struct walk *walk, struct visit *visit, int64_t number, int64_t key,
                       const double *box, const double *parent) {
    size_t dimensions = walk->space.dimensions;
    const char *what = walk->height ? "child" : "id";
    enum rtree_flaw flaw = rtree_check_box(dimensions, box, parent);
    if (flaw == RTREE_NOT_A_NUMBER)
        findings_add(&visit->findings, FAULT_BOX_NAN,
                     "node %" PRId64 ": the box of %s %" PRId64 " has a NaN in it", number, what,
                     key);
    else if (flaw == RTREE_INSIDE_OUT)
        findings_add(&visit->findings, FAULT_BOX_INSIDE_OUT,
                     "node %" PRId64 ": the box of %s %" PRId64
                     " has a minimum above its maximum: %s",
                     number, what, key, box_text(dimensions, box).text);
    else if (flaw == RTREE_OUTSIDE_PARENT)
        findings_add(&visit->findings, FAULT_BOX_OUTSIDE_PARENT,
                     "node %" PRId64 ": the box of %s %" PRId64
                     " is not inside the one that the node's parent gives it",
                     number, what, key);
}

/* Gives the box of all the cells. */
static ALWAYS_INLINE void check_boxes(const struct walk *walk, struct visit *visit,
                                      const struct sorted *node, struct rtree_entries cells,
                                      double *cover) {
    size_t dimensions = cells.space.dimensions;
    double parent[BOX_MAX_BOUNDS], box[BOX_MAX_BOUNDS];
    rtree_box_values(cells.space, cell_of(node)->box, parent);
    box_clear(dimensions, cover);
    for (size_t i = 0; i < cells.count; i++) {
        const struct rtree_entry *cell = rtree_entry_at(cells, i);
        bool is_upright = true;
        rtree_box_values(cells.space, cell->box, box);
        for (size_t k = 0; k < 2 * dimensions; k += 2) is_upright &= box[k] <= box[k + 1];
        if (!is_upright || !box_encloses(dimensions, parent, box))
            report_box(walk, visit, node->key, cell->key, box,
                       node->key == RTREE_ROOT ? NULL : parent);
        box_extend(dimensions, cover, box);
    }
    if (node->key != RTREE_ROOT && cells.count && rtree_is_loose(dimensions, cover, parent))
        findings_add(&visit->findings, NOTE_LOOSE_BOX,
                     "node %" PRId64 ": its parent gives it a box far larger than its cells need",
                     node->key);
}

static void check_count(const struct walk *walk, struct findings *findings, int64_t number,
                        struct span blob) {
    size_t count = rtree_node_count(blob),
           minimum = rtree_node_minimum(walk->inspection->verdict->tree.capacity);
    if (count == 0 && walk->depth > 0)
        findings_add(findings, FAULT_NODE_EMPTY, "node %" PRId64 " is empty", number);
    else if (count == 1 && walk->height > 0)
        findings_add(findings, FAULT_ONLY_CHILD,
                     "node %" PRId64
                     " has only one child, which can make a DELETE corrupt the tree",
                     number);
    else if (count < minimum && number != RTREE_ROOT)
        findings_add(findings, NOTE_UNDERFULL,
                     "node %" PRId64
                     " is underfull: it has %zu cell%s, and SQLite's minimum is %zu",
                     number, count, plural(count), minimum);
    if (number != RTREE_ROOT && rtree_node_depth(blob))
        findings_add(findings, NOTE_DEPTH_FIELD,
                     "node %" PRId64 " has %zu in its depth field, which only the root uses",
                     number, rtree_node_depth(blob));
}

/* Returns how many cells can be read. */
static size_t check_blob(const struct walk *walk, struct findings *findings, int64_t number,
                         struct span blob) {
    size_t readable;
    enum rtree_flaw flaw = rtree_check_blob(walk->space, blob, walk->node_size, &readable);
    if (flaw == RTREE_WRONG_LENGTH)
        findings_add(findings, FAULT_NODE_LENGTH,
                     "node %" PRId64 " is %zu bytes long, and the root %zu", number, blob.size,
                     walk->node_size);
    else if (flaw == RTREE_PAST_ITS_END)
        findings_add(findings, FAULT_CELL_COUNT,
                     "node %" PRId64 " counts %zu cells, and has room for %zu", number,
                     rtree_node_count(blob), rtree_node_capacity(walk->space, blob.size));
    else if (flaw == RTREE_TOO_MANY_CELLS)
        findings_add(findings, FAULT_CELL_COUNT,
                     "node %" PRId64 " has %zu cells, and SQLite reads no more than %d", number,
                     readable, RTREE_MAX_CELLS);
    else
        check_count(walk, findings, number, blob);
    return readable;
}

static ALWAYS_INLINE bool sort_entries(const struct walk *walk, size_t thread, int64_t leaf,
                                       struct rtree_entries cells, struct error *error) {
    size_t size = walk_payload_size(walk);
    for (size_t i = 0; i < cells.count; i++) {
        const struct rtree_entry *cell = rtree_entry_at(cells, i);
        char *payload = sorter_add(walk->inspection->entries, thread, cell->key, size, error);
        if (!payload) return false;
        store_le64(payload, (uint64_t)leaf);
        if (size > sizeof leaf)
            memcpy(payload + sizeof leaf, cell->box, rtree_box_size(cells.space));
    }
    return true;
}

static ALWAYS_INLINE bool visit_cells(const struct walk *walk, struct item item,
                                      const struct sorted *node, struct rtree_entries cells,
                                      struct error *error) {
    struct visit *visit = &walk->visits[item.slot];
    double cover[BOX_MAX_BOUNDS];
    check_boxes(walk, visit, node, cells, cover);
    if (walk->height > 0) {
        buffer_put_span(&visit->children.cells, buffer_span(&visit->cells));
        for (size_t i = 0; i < cells.count; i++)
            buffer_put_le64(&visit->children.parents, (uint64_t)node->key);
        return true;
    }
    if (walk->depth == 0) windows_place(&visit->windows, cells);
    windows_scan(&visit->windows, cells, cover);
    visit->entries += cells.count;
    visit->digest += rtree_digest(cells);
    return sort_entries(walk, item.thread, node->key, cells, error);
}

bool visit_node(const struct walk *walk, struct item item, const struct sorted *node,
                struct sql_value stored, struct error *error) {
    struct visit *visit = &walk->visits[item.slot];
    struct span blob = stored.type == SQL_BLOB ? stored.bytes : SPAN("");
    size_t count = check_blob(walk, &visit->findings, node->key, blob);
    struct rtree_entries cells = {
        walk->space, buffer_resize(&visit->cells, count * rtree_entry_size(walk->space)), count};
    if (!cells.data) return fail_memory(error);
    visit->nodes++;
    if (count) rtree_node_decode(blob, cells);
    return rtree_is_plane(cells.space) ? visit_cells(walk, item, node, rtree_in_plane(cells), error)
                                       : visit_cells(walk, item, node, cells, error);
}
