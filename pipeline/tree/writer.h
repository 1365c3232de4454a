/* Packs entries into an R*Tree, and writes its three shadow tables through a sink. */
#pragma once

#include "pipeline/layouts/layer.h"
#include "pipeline/runtime/fill.h"
#include "pipeline/tree/entries.h"

/* Puts a key's auxiliary values, which are `values[1]` and on; `values[0]` is for its own use. A
 * key that has no entry is passed over. */
struct aux_writer;
bool aux_writer_put(struct aux_writer *writer, int64_t key, struct sql_value *values,
                    struct error *error);

/* The auxiliary values of every entry, in batches. Keys ascend within a batch, and from one to the
 * next. */
struct aux_source {
    void *context;
    uint64_t batch_count;
    bool (*make_batch)(void *context, struct item item, struct aux_writer *writer,
                       struct error *error);
};

struct tree_order {
    const struct rtree_table *index; /* which exists; its tree is replaced */
    const struct entry_source *entries;
    const struct aux_source *aux; /* may be NULL */
    bool keeps_aux;               /* the values that it has now, which takes the SQL sink */
};

/* Gives the rtree_digest() of the entries. */
bool tree_write(struct sink *sink, struct tree_order order, struct job *job, uint64_t *digest,
                struct error *error);
