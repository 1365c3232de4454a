/* Shows features of a stored layer to all threads, a batch at a time, in the order of their rows.
 */
#pragma once

#include "pipeline/layouts/features.h"
#include "pipeline/query/search.h"
#include "pipeline/runtime/conveyor.h"
#include "pipeline/runtime/readers.h"

struct feature_walk {
    struct readers *readers;
    const struct feature_table *table;
    /* The index passes over what is in none of these. With none, or with no index, all are shown.
     */
    struct search_windows windows;

    void *context;
    bool (*visit)(void *context, struct item batch, const struct feature_cursor *feature,
                  struct error *error);
    bool (*end_batch)(void *context, struct item batch,
                      struct error *error); /* on the same thread; may be NULL */
    bool (*deliver)(void *context, struct item batch,
                    struct error *error); /* in order; may be NULL */
    const char *activity;
};

bool feature_walk_run(const struct feature_walk *walk, struct error *error);
