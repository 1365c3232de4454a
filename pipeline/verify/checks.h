/* The checks of one layer. The tree's walk puts every entry into a sorter; they come out in key
 * order, to be merged with the table's rows and with the index's own map of keys to leaves. */
#pragma once

#include "pipeline/runtime/conveyor.h"
#include "pipeline/runtime/sorter.h"
#include "pipeline/verify/verify.h"

enum { WINDOW_COUNT = 48 };

/* A box, and what a full scan of the leaves finds in it. */
struct window {
    double box[BOX_MAX_BOUNDS];
    uint64_t count, digest;
};

struct windows {
    struct window items[WINDOW_COUNT];
    size_t count;
};

struct inspection {
    struct readers *readers;
    const struct layer *layer;
    struct layer_verdict *verdict;
    struct findings *findings;
    struct sorter *entries; /* each payload is its leaf's number, and its box if there is a table */
    bool tree_was_walked;
    struct windows windows;
};

bool check_tree(struct inspection *inspection, struct error *error);
bool check_contents(struct inspection *inspection, struct error *error);
bool check_geopackage(struct inspection *inspection, struct error *error);
bool check_hilbert(struct inspection *inspection, struct error *error);

/* Seeds the windows near some of `boxes`. */
void windows_place(struct windows *windows, struct rtree_entries boxes);

/* Adds to each window the cells of a leaf that meet it. `cover` is the box of them all. */
void windows_scan(struct windows *windows, struct rtree_entries cells, const double *cover);

/* Asks SQLite's own module the same. */
bool check_windows(struct inspection *inspection, struct error *error);
