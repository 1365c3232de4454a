/* Packs entries into an R*Tree, and writes its three shadow tables through a sink. */
#pragma once

#include "pipeline/layouts/layer.h"
#include "pipeline/runtime/fill.h"

/* The entries of a tree, in batches that any thread can load, in any order. Keys are distinct. */
struct entry_source {
    void *context;
    uint64_t batch_count;
    size_t (*batch_size)(void *context, uint64_t batch);
    bool (*load)(void *context, struct item batch, struct rtree_entries entries,
                 struct error *error);
    double extent[BOX_MAX_BOUNDS];
    int64_t lowest_key, highest_key;
};

/* `index` must exist. Whatever it holds is replaced. Gives the rtree_digest() of the entries. */
bool tree_write(struct sink *sink, const struct rtree_table *index,
                const struct entry_source *source, struct job *job, uint64_t *digest,
                struct error *error);
