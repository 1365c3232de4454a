#include "rtree/pack.h"

#include <float.h>

#include "rtree/select.h"

/* A smaller group is not worth a task of its own. */
enum { TASK_ENTRIES = 16384 };

/* The two axes of a map share a unit. Others, such as time beside degrees, need not, and are each
 * measured against their whole extent; else the one with the big numbers would take every cut. */
static bool is_map_like(size_t dimensions, const double *sides) {
    const double most_oblong = 1e4;
    return dimensions == 2 && MAX(sides[0], sides[1]) <= most_oblong * MIN(sides[0], sides[1]);
}

struct rtree_packer rtree_packer_of(struct rtree_shape shape, size_t dimensions,
                                    const double *extent, size_t threads) {
    struct rtree_packer packer = {.shape = shape, .threads = threads};
    double sides[LIMIT_DIMENSIONS] = {0};
    for (size_t axis = 0; axis < dimensions; axis++)
        sides[axis] = extent[2 * axis + 1] - extent[2 * axis];
    for (size_t axis = 0; axis < dimensions; axis++) {
        bool as_is =
            is_map_like(dimensions, sides) || !isnormal(sides[axis]) || sides[axis] > FLT_MAX;
        packer.weights[axis] = as_is ? 1 : 1 / sides[axis];
    }
    return packer;
}

/* How far apart the entries lie on an axis is how far their minima and their maxima range. */
static ALWAYS_INLINE size_t longest_axis(const double *weights, struct rtree_entries entries) {
    struct rtree_space space = entries.space;
    float lowest[BOX_MAX_BOUNDS], highest[BOX_MAX_BOUNDS];
    for (size_t k = 0; k < BOX_MAX_BOUNDS; k++) lowest[k] = FLT_MAX, highest[k] = -FLT_MAX;
    for (size_t i = 0; i < entries.count; i++) {
        const union rtree_bound *box = rtree_entry_at(entries, i)->box;
#pragma omp simd
        for (size_t k = 0; k < 2 * space.dimensions; k++) {
            float bound = space.integer ? (float)box[k].integer : box[k].real;
            lowest[k] = MIN(lowest[k], bound);
            highest[k] = MAX(highest[k], bound);
        }
    }

    size_t longest = 0;
    double longest_side = 0;
    for (size_t axis = 0, k = 0; axis < space.dimensions; axis++, k += 2) {
        double side =
            ((double)highest[k] - lowest[k] + highest[k + 1] - lowest[k + 1]) * weights[axis];
        if (side > longest_side) longest = axis, longest_side = side;
    }
    return longest;
}

size_t rtree_pack_axis(const struct rtree_packer *packer, struct rtree_entries entries) {
    return rtree_is_plane(entries.space) ? longest_axis(packer->weights, rtree_in_plane(entries))
                                         : longest_axis(packer->weights, entries);
}

static void pack_group(const struct rtree_packer *packer, struct rtree_group group,
                       struct rtree_entries entries) {
    struct rtree_group halves[2];
    while (rtree_group_halve(&packer->shape, group, halves)) {
        size_t cut = rtree_group_size(&packer->shape, halves[0]);
        rtree_select(entries, rtree_pack_axis(packer, entries), cut);

        struct rtree_group low_group = halves[0];
        struct rtree_entries low = rtree_slice(entries, 0, cut);
        if (cut < TASK_ENTRIES) {
            pack_group(packer, low_group, low);
        } else {
#pragma omp task firstprivate(low_group, low)
            pack_group(packer, low_group, low);
        }
        group = halves[1];
        entries = rtree_slice(entries, cut, entries.count);
    }
}

void rtree_pack(const struct rtree_packer *packer, struct rtree_group group,
                struct rtree_entries entries) {
#pragma omp parallel num_threads((int)packer->threads) if (entries.count > TASK_ENTRIES)
#pragma omp single
    pack_group(packer, group, entries);
}
