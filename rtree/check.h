/* What can be wrong with one node, judged without trusting any of its bytes. */
#pragma once

#include "rtree/node.h"

enum rtree_flaw {
    RTREE_SOUND,
    RTREE_WRONG_LENGTH,   /* the blob is not as long as the root's */
    RTREE_PAST_ITS_END,   /* it counts more cells than it holds */
    RTREE_TOO_MANY_CELLS, /* over RTREE_MAX_CELLS */
    RTREE_NOT_A_NUMBER,
    RTREE_INSIDE_OUT, /* a minimum is above its maximum */
    RTREE_OUTSIDE_PARENT,
};

/* Says whether the cells of a blob can be read, and how many of them in any case. */
enum rtree_flaw rtree_check_blob(struct rtree_space space, struct span node, size_t node_size,
                                 size_t *readable);

/* `parent` is the box of the cell above, or NULL in the root. */
enum rtree_flaw rtree_check_box(size_t dimensions, const double *box, const double *parent);

/* Whether `parent` is much larger than `cover`, the box of its cells, which it encloses. */
bool rtree_is_loose(size_t dimensions, const double *cover, const double *parent);
