/* The third stage: is the index right? It reads only through libsqlite3, never through the code
 * that writes pages, and trusts nothing that it reads. */
#pragma once

#include "pipeline/layouts/layout.h"
#include "pipeline/runtime/readers.h"
#include "pipeline/runtime/receipt.h"
#include "pipeline/verify/findings.h"

struct verify_options {
    const char *table; /* NULL for all */
    const struct receipt *receipt;
    bool deep;
    bool wants_one_layer; /* with no name for it, the only one */
};

struct tree_facts {
    size_t depth, capacity;
    uint64_t nodes, leaves, entries;
};

/* How full the leaves are, from 0 to 1. */
static inline double tree_fill(const struct tree_facts *tree) {
    return tree->leaves ? (double)tree->entries / (double)(tree->leaves * tree->capacity) : 0;
}

struct layer_verdict {
    const struct layer *layer;
    uint64_t rows, unplaced;
    double extent[BOX_MAX_BOUNDS]; /* of the rows */
    struct tree_facts tree;
    uint64_t digest;
    size_t windows;
    struct findings findings;
};

/* All zeros is ready for verify(). */
struct verdict {
    struct catalog catalog;
    LIST(struct layer_verdict) layers;
    struct findings findings; /* about the file as a whole */
};

/* False only if the check could not be made. */
bool verify(struct readers *readers, const struct verify_options *options, struct verdict *verdict,
            struct error *error);

/* Opens the file, and leaves `readers` open for the caller to close. A SQLite file too damaged to
 * open has a fault, and no readers. */
bool verify_file(const char *path, const char *name, const struct verify_options *options,
                 const struct job *job, struct readers *readers, struct verdict *verdict,
                 struct error *error);

uint64_t verdict_faults(const struct verdict *verdict);
void verdict_release(struct verdict *verdict);
