/* The pairs of features, one from each of two layers, that meet a condition. They come in the order
 * of the first layer's rows, and for each of those in the order of the second's. */
#pragma once

#include "pipeline/results/results.h"

/* Each is the option of its name. */
struct join_options {
    const char *tables[2], *selects[2];
    const char *predicate, *distance;
    bool left;
};

bool join_run(const char *const paths[2], const struct join_options *options,
              struct results *results, struct error *error);
