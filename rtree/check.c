#include "rtree/check.h"

enum rtree_flaw rtree_check_blob(struct rtree_space space, struct span node, size_t node_size,
                                 size_t *readable) {
    *readable = 0;
    if (node.size < RTREE_NODE_HEADER) return RTREE_WRONG_LENGTH;
    size_t count = rtree_node_count(node), capacity = rtree_node_capacity(space, node.size);
    if (count <= capacity) *readable = count;
    if (node.size != node_size) return RTREE_WRONG_LENGTH;
    if (count > capacity) return RTREE_PAST_ITS_END;
    return count > RTREE_MAX_CELLS ? RTREE_TOO_MANY_CELLS : RTREE_SOUND;
}

enum rtree_flaw rtree_check_box(size_t dimensions, const double *box, const double *parent) {
    for (size_t i = 0; i < 2 * dimensions; i += 2)
        if (!(box[i] <= box[i + 1]))
            return isunordered(box[i], box[i + 1]) ? RTREE_NOT_A_NUMBER : RTREE_INSIDE_OUT;
    return !parent || box_encloses(dimensions, parent, box) ? RTREE_SOUND : RTREE_OUTSIDE_PARENT;
}

bool rtree_is_loose(size_t dimensions, const double *cover, const double *parent) {
    /* Another writer may round a parent outward once more, which widens it by a few floats. */
    const double rounding = 1e-6;
    for (size_t i = 0; i < 2 * dimensions; i += 2) {
        double needed = cover[i + 1] - cover[i] + rounding * (fabs(cover[i]) + fabs(cover[i + 1]));
        if (parent[i + 1] - parent[i] > 2 * needed) return true;
    }
    return false;
}
