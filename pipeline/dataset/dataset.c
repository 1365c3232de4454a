#include "pipeline/dataset/dataset.h"

#include <stdlib.h>

/* A block between its being stored, on any thread, and its turn to join the dataset. */
struct arrival {
    SEPARATE struct block block;
    struct stored_block stored;
    struct buffer runs;
};

static bool store_block(void *context, struct item item, struct span bytes, struct error *error) {
    struct dataset *dataset = context;
    struct arrival *arrival = &dataset->arrivals[item.slot];
    struct dataset_hand *hand = &dataset->hands[item.thread];
    const struct block *block = &arrival->block;
    struct stored_block *stored = &arrival->stored;
    if (!block_open(bytes, &arrival->block, error)) return false;
    *stored = (struct stored_block){.row_count = block->contents.rows,
                                    .boxed_count = block->contents.boxed_rows,
                                    .dimensions = block->contents.dimensions,
                                    .column_count = block->column_count};
    arrival->runs.size = 0;
    return (!dataset->wants_key ||
            dataset_find_runs(dataset, hand, block, &arrival->runs, error)) &&
           (!dataset->keeps_rows ||
            spool_put(&dataset->row_spool, &hand->spool, block->rows, &stored->rows, error)) &&
           (!dataset->keeps_boxes ||
            spool_put(&dataset->spool, &hand->spool, block->boxes, &stored->boxes, error));
}

/* A declared type survives only if every input that has the column declares it. */
static void merge_traits(struct column *into, const struct column *from) {
    if (!text_equals_folded(into->declared_type, from->declared_type)) into->declared_type.size = 0;
    into->traits |= from->traits;
    into->bounds |= from->bounds;
}

static bool merge_column(struct dataset *dataset, struct column column, uint16_t *place,
                         struct error *error) {
    struct column_set *columns = &dataset->columns;
    size_t index = column_set_find(columns, column.name, column.ordinal);
    if (column.ordinal <= 1 && span_is(column.name, "id"))
        dataset->ids_in_source |= 1U << column.ordinal;
    *place = (uint16_t)(index == NO_COLUMN ? columns->count : index);
    if (index != NO_COLUMN) return merge_traits(&columns->items[index], &column), true;

    column.name.data = pool_copy(&dataset->pool, column.name);
    column.declared_type.data = pool_copy(&dataset->pool, column.declared_type);
    return pool_check(&dataset->pool, error) && column_set_add(columns, column, error);
}

/* Neighbouring blocks mostly have the same columns, and then share one list of places. */
static bool place_columns(struct dataset *dataset, const struct block *block,
                          struct stored_block *stored, struct error *error) {
    const struct stored_block *last =
        dataset->blocks.count ? &dataset->blocks.items[dataset->blocks.count - 1] : NULL;
    struct cursor columns = {.rest = block->columns};
    uint16_t places[LIMIT_COLUMNS];
    size_t size = block->column_count * sizeof *places;
    for (size_t i = 0; i < block->column_count; i++)
        if (!merge_column(dataset, block_take_column(&columns), &places[i], error)) return false;

    bool is_as_last = last && last->column_count == block->column_count &&
                      memcmp(last->places, places, size) == 0;
    stored->places = is_as_last ? last->places : pool_array(&dataset->pool, size, 1);
    if (!stored->places) return fail_memory(error);
    memcpy(stored->places, places, size);
    return true;
}

static bool add_block(void *context, struct item item, struct error *error) {
    struct dataset *dataset = context;
    struct arrival *arrival = &dataset->arrivals[item.slot];
    struct stored_block stored = arrival->stored;
    stored.first_row = dataset->contents.rows;
    dataset->source_has_geometry |= arrival->block.contents.boxed_rows > 0;
    if (!contents_add(&dataset->contents, &arrival->block.contents, error) ||
        !place_columns(dataset, &arrival->block, &stored, error))
        return false;
    if (!stored.row_count) return true;

    stored.run_count = arrival->runs.size / sizeof *stored.runs;
    if (stored.run_count && !(stored.runs = pool_array(&dataset->pool, arrival->runs.size, 1)))
        return fail_memory(error);
    for (size_t i = 0; i < stored.run_count; i++) {
        memcpy(&stored.runs[i], arrival->runs.data + i * sizeof *stored.runs, sizeof *stored.runs);
        stored.runs[i].column = stored.places[stored.runs[i].column];
    }
    return list_push(&dataset->blocks, stored) || fail_memory(error);
}

/* An input without a single coordinate has no say in the reference system. */
static bool end_source(void *context, const struct source *source, struct error *error) {
    struct dataset *dataset = context;
    struct source *merged = &dataset->source;
    bool is_first = dataset->source_count++ == 0;
    if (is_first) {
        merged->name = pool_copy(&dataset->pool, span_of(source->name));
        merged->geometry_type = pool_copy(&dataset->pool, span_of(source->geometry_type));
    }
    if (strcmp(merged->geometry_type, source->geometry_type) != 0) merged->geometry_type = "";
    if (dataset->srs_is_settled && dataset->source_has_geometry &&
        !srs_equals(&merged->srs, &source->srs))
        return fail_data(error,
                         "the reference system of input %zu is %s, and of those before it %s; give "
                         "ingest --to-srs, or --srs",
                         dataset->source_count, srs_label(&source->srs).text,
                         srs_label(&merged->srs).text);
    if (!dataset->srs_is_settled && (is_first || dataset->source_has_geometry))
        merged->srs = srs_copy(&dataset->pool, &source->srs);

    dataset->srs_is_settled |= dataset->source_has_geometry;
    dataset->ids_clash |= dataset->ids_in_source == 3;
    dataset->ids_in_source = dataset->source_has_geometry = 0;
    return pool_check(&dataset->pool, error);
}

struct dataset *dataset_new(struct job *job) {
    struct dataset *dataset = calloc(1, sizeof *dataset);
    if (!dataset) return NULL;
    dataset->consumer = (struct consumer){dataset, store_block, add_block, end_source};
    dataset->job = job;
    dataset->contents = contents_empty(FORM_PLAIN, 0);
    dataset->source = (struct source){"", SRS_OF_UNDEFINED, ""};
    dataset->key_column = NO_COLUMN;
    spool_init(&dataset->spool, job);
    spool_init(&dataset->row_spool, job);
    dataset->hands = separate_array(job->threads, sizeof *dataset->hands);
    dataset->arrivals = separate_array(conveyor_slots(job), sizeof *dataset->arrivals);
    if (dataset->hands && dataset->arrivals) return dataset;
    dataset_free(dataset);
    return NULL;
}

void dataset_free(struct dataset *dataset) {
    if (!dataset) return;
    for (size_t i = 0; dataset->hands && i < dataset->job->threads; i++) {
        struct dataset_hand *hand = &dataset->hands[i];
        spool_hand_release(&hand->spool);
        buffer_release(&hand->rows);
        buffer_release(&hand->boxes);
        buffer_release(&hand->keys);
    }
    for (size_t i = 0; dataset->arrivals && i < conveyor_slots(dataset->job); i++)
        buffer_release(&dataset->arrivals[i].runs);
    dataset_end_order(dataset);
    spool_release(&dataset->spool);
    spool_release(&dataset->row_spool);
    pool_release(&dataset->pool);
    free(dataset->blocks.items);
    free(dataset->hands);
    free(dataset->arrivals);
    free(dataset);
}

/* The own ids of one input and the column id of another are one column. */
static void join_ids(struct dataset *dataset) {
    size_t own = column_set_find(&dataset->columns, SPAN("id"), ORDINAL_OWN_ID);
    size_t other = column_set_find(&dataset->columns, SPAN("id"), 1);
    if (own == NO_COLUMN || other == NO_COLUMN || dataset->ids_clash) return;
    merge_traits(&dataset->columns.items[own], &dataset->columns.items[other]);
    dataset->absorbed_column = other;
    for (struct stored_block *block = dataset->blocks.items;
         block < dataset->blocks.items + dataset->blocks.count; block++) {
        for (size_t i = 0; i < block->column_count; i++)
            if (block->places[i] == other) block->places[i] = (uint16_t)own;
        for (size_t i = 0; i < block->run_count; i++)
            if (block->runs[i].column == other) block->runs[i].column = (uint16_t)own;
    }
}

static bool find_bound_columns(struct dataset *dataset, struct error *error) {
    for (size_t bound = 0;
         dataset->contents.form == FORM_BOX && bound < 2 * dataset->contents.dimensions; bound++) {
        size_t found = 0;
        for (size_t i = 0; i < dataset->columns.count; i++)
            if (dataset->columns.items[i].bounds >> bound & 1)
                dataset->bound_columns[bound] = i, found++;
        if (found != 1)
            return fail_data(error,
                             "the inputs do not have their boxes in columns of the same names");
    }
    return true;
}

bool dataset_settle(struct dataset *dataset, struct error *error) {
    dataset->absorbed_column = NO_COLUMN;
    join_ids(dataset);
    return find_bound_columns(dataset, error) && dataset_number_from(dataset, 1, error);
}
