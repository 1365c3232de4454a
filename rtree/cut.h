/* Where to cut a group of entries in two.
 *
 * A node's box is the spread of its entries' centres, plus what the longest of them add. So a group
 * of small boxes is halved across its longer side. Long boxes make cuts across their length less
 * worth while; and where a few would swell every node, they are cut off into nodes of their own. */
#pragma once

#include "rtree/shape.h"

struct rtree_packer {
    struct rtree_shape shape;
    double weights[LIMIT_DIMENSIONS]; /* what makes lengths on different axes comparable */
};

/* `extent` is the box of all the entries. */
struct rtree_packer rtree_packer_of(struct rtree_shape shape, size_t dimensions,
                                    const double *extent);

struct rtree_cut {
    struct rtree_group halves[2];
    size_t axis;          /* for rtree_select() */
    bool boxes_are_small; /* so small beside a leaf that only their centres matter from here on */
};

/* Judges by the group's entries or by a sample of them, which it may reorder. False for a single
 * leaf. */
bool rtree_choose_cut(const struct rtree_packer *packer, struct rtree_group group,
                      struct rtree_entries entries, struct rtree_cut *cut);
