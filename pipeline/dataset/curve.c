/* Reading a dataset's features along a Hilbert curve, by the centres of their boxes. Those with one
 * code stay in the order they came, and those with no place are first.
 *
 * A record's key is its code and then as many high bits of its row's number as there is room for.
 */
#include <stdlib.h>

#include "formats/geometry/wkb.h"
#include "pipeline/dataset/dataset.h"

/* The start of a payload, which the row's items follow. */
struct origin {
    uint64_t row;
    int64_t key;
    uint64_t block;
};

struct key_form {
    unsigned row_bits, dropped_bits;
};

static struct key_form key_form_of(const struct dataset *dataset) {
    unsigned needed = bit_width(dataset->contents.rows),
             row_bits = MIN(needed, 62 - 2 * dataset->curve.bits);
    return (struct key_form){row_bits, needed - row_bits};
}

/* One more than the code, or 0. */
static bool find_rank(const struct dataset *dataset, const struct feature *feature, uint64_t *rank,
                      struct error *error) {
    struct geometry_summary summary;
    double box[BOX_MAX_BOUNDS] = {0};
    *rank = 0;
    if (feature->wkb.data) {
        if (!wkb_summarize(feature->wkb, &summary, error)) return false;
        memcpy(box, summary.box, sizeof summary.box);
    } else if (dataset->contents.form != FORM_BOX || !dataset_feature_box(dataset, feature, box)) {
        return true;
    }
    if (!box_is_empty(box))
        *rank = 1 + hilbert_code(&dataset->curve, box[MIN_X] + (box[MAX_X] - box[MIN_X]) / 2,
                                 box[MIN_Y] + (box[MAX_Y] - box[MIN_Y]) / 2);
    return true;
}

static bool sort_block(void *context, struct item item, struct error *error) {
    struct dataset *dataset = context;
    const struct stored_block *block = &dataset->blocks.items[item.number];
    struct key_form form = key_form_of(dataset);
    struct span rows, items;
    const int64_t *keys;
    if (!dataset_fetch_block(dataset, item, &rows, &keys, error)) return false;
    for (size_t i = 0; i < block->row_count; i++) {
        struct origin origin = {block->first_row + i, keys[i], item.number};
        struct feature feature;
        uint64_t rank;
        if (!row_take(&rows, &items)) return fail_damaged_row(error);
        if (!dataset_decode(dataset, item.thread, item.number, items, &feature, error) ||
            !find_rank(dataset, &feature, &rank, error))
            return false;
        char *payload =
            sorter_add(dataset->sorter, item.thread,
                       (int64_t)(rank << form.row_bits | origin.row >> form.dropped_bits),
                       sizeof origin + items.size, error);
        if (!payload) return false;
        memcpy(payload, &origin, sizeof origin);
        memcpy(payload + sizeof origin, items.data, items.size);
    }
    spool_discard(&dataset->row_spool, block->rows);
    return true;
}

static bool count_batch(void *context, struct item item, struct error *error) {
    struct dataset *dataset = context;
    struct sorter_batch batch;
    if (!sorter_load(dataset->sorter, item.thread, item.number, &batch, error)) return false;
    dataset->batch_starts.items[item.number + 1] = batch.count;
    return true;
}

bool dataset_order_by_curve(struct dataset *dataset, uint64_t *batch_count, struct error *error) {
    if (!(dataset->sorter = dataset_new_sorter(
              dataset, 0, (int64_t)1 << (2 * dataset->curve.bits + key_form_of(dataset).row_bits))))
        return fail_memory(error);
    struct conveyor blocks = {.context = dataset,
                              .count = dataset->blocks.count,
                              .work = sort_block,
                              .activity = "sorting rows"};
    if (!conveyor_run(&blocks, dataset->job, error) ||
        !sorter_finish(dataset->sorter, batch_count, error))
        return false;

    for (uint64_t i = 0; i <= *batch_count; i++)
        if (!list_push(&dataset->batch_starts, 0)) return fail_memory(error);
    if (!conveyor_run(
            &(struct conveyor){.context = dataset, .count = *batch_count, .work = count_batch},
            dataset->job, error))
        return false;
    for (uint64_t i = 0; i < *batch_count; i++)
        dataset->batch_starts.items[i + 1] += dataset->batch_starts.items[i];
    return true;
}

static int compare_rows(const void *first, const void *second) {
    uint64_t a = load_le64(((const struct sorted *)first)->payload),
             b = load_le64(((const struct sorted *)second)->payload);
    return (a > b) - (a < b);
}

bool dataset_visit_by_curve(struct dataset *dataset, struct item item, feature_visitor *visit,
                            void *context, struct error *error) {
    int64_t first = (dataset->key_column == NO_COLUMN ? dataset->lowest_key : 1) +
                    (int64_t)dataset->batch_starts.items[item.number];
    struct sorter_batch batch;
    if (!sorter_load(dataset->sorter, item.thread, item.number, &batch, error)) return false;
    for (size_t i = 0, tied_until = 0; i < batch.count; i++) {
        if (i == tied_until) {
            while (++tied_until < batch.count &&
                   batch.records[tied_until].key == batch.records[i].key)
                continue;
            if (tied_until - i > 1)
                qsort(batch.records + i, tied_until - i, sizeof *batch.records, compare_rows);
        }
        sorted_prefetch(batch.records + i, batch.records + batch.count);
        struct span payload = sorted_payload(&batch.records[i]);
        struct origin origin;
        memcpy(&origin, payload.data, sizeof origin);
        struct feature feature = {.key = first + (int64_t)i, .own_key = origin.key};
        if (!dataset_decode(dataset, item.thread, origin.block, span_after(payload, sizeof origin),
                            &feature, error) ||
            !visit(context, &feature, error))
            return false;
    }
    return true;
}
