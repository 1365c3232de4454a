/* Shows features of a stored layer to all threads, a batch at a time, in the order of their rows.
 */
#pragma once

#include "pipeline/layouts/features.h"
#include "pipeline/runtime/conveyor.h"
#include "pipeline/runtime/readers.h"

/* Boxes, of the layer's dimensions. */
struct search_windows {
    double boxes[2][BOX_MAX_BOUNDS];
    size_t count;
};

static inline struct search_windows search_window(const double box[4]) {
    return (struct search_windows){{{box[0], box[1], box[2], box[3]}}, 1};
}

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
    bool (*deliver)(void *context, struct item batch, struct error *error); /* in order */
    const char *activity;
};

bool feature_walk_run(const struct feature_walk *walk, struct error *error);
