/* Writes a layer's index from its dataset. */
#include "formats/geometry/wkb.h"
#include "pipeline/build/encoder.h"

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
    struct dataset *dataset = context;
    const struct stored_block *block = &dataset->blocks.items[item.number];
    struct dataset_hand *hand = &dataset->hands[item.thread];
    const int64_t *keys;
    struct span boxes;
    if (!dataset_block_keys(dataset, hand, block, &keys, error) ||
        !spool_fetch(&dataset->spool, &hand->spool, block->boxes, &hand->boxes, &boxes, error))
        return false;
    size_t count = rtree_is_plane(entries.space) ? copy_boxed(boxes, keys, rtree_in_plane(entries))
                                                 : copy_boxed(boxes, keys, entries);
    spool_discard(&dataset->spool, block->boxes);
    return count == entries.count || fail_damaged_row(error);
}

/* The boxes that came with the rows, which are float32 already. */
static struct entry_source boxes_of(struct dataset *dataset) {
    struct entry_source source = {.context = dataset,
                                  .batch_count = dataset->blocks.count,
                                  .batch_size = boxed_count,
                                  .load = load_boxes,
                                  .lowest_key = dataset->lowest_key,
                                  .highest_key = dataset->highest_key};
    memcpy(source.extent, dataset->contents.extent, sizeof source.extent);
    return source;
}

struct making {
    const struct loading *loading;
    feature_visitor *add;
    struct entry_store *store;
};

static bool make_batch(void *context, struct item item, struct error *error) {
    const struct making *making = context;
    struct encoder *encoder = &making->loading->encoders[item.thread];
    encoder->entries = making->store;
    encoder->item = item;
    return dataset_visit_batch(making->loading->dataset, item, making->add, encoder, error) &&
           entry_store_seal(making->store, item, error);
}

static bool hand_in(void *context, struct item item, struct error *error) {
    return entry_store_hand_in(((const struct making *)context)->store, item, error);
}

bool encoders_make_entries(const struct loading *loading, feature_visitor *add,
                           struct entry_store *store, struct error *error) {
    struct conveyor batches = {.context = &(struct making){loading, add, store},
                               .work = make_batch,
                               .deliver = hand_in,
                               .activity = "finding boxes"};
    return dataset_order(loading->dataset, &batches.count, error) &&
           conveyor_run(&batches, loading->dataset->job, error);
}

/* An int32 holds numbers that a float32 does not, and rows along a curve have new keys; so their
 * boxes are made from the rows themselves. */
static bool add_exact_box(void *context, const struct feature *feature, struct error *error) {
    const struct encoder *encoder = context;
    const struct dataset *dataset = encoder->loading->dataset;
    struct geometry_summary summary;
    double box[BOX_MAX_BOUNDS];
    if (dataset->contents.form == FORM_BOX)
        return !dataset_feature_box(dataset, feature, box) ||
               entry_store_add(encoder->entries, encoder->item, feature->key, box, error);
    return !feature->wkb.data ||
           (wkb_summarize(feature->wkb, &summary, error) &&
            (box_is_empty(summary.box) ||
             entry_store_add(encoder->entries, encoder->item, feature->key, summary.box, error)));
}

bool loading_find_boxes(const struct loading *loading, struct entry_store *store,
                        struct error *error) {
    return encoders_make_entries(loading, add_exact_box, store, error);
}

static bool put_aux(void *context, const struct feature *feature, struct error *error) {
    struct encoder *encoder = context;
    encoder_put_fields(encoder, feature, encoder->loading->aux, encoder->values + 1);
    return aux_writer_put(encoder->aux, feature->key, encoder->values, error);
}

static bool make_aux(void *context, struct item item, struct aux_writer *writer,
                     struct error *error) {
    const struct loading *loading = context;
    loading->encoders[item.thread].aux = writer;
    return dataset_visit_batch(loading->dataset, item, put_aux, &loading->encoders[item.thread],
                               error);
}

static bool needs_exact_boxes(const struct loading *loading) {
    return loading->plan.layer.index.space.integer || loading->dataset->curve.bits;
}

bool loading_index_reads_rows(const struct loading *loading) {
    return loading->plan.layer.index.name && (needs_exact_boxes(loading) || loading->aux.count);
}

bool loading_write_index(struct loading *loading, uint64_t *digest, struct error *error) {
    struct dataset *dataset = loading->dataset;
    const struct rtree_table *index = &loading->plan.layer.index;
    struct entry_source boxes = boxes_of(dataset);
    struct entry_store exact = {0};
    struct aux_source aux = {.context = loading, .make_batch = make_aux};
    bool reads_rows = needs_exact_boxes(loading);
    struct tree_order order = {index, reads_rows ? &exact.source : &boxes,
                               index->aux_count ? &aux : NULL, false};

    bool ok = !reads_rows || (entry_store_init(&exact, index->space, dataset->job, error) &&
                              loading_find_boxes(loading, &exact, error));
    dataset->is_last_reading = true;
    if (!order.aux) dataset_end_order(dataset);
    ok = ok && (!order.aux || dataset_order(dataset, &aux.batch_count, error)) &&
         tree_write(loading->sink, order, dataset->job, digest, error);
    entry_store_release(&exact);
    return ok;
}
