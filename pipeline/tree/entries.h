/* The entries that a tree is to be made of. Their keys are distinct. */
#pragma once

#include "pipeline/runtime/conveyor.h"
#include "pipeline/runtime/spool.h"
#include "rtree/entry.h"

/* Batches of known sizes, which any thread can load, in any order, and each once. */
struct entry_source {
    void *context;
    uint64_t batch_count;
    size_t (*batch_size)(void *context, uint64_t batch);
    bool (*load)(void *context, struct item batch, struct rtree_entries entries,
                 struct error *error);
    double extent[BOX_MAX_BOUNDS];
    int64_t lowest_key, highest_key;
};

uint64_t entry_source_count(const struct entry_source *source);

/* Loads all of them. */
bool entry_source_load(const struct entry_source *source, struct rtree_entries entries,
                       const struct job *job, struct error *error);

struct stored_entries {
    struct piece piece;
    uint64_t first; /* how many come before them */
};

/* A source for entries that have to be worked out, and so are made once and kept in a spool.
 * All zeros is safe to release. It must stay where it is. */
struct entry_store {
    struct entry_source source;
    struct rtree_space space;
    bool numbers_entries; /* from 1, in their order, whatever keys they were given */
    uint64_t count;

    struct spool spool;
    LIST(struct stored_entries) batches;
    struct entry_tray *trays; /* by slot */
    struct store_hand *hands; /* by thread */
};

bool entry_store_init(struct entry_store *store, struct rtree_space space, struct job *job,
                      struct error *error);
void entry_store_release(struct entry_store *store);

/* A conveyor's work() adds the entries of its item, and then seals them. Its deliver() hands them
 * in, which makes them the next batch. A box is rounded outward, and must fit an int32 tree. */
bool entry_store_add(struct entry_store *store, struct item item, int64_t key, const double *box,
                     struct error *error);
bool entry_store_seal(struct entry_store *store, struct item item, struct error *error);
bool entry_store_hand_in(struct entry_store *store, struct item item, struct error *error);

/* False, with the error for a box that rtree_box_around() has refused. */
bool fail_beyond_int32(struct error *error, int64_t key, struct rtree_space space,
                       const double *box);
