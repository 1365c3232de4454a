/* Writes a layer's index from the boxes that came with its dataset. */
#include "pipeline/build/loading.h"
#include "pipeline/build/tree_writer.h"

static size_t boxed_count(void *context, uint64_t batch) {
    const struct dataset *dataset = context;
    return dataset->blocks.items[batch].boxed_count;
}

static ALWAYS_INLINE size_t copy_boxed(struct span boxes, const int64_t *keys,
                                       struct rtree_entries entries) {
    size_t box_size = rtree_box_size(entries.space), count = 0;
    for (const char *box = boxes.data; box < span_end(boxes); box += box_size, keys++) {
        if (isnan(load_float(box)) || count++ >= entries.count) continue;
        struct rtree_entry *entry = rtree_entry_at(entries, count - 1);
        entry->key = *keys;
        memcpy(entry->box, box, box_size);
    }
    return count;
}

static bool load_boxes(void *context, struct item item, struct rtree_entries entries,
                       struct error *error) {
    const struct dataset *dataset = context;
    const struct stored_block *block = &dataset->blocks.items[item.number];
    struct dataset_hand *hand = &dataset->hands[item.thread];
    const int64_t *keys;
    struct span boxes;
    if (!dataset_block_keys(dataset, hand, block, &keys, error) ||
        !spool_fetch(&dataset->spool, &hand->spool, block->boxes, &hand->boxes, &boxes, error))
        return false;
    size_t count = rtree_is_plane(entries.space) ? copy_boxed(boxes, keys, rtree_in_plane(entries))
                                                 : copy_boxed(boxes, keys, entries);
    return count == entries.count || fail_damaged_row(error);
}

bool loading_write_index(struct loading *loading, uint64_t *digest, struct error *error) {
    struct dataset *dataset = loading->dataset;
    struct entry_source source = {.context = dataset,
                                  .batch_count = dataset->blocks.count,
                                  .batch_size = boxed_count,
                                  .load = load_boxes,
                                  .lowest_key = dataset->lowest_key,
                                  .highest_key = dataset->highest_key};
    memcpy(source.extent, dataset->contents.extent, sizeof source.extent);
    return tree_write(loading->sink, &loading->plan.layer.index, &source, dataset->job, digest,
                      error);
}
