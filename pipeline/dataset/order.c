/* Reading a dataset's features in key order. Where the keys do not ascend, each row goes through a
 * sorter, with the number of its block before it. */
#include <stdlib.h>

#include "formats/core/coordinate.h"
#include "pipeline/dataset/dataset.h"

/* Small blocks are joined into batches of this much, as each batch ends in a part-filled page. */
#define BATCH_BYTES (768 * KIB)

bool dataset_fetch_block(const struct dataset *dataset, struct item item, struct span *rows,
                         const int64_t **keys, struct error *error) {
    const struct stored_block *block = &dataset->blocks.items[item.number];
    struct dataset_hand *hand = &dataset->hands[item.thread];
    return dataset_block_keys(dataset, hand, block, keys, error) &&
           spool_fetch(&dataset->row_spool, &hand->spool, block->rows, &hand->rows, rows, error);
}

bool dataset_visit_block(const struct dataset *dataset, struct item block, feature_visitor *visit,
                         void *context, struct error *error) {
    struct span rows, items;
    const int64_t *keys;
    if (!dataset_fetch_block(dataset, block, &rows, &keys, error)) return false;
    for (size_t i = 0; i < dataset->blocks.items[block.number].row_count; i++) {
        struct feature feature = {.key = keys[i]};
        if (!row_take(&rows, &items)) return fail_damaged_row(error);
        if (!dataset_decode(dataset, block.thread, block.number, items, &feature, error) ||
            !visit(context, &feature, error))
            return false;
    }
    return !rows.size || fail_damaged_row(error);
}

static bool sort_block(void *context, struct item item, struct error *error) {
    struct dataset *dataset = context;
    struct span rows, items;
    const int64_t *keys;
    if (!dataset_fetch_block(dataset, item, &rows, &keys, error)) return false;
    for (size_t i = 0; i < dataset->blocks.items[item.number].row_count; i++) {
        if (!row_take(&rows, &items)) return fail_damaged_row(error);
        char *payload =
            sorter_add(dataset->sorter, item.thread, keys[i], sizeof(uint32_t) + items.size, error);
        if (!payload) return false;
        store_le32(payload, (uint32_t)item.number);
        memcpy(payload + sizeof(uint32_t), items.data, items.size);
    }
    spool_discard(&dataset->row_spool, dataset->blocks.items[item.number].rows);
    return true;
}

struct sorter *dataset_new_sorter(const struct dataset *dataset, int64_t lowest, int64_t highest) {
    struct sorter_guess guess = {lowest, highest, 12 * dataset->contents.rows};
    for (size_t i = 0; i < dataset->blocks.count; i++)
        guess.bytes += dataset->blocks.items[i].rows.size;
    return sorter_new(dataset->job, SORTER_ANY_SIZE, guess);
}

static bool sort_rows(struct dataset *dataset, uint64_t *batch_count, struct error *error) {
    if (!(dataset->sorter = dataset_new_sorter(dataset, dataset->lowest_key, dataset->highest_key)))
        return fail_memory(error);
    struct conveyor blocks = {.context = dataset,
                              .count = dataset->blocks.count,
                              .work = sort_block,
                              .activity = "sorting rows"};
    return conveyor_run(&blocks, dataset->job, error) &&
           sorter_finish(dataset->sorter, batch_count, error);
}

static bool join_blocks(struct dataset *dataset, uint64_t *batch_count, struct error *error) {
    size_t bytes = BATCH_BYTES;
    for (size_t i = 0; i < dataset->blocks.count; bytes += dataset->blocks.items[i++].rows.size) {
        if (bytes < BATCH_BYTES) continue;
        if (!list_push(&dataset->batch_starts, i)) return fail_memory(error);
        bytes = 0;
    }
    *batch_count = dataset->batch_starts.count;
    return list_push(&dataset->batch_starts, dataset->blocks.count) || fail_memory(error);
}

bool dataset_order(struct dataset *dataset, uint64_t *batch_count, struct error *error) {
    bool ok = dataset->batch_count ||
              (dataset->curve.bits    ? dataset_order_by_curve
               : dataset->keys_ascend ? join_blocks
                                      : sort_rows)(dataset, &dataset->batch_count, error);
    *batch_count = dataset->batch_count;
    return ok;
}

static bool visit_sorted(struct dataset *dataset, struct item item, feature_visitor *visit,
                         void *context, struct error *error) {
    struct sorter_batch batch;
    if (!sorter_load(dataset->sorter, item.thread, item.number, &batch, error)) return false;
    for (size_t i = 0; i < batch.count; i++) {
        sorted_prefetch(batch.records + i, batch.records + batch.count);
        struct span payload = sorted_payload(&batch.records[i]);
        struct feature feature = {.key = batch.records[i].key};
        if (!dataset_decode(dataset, item.thread, load_le32(payload.data),
                            span_after(payload, sizeof(uint32_t)), &feature, error) ||
            !visit(context, &feature, error))
            return false;
    }
    return true;
}

static bool visit_blocks(struct dataset *dataset, struct item batch, feature_visitor *visit,
                         void *context, struct error *error) {
    const size_t *starts = &dataset->batch_starts.items[batch.number];
    struct item block = batch;
    for (block.number = starts[0]; block.number < starts[1]; block.number++) {
        if (!dataset_visit_block(dataset, block, visit, context, error)) return false;
        if (dataset->is_last_reading)
            spool_discard(&dataset->row_spool, dataset->blocks.items[block.number].rows);
    }
    return true;
}

bool dataset_visit_batch(struct dataset *dataset, struct item batch, feature_visitor *visit,
                         void *context, struct error *error) {
    if (!dataset->sorter) return visit_blocks(dataset, batch, visit, context, error);
    bool ok = (dataset->curve.bits ? dataset_visit_by_curve : visit_sorted)(dataset, batch, visit,
                                                                            context, error);
    if (dataset->is_last_reading) sorter_discard(dataset->sorter, batch.number);
    return ok;
}

void dataset_end_order(struct dataset *dataset) {
    sorter_free(dataset->sorter);
    dataset->sorter = NULL;
    dataset->batch_count = 0;
    spool_release(&dataset->row_spool);
    free(dataset->batch_starts.items);
    memset(&dataset->batch_starts, 0, sizeof dataset->batch_starts);
}

bool dataset_feature_box(const struct dataset *dataset, const struct feature *feature,
                         double *box) {
    for (size_t i = 0; i < 2 * dataset->contents.dimensions; i++)
        if (isnan(box[i] = bound_of_value(&feature->values[dataset->bound_columns[i]])))
            return false;
    return true;
}

bool dataset_feature_wkb(const struct dataset *dataset, const struct feature *feature,
                         struct geometry_builder *room, struct span *wkb, struct error *error) {
    double box[BOX_MAX_BOUNDS];
    *wkb = feature->wkb;
    if (dataset->contents.form != FORM_BOX || dataset->contents.dimensions != 2 ||
        !dataset_feature_box(dataset, feature, box))
        return true;
    builder_clear(room);
    builder_rectangle(room, box);
    *wkb = buffer_span(&room->wkb);
    return buffer_check(&room->wkb, error);
}
