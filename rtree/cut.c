#include "rtree/cut.h"

#include <float.h>

#include "rtree/select.h"

/* An estimate is rough, so a cut by length must promise to leave no more than this of the cost. */
#define WORTH_WHILE 0.9

/* The two axes of a map share a unit. Others, such as time beside degrees, need not, and are each
 * measured against their whole extent; else the one with the big numbers would take every cut. */
static bool is_map_like(size_t dimensions, const double *sides) {
    const double most_oblong = 1e4;
    return dimensions == 2 && MAX(sides[0], sides[1]) <= most_oblong * MIN(sides[0], sides[1]);
}

struct rtree_packer rtree_packer_of(struct rtree_shape shape, size_t dimensions,
                                    const double *extent) {
    struct rtree_packer packer = {.shape = shape};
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

/* Weighted lengths, by axis. */
struct lengths {
    double on[LIMIT_DIMENSIONS];
};

struct survey {
    struct lengths spread;  /* of the centres */
    struct lengths longest; /* box */
};

static ALWAYS_INLINE float bound_of(struct rtree_space space, union rtree_bound bound) {
    return space.integer ? (float)bound.integer : bound.real;
}

static ALWAYS_INLINE struct survey survey_of(const double *weights, struct rtree_entries entries) {
    struct rtree_space space = entries.space;
    float lowest[LIMIT_DIMENSIONS], highest[LIMIT_DIMENSIONS], longest[LIMIT_DIMENSIONS] = {0};
    for (size_t axis = 0; axis < space.dimensions; axis++)
        lowest[axis] = FLT_MAX, highest[axis] = -FLT_MAX;
    for (size_t i = 0; i < entries.count; i++) {
        const union rtree_bound *box = rtree_entry_at(entries, i)->box;
#pragma GCC unroll 5
        for (size_t axis = 0; axis < space.dimensions; axis++) {
            float low = bound_of(space, box[2 * axis]), high = bound_of(space, box[2 * axis + 1]);
            lowest[axis] = MIN(low + high, lowest[axis]);
            highest[axis] = MAX(low + high, highest[axis]);
            longest[axis] = MAX(high - low, longest[axis]);
        }
    }
    struct survey survey = {0};
    for (size_t axis = 0; axis < space.dimensions; axis++) {
        survey.spread.on[axis] =
            MAX(MIN((double)highest[axis] - lowest[axis], FLT_MAX), 0) / 2 * weights[axis];
        survey.longest.on[axis] = MIN(longest[axis], FLT_MAX) * weights[axis];
    }
    return survey;
}

/* The axis on which a cut takes most off the nodes, whose sides are to grow by `added`. */
static size_t best_axis(size_t dimensions, const struct lengths *spread,
                        const struct lengths *added) {
    size_t best = 0;
    for (size_t axis = 1; axis < dimensions; axis++)
        if (spread->on[axis] * added->on[best] > spread->on[best] * added->on[axis]) best = axis;
    return best;
}

/* The spread that is left to each of `nodes` after cuts on the best axes. */
static struct lengths spread_within(size_t dimensions, struct lengths spread,
                                    const struct lengths *added, double nodes) {
    while (nodes > 1) {
        spread.on[best_axis(dimensions, &spread, added)] /= MIN(nodes, 2);
        nodes /= 2;
    }
    return spread;
}

static const struct lengths EVEN = {{1, 1, 1, 1, 1}};

static double side_of(size_t dimensions, struct lengths spread, uint64_t nodes) {
    spread = spread_within(dimensions, spread, &EVEN, (double)nodes);
    return spread.on[best_axis(dimensions, &spread, &EVEN)];
}

static bool are_small(size_t dimensions, const struct survey *survey, double side) {
    return survey->longest.on[best_axis(dimensions, &survey->longest, &EVEN)] <= side;
}

/* A group of nodes, as far as a guess at their cost needs it. */
struct prospect {
    const double *weights;
    struct lengths spread;
    double window; /* the side of a query, which is taken to be that of a leaf */
};

/* How many of `nodes` nodes a query would meet, times a constant, if they were made of these
 * entries by their centres alone. Each is taken to get its share of the long ones. Gives what those
 * add. */
static ALWAYS_INLINE double estimate(const struct prospect *prospect, struct rtree_entries entries,
                                     size_t nodes, struct lengths *added) {
    size_t dimensions = entries.space.dimensions;
    float longest[RTREE_MAX_CELLS][LIMIT_DIMENSIONS] = {0};
    for (size_t i = 0, node = 0; i < entries.count; i++, node = node + 1 == nodes ? 0 : node + 1) {
        const union rtree_bound *box = rtree_entry_at(entries, i)->box;
        for (size_t axis = 0; axis < dimensions; axis++)
            longest[node][axis] = MAX(bound_of(entries.space, box[2 * axis + 1]) -
                                          bound_of(entries.space, box[2 * axis]),
                                      longest[node][axis]);
    }
    for (size_t axis = 0; axis < dimensions; axis++) {
        added->on[axis] = prospect->window;
        for (size_t node = 0; node < nodes; node++)
            added->on[axis] +=
                MIN(longest[node][axis], FLT_MAX) * prospect->weights[axis] / (double)nodes;
    }

    struct lengths spread = spread_within(dimensions, prospect->spread, added, (double)nodes);
    double cost = 0;
    for (size_t node = 0; node < nodes; node++) {
        double volume = 1;
        for (size_t axis = 0; axis < dimensions; axis++)
            volume *= prospect->window + spread.on[axis] +
                      MIN(longest[node][axis], FLT_MAX) * prospect->weights[axis];
        cost += volume;
    }
    return cost;
}

static double cost_of(const struct prospect *prospect, struct rtree_entries entries, size_t nodes,
                      struct lengths *added) {
    return rtree_is_plane(entries.space) ? estimate(prospect, rtree_in_plane(entries), nodes, added)
                                         : estimate(prospect, entries, nodes, added);
}

/* Tries giving the longest entries on an axis half of the nodes, a quarter, and so on. */
static void try_by_length(const struct rtree_packer *packer, const struct prospect *prospect,
                          struct rtree_entries entries, size_t axis, double *least,
                          struct rtree_cut *cut) {
    struct rtree_group group = {cut->halves[0].level, cut->halves[0].first, cut->halves[1].end};
    double share = (double)entries.count / (double)rtree_group_size(&packer->shape, group);
    size_t nodes = group.end - group.first, settled = 0;
    for (size_t long_nodes = nodes / 2; long_nodes; long_nodes /= 2) {
        struct rtree_group low = {group.level, group.first, group.end - long_nodes};
        size_t count = (size_t)((double)rtree_group_size(&packer->shape, low) * share);
        struct lengths ignored;
        rtree_select(rtree_slice(entries, settled, entries.count),
                     rtree_length_axis(entries.space, axis), count - settled);
        settled = count;
        double cost =
            cost_of(prospect, rtree_slice(entries, 0, count), nodes - long_nodes, &ignored) +
            cost_of(prospect, rtree_slice(entries, count, entries.count), long_nodes, &ignored);
        if (!(cost < *least)) continue;
        *least = cost;
        cut->axis = rtree_length_axis(entries.space, axis);
        cut->halves[0].end = cut->halves[1].first = low.end;
    }
}

bool rtree_choose_cut(const struct rtree_packer *packer, struct rtree_group group,
                      struct rtree_entries entries, struct rtree_cut *cut) {
    if (!rtree_group_halve(&packer->shape, group, cut->halves)) return false;
    size_t dimensions = entries.space.dimensions, nodes = cut->halves[1].end - cut->halves[0].first;
    struct rtree_group leaves = rtree_group_leaves(&packer->shape, group);
    struct survey survey = rtree_is_plane(entries.space)
                               ? survey_of(packer->weights, rtree_in_plane(entries))
                               : survey_of(packer->weights, entries);
    struct prospect prospect = {packer->weights, survey.spread,
                                side_of(dimensions, survey.spread, leaves.end - leaves.first)};
    struct lengths added = EVEN;

    cut->boxes_are_small = are_small(dimensions, &survey, prospect.window);
    bool lengths_matter =
        !are_small(dimensions, &survey, side_of(dimensions, survey.spread, nodes));
    double least =
        !cut->boxes_are_small ? WORTH_WHILE * cost_of(&prospect, entries, nodes, &added) : 0;
    cut->axis = best_axis(dimensions, &survey.spread, &added);
    for (size_t axis = 0; lengths_matter && axis < dimensions; axis++)
        try_by_length(packer, &prospect, entries, axis, &least, cut);
    return true;
}
