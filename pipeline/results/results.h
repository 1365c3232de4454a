/* Where the features that a query or a join finds go: to text, a stream, a picture or a count.
 * Batches are made on all threads, and come out in order. */
#pragma once

#include "pipeline/layouts/features.h"
#include "pipeline/runtime/conveyor.h"
#include "pipeline/runtime/output.h"

/* Each is the option of its name. */
struct result_options {
    const char *to;
    bool count, escapes_formulas;
};

/* What is being written. All zeros has no columns. */
struct result_table {
    const struct layer *layer; /* whose geometries they are */
    enum row_form form;
    size_t dimensions;
    struct column columns[LIMIT_COLUMNS]; /* with names that differ */
    enum column_type types[LIMIT_COLUMNS];
    size_t column_count;
    size_t second_key; /* the column of a joined feature's key, or 0 */
};

struct result {
    const struct sql_value *values; /* by column; the first is the key */
    const struct geometry_builder *geometry;
    const double *box; /* of a row of boxes, or NULL */
};

/* All zeros is safe to release. */
struct results {
    const struct result_form *form;
    struct result_options options;
    struct output *output;
    const struct job *job;
    struct result_table *table;
    struct pool pool;
    struct result_tally *tallies; /* by slot */
    uint64_t rows;
    double extent[4];
    void *state; /* the form's */
};

/* Whether the options ask for something that is no text. */
bool results_are_binary(const struct result_options *options);

/* It comes before any input is opened, so that a failure leaves a cut stream. */
bool results_open(struct results *results, struct result_options options, struct output *output,
                  const struct job *job, struct error *error);
void results_release(struct results *results);

/* Whether the form has a use for more columns than keys. */
bool results_want_attributes(const struct results *results);

/* The first table gives the geometries. A column whose name is taken gets another. */
bool results_add_columns(struct results *results, const struct feature_table *features,
                         struct error *error);
bool results_add_column(struct results *results, struct column column, enum column_type type,
                        struct error *error);

/* Runs `produce`, which gives its findings to the three functions below. A picture takes two runs.
 */
bool results_gather(struct results *results, bool (*produce)(void *context, struct error *error),
                    void *context, struct error *error);

/* As a conveyor's work() and deliver(); or with items of all zeros, on one thread. */
bool results_put(struct results *results, struct item batch, const struct result *result,
                 struct error *error);
bool results_end_batch(struct results *results, struct item batch, struct error *error);
bool results_deliver(struct results *results, struct item batch, struct error *error);
