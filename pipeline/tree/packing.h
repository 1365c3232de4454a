/* Packs any number of entries within the job's memory. If they do not fit, the top of the tree is
 * cut on disk, as the packer would have cut it, until each part does. */
#pragma once

#include "pipeline/tree/entries.h"
#include "rtree/shape.h"

struct packing {
    const struct entry_source *source;
    struct rtree_space space;
    const struct rtree_shape *shape;

    /* Gets the parts in order, each with the entries of its leaves in theirs. */
    bool (*take_part)(void *context, struct rtree_group leaves, struct rtree_entries entries,
                      struct error *error);
    void *context;
};

bool packing_run(const struct packing *packing, struct job *job, struct error *error);
