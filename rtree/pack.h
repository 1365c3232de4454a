/* Sort-tile packing, top down: a group is cut across its longer side, between two subtrees, and
 * each half in turn. Unlike slices of a fixed width, the cuts follow the clusters of the data. */
#pragma once

#include "rtree/shape.h"

struct rtree_packer {
    struct rtree_shape shape;
    double weights[LIMIT_DIMENSIONS]; /* what makes lengths on different axes comparable */
    size_t threads;
};

/* `extent` is the box of all the entries. */
struct rtree_packer rtree_packer_of(struct rtree_shape shape, size_t dimensions,
                                    const double *extent, size_t threads);

/* The axis to cut a group on, judged from its entries or from a sample of them. */
size_t rtree_pack_axis(const struct rtree_packer *packer, struct rtree_entries entries);

/* Orders the entries of `group` so that each of its nodes has the run that the shape gives it.
 * Keys must be distinct. The order does not depend on the number of threads. */
void rtree_pack(const struct rtree_packer *packer, struct rtree_group group,
                struct rtree_entries entries);
