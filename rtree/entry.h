/* Keys with their boxes, as an R*Tree stores them: min0, max0, min1, max1, ... in float32 or int32.
 */
#pragma once

#include "formats/core/box.h"
#include "formats/core/endian.h"

union rtree_bound {
    float real;
    int32_t integer;
    uint32_t bits;
};

/* What kind of box a tree holds. */
struct rtree_space {
    size_t dimensions;
    bool integer;
};

/* A key and its box, or in an interior node a child's number and its box. */
struct rtree_entry {
    int64_t key;
    union rtree_bound box[];
};

/* An entry on its own, with room for any box. */
union rtree_cell {
    struct rtree_entry entry;
    char room[sizeof(struct rtree_entry) + BOX_MAX_BOUNDS * sizeof(union rtree_bound)];
};

/* Entries side by side, each rtree_entry_size() bytes. */
struct rtree_entries {
    struct rtree_space space;
    char *data;
    size_t count;
};

static inline size_t rtree_box_size(struct rtree_space space) {
    return 2 * space.dimensions * sizeof(union rtree_bound);
}

static inline size_t rtree_entry_size(struct rtree_space space) {
    return sizeof(struct rtree_entry) + rtree_box_size(space);
}

static inline struct rtree_entry *rtree_entry_at(struct rtree_entries entries, size_t index) {
    return (void *)(entries.data + index * rtree_entry_size(entries.space));
}

static inline struct rtree_entries rtree_slice(struct rtree_entries entries, size_t first,
                                               size_t end) {
    return (struct rtree_entries){entries.space, (char *)rtree_entry_at(entries, first),
                                  end - first};
}

#define RTREE_PLANE ((struct rtree_space){.dimensions = 2})

static inline bool rtree_is_plane(struct rtree_space space) {
    return space.dimensions == 2 && !space.integer;
}

/* The same entries, in a form that lets the compiler see that they are plane. */
static inline struct rtree_entries rtree_in_plane(struct rtree_entries entries) {
    return (struct rtree_entries){RTREE_PLANE, entries.data, entries.count};
}

static inline double rtree_value(struct rtree_space space, union rtree_bound bound) {
    return space.integer ? (double)bound.integer : (double)bound.real;
}

/* The largest float that is not above `value`. SQLite's own rounding is looser, and fails to
 * enclose subnormals and what lies past FLT_MAX. */
static inline float rtree_round_down(double value) {
    float nearest = (float)value;
    uint32_t bits = float_to_bits(nearest);
    /* Floats are in the order of their bits, going away from zero. */
    uint32_t step_down = bits >> 31 ? 1 : UINT32_MAX;
    return float_from_bits(bits + (step_down & -(uint32_t)(nearest > value)));
}

/* The smallest float that is not below `value`. */
static inline float rtree_round_up(double value) {
    return -rtree_round_down(-value);
}

/* One bound of a box, to be given to SQLite's R*Tree module. It is exact, unless the module would
 * round it inward; then it is the next float outward. */
double rtree_bound_for_sql(const double *box, size_t bound);

/* The tightest box around `exact`. False if an int32 cannot hold a bound. */
bool rtree_box_around(struct rtree_space space, const double *exact, union rtree_bound *box);

static inline void rtree_box_values(struct rtree_space space, const union rtree_bound *box,
                                    double *values) {
    for (size_t i = 0; i < 2 * space.dimensions; i++) values[i] = rtree_value(space, box[i]);
}

/* The smallest box that holds those of `entries`, of which there is at least one. */
void rtree_box_cover(struct rtree_entries entries, union rtree_bound *cover);

/* The sum of a hash of each entry, so that neither order nor grouping matters. */
uint64_t rtree_digest(struct rtree_entries entries);

/* What the entry for a plane box adds to that. */
uint64_t rtree_digest_of_box(int64_t key, const double box[4]);
