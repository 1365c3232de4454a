#include "rtree/node.h"

void rtree_node_encode(struct rtree_entries cells, size_t depth, char *node, size_t node_size) {
    store_be16(node, (uint16_t)depth);
    store_be16(node + 2, (uint16_t)cells.count);
    char *at = node + RTREE_NODE_HEADER;
    for (size_t i = 0; i < cells.count; i++) {
        const struct rtree_entry *cell = rtree_entry_at(cells, i);
        store_be64(at, (uint64_t)cell->key);
        at += sizeof cell->key;
        for (size_t k = 0; k < 2 * cells.space.dimensions; k++, at += 4)
            store_be32(at, cell->box[k].bits);
    }
    memset(at, 0, (size_t)(node + node_size - at));
}

void rtree_node_decode(struct span node, struct rtree_entries cells) {
    const char *at = node.data + RTREE_NODE_HEADER;
    for (size_t i = 0; i < cells.count; i++) {
        struct rtree_entry *cell = rtree_entry_at(cells, i);
        cell->key = (int64_t)load_be64(at);
        at += sizeof cell->key;
        for (size_t k = 0; k < 2 * cells.space.dimensions; k++, at += 4)
            cell->box[k].bits = load_be32(at);
    }
}
