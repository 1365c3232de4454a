/* Sort-tile packing, top down: a group is cut between two subtrees, and each half in turn. Unlike
 * slices of a fixed width, the cuts follow the clusters of the data. */
#pragma once

#include "rtree/cut.h"

/* Orders the entries of `group` so that each of its nodes has the run that the shape gives it.
 * Keys must be distinct. The order does not depend on the number of threads. */
void rtree_pack(const struct rtree_packer *packer, struct rtree_group group,
                struct rtree_entries entries);
