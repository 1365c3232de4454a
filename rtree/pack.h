/* Sort-tile packing, top down: a group is cut between two subtrees, and each half in turn. Unlike
 * slices of a fixed width, the cuts follow the clusters of the data. */
#pragma once

#include "rtree/cut.h"

/* A group with its entries, whose keys are distinct. */
struct rtree_parcel {
    struct rtree_group group;
    struct rtree_entries entries;
};

/* Orders the entries so that each node of the group has the run that the shape gives it. */
void rtree_pack(const struct rtree_packer *packer, struct rtree_parcel parcel);

/* One step of that, after which the halves can be packed side by side. False if it has left nothing
 * to do. */
bool rtree_pack_step(const struct rtree_packer *packer, struct rtree_parcel parcel,
                     struct rtree_parcel halves[2]);
