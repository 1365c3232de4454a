/* Fills one table of a sink: batches of rows are made on all threads, and stored in order. */
#pragma once

#include "formats/sqlite/sink.h"
#include "pipeline/runtime/conveyor.h"

/* Where the rows of one batch go. */
struct row_writer {
    void (*put)(struct sink_batch *batch, int64_t key, const struct sql_value *values,
                size_t count);
    struct sink_batch *batch;
    size_t value_count;
};

static inline void row_writer_put(const struct row_writer *writer, int64_t key,
                                  const struct sql_value *values) {
    writer->put(writer->batch, key, values, writer->value_count);
}

struct table_filler {
    struct sink_table table;
    void *context;
    uint64_t batch_count;
    /* Puts the rows of batch `item.number`. Keys ascend within a batch, and from one to the next.
     */
    bool (*make_batch)(void *context, struct item item, const struct row_writer *writer,
                       struct error *error);
    const char *activity;
};

bool table_fill(struct sink *sink, const struct table_filler *filler, const struct job *job,
                struct error *error);

/* The same for a table that the caller begins and ends, and so may add to more than once. */
bool table_add(struct sink *sink, const struct table_filler *filler, const struct job *job,
               struct error *error);
