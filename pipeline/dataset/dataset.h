/* All the rows of one or more streams, held in a spool until their columns, their types and their
 * key are known. It is filled through its consumer, settled, and then read in batches. */
#pragma once

#include "formats/geometry/builder.h"
#include "pipeline/runtime/consumer.h"
#include "pipeline/runtime/sorter.h"
#include "rtree/hilbert.h"

/* What a block has in a column that might become the key. */
struct key_run {
    uint16_t column;
    bool is_ascending, is_consecutive;
    int64_t lowest, highest;
    struct piece keys;     /* unless they are consecutive */
    size_t complete;       /* how many rows come before the first that has no integer */
    struct excerpt misfit; /* that row's value */
};

struct stored_block {
    uint64_t first_row;
    size_t row_count, boxed_count, dimensions;
    struct piece rows, boxes;
    uint16_t *places; /* the dataset's index of each of its columns */
    size_t column_count;
    struct key_run *runs;
    size_t run_count;
};

/* What one thread needs to read a dataset. */
struct dataset_hand {
    SEPARATE struct spool_hand spool;
    struct buffer rows, boxes, keys;
    struct value values[LIMIT_COLUMNS];
};

struct dataset {
    struct consumer consumer;
    struct job *job;

    /* To be set before any block comes. */
    bool keeps_rows, keeps_boxes, wants_key;
    const char *key_name; /* the one candidate; NULL for fid and id */

    struct contents contents;
    struct column_set columns;
    struct source source; /* the first one's name, and what all of them agree on */
    LIST(struct stored_block) blocks;
    size_t bound_columns[BOX_MAX_BOUNDS];
    size_t absorbed_column; /* one that has become part of another, or NO_COLUMN */

    size_t key_column; /* NO_COLUMN if rows are numbered, from `lowest_key` */
    int64_t lowest_key, highest_key;
    bool keys_ascend;
    bool is_last_reading; /* so a batch that has been visited is freed */

    /* If it has any bits, rows are read in its order, and are numbered in that. */
    struct hilbert_curve curve;

    struct pool pool;
    struct spool spool, row_spool; /* apart, as the rows can be freed before the rest */
    struct dataset_hand *hands;    /* by thread */
    struct arrival *arrivals;      /* by slot */
    size_t source_count;
    bool source_has_geometry, srs_is_settled;
    unsigned ids_in_source; /* bit 0: a Feature's own id; bit 1: a property of that name */
    bool ids_clash;
    struct sorter *sorter;
    LIST(size_t) batch_starts; /* in blocks; along a curve, in rows */
    uint64_t batch_count;      /* 0 until the rows are in order */
};

/* NULL if memory ran out. */
struct dataset *dataset_new(struct job *job);
void dataset_free(struct dataset *dataset);

/* After the last block. Rows are then numbered from 1. */
bool dataset_settle(struct dataset *dataset, struct error *error);

/* Makes the first candidate whose values are all distinct integers the key, if there is one. With
 * a `key_name` it is an error if there is not. */
bool dataset_choose_key(struct dataset *dataset, struct error *error);

/* Numbers the rows from `first`, if they have no key. */
bool dataset_number_from(struct dataset *dataset, int64_t first, struct error *error);

/* For dataset.c: finds the runs of an arriving block, with its own column indexes in them. */
bool dataset_find_runs(struct dataset *dataset, struct dataset_hand *hand,
                       const struct block *block, struct buffer *runs, struct error *error);

/* The key of each row of a block. They last until the hand is next used for keys. */
bool dataset_block_keys(const struct dataset *dataset, struct dataset_hand *hand,
                        const struct stored_block *block, const int64_t **keys,
                        struct error *error);

struct feature {
    int64_t key;
    int64_t own_key;            /* the one it came with, where `key` is its place along a curve */
    const struct value *values; /* by the dataset's index of a column */
    struct span wkb;            /* no data if there is none */
};

typedef bool feature_visitor(void *context, const struct feature *feature, struct error *error);

/* Arranges the rows in batches, in key order, unless that has been done. */
bool dataset_order(struct dataset *dataset, uint64_t *batch_count, struct error *error);

/* Shows the features of one batch, or of one block, to `visit`. */
bool dataset_visit_batch(struct dataset *dataset, struct item batch, feature_visitor *visit,
                         void *context, struct error *error);
bool dataset_visit_block(const struct dataset *dataset, struct item block, feature_visitor *visit,
                         void *context, struct error *error);

/* For order.c: dataset_order() and dataset_visit_batch() along a curve, and what they need of it.
 */
bool dataset_order_by_curve(struct dataset *dataset, uint64_t *batch_count, struct error *error);
bool dataset_visit_by_curve(struct dataset *dataset, struct item batch, feature_visitor *visit,
                            void *context, struct error *error);
bool dataset_fetch_block(const struct dataset *dataset, struct item block, struct span *rows,
                         const int64_t **keys, struct error *error);
struct sorter *dataset_new_sorter(const struct dataset *dataset, int64_t lowest, int64_t highest);

/* Sets a feature's values and its WKB from a row of a block. They last until the thread's next. */
static inline bool dataset_decode(const struct dataset *dataset, size_t thread, size_t block_number,
                                  struct span items, struct feature *feature, struct error *error) {
    const struct stored_block *block = &dataset->blocks.items[block_number];
    struct value *values = dataset->hands[thread].values;
    for (size_t i = 0; i < dataset->columns.count; i++) values[i].kind = VALUE_NULL;
    feature->values = values;
    return row_decode(items, block->places, block->column_count, values, &feature->wkb) ||
           fail_damaged_row(error);
}

/* Frees what dataset_order() took. The rows cannot be read after that. */
void dataset_end_order(struct dataset *dataset);

/* The exact box of a feature of boxes, from its bound columns. False if it has none. */
bool dataset_feature_box(const struct dataset *dataset, const struct feature *feature, double *box);

/* A feature's WKB, which has no data if there is none. A plane box is made a polygon, in `room`. */
bool dataset_feature_wkb(const struct dataset *dataset, const struct feature *feature,
                         struct geometry_builder *room, struct span *wkb, struct error *error);
