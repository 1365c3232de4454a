/* A layer's tree, for each thread of some readers. A layer that has none gets one in a temporary
 * file. */
#pragma once

#include "pipeline/layouts/layer.h"
#include "pipeline/runtime/readers.h"
#include "pipeline/runtime/temporary.h"
#include "pipeline/tree/stored.h"

/* All zeros is safe to release. */
struct forest {
    struct stored_tree *trees; /* by thread */
    size_t count;
    struct temporary file;
    struct database *databases; /* of that file */
};

bool forest_open(struct forest *forest, struct readers *readers, const struct layer *layer,
                 struct error *error);
void forest_release(struct forest *forest);
