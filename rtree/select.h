/* Selection: parting entries at a rank along an axis, in linear time, without sorting them. */
#pragma once

#include "rtree/entry.h"

__extension__ typedef unsigned __int128 rtree_rank;

/* The axis that stands for the boxes' lengths along another. */
static inline size_t rtree_length_axis(struct rtree_space space, size_t axis) {
    return space.dimensions + axis;
}

/* Floats in the order of their values, in which even the NaN of a box without ends has its place.
 */
static inline uint32_t rtree_order_of(float value) {
    uint32_t bits = float_to_bits(value);
    return bits ^ (-(bits >> 31) | 0x80000000U);
}

/* Orders entries by their centres on `axis`, or by their lengths; and those that tie by key. */
static ALWAYS_INLINE rtree_rank rtree_rank_of(struct rtree_space space,
                                              const struct rtree_entry *entry, size_t axis) {
    bool by_length = axis >= space.dimensions;
    const union rtree_bound *range = entry->box + 2 * (by_length ? axis - space.dimensions : axis);
    int sign = by_length ? -1 : 1;
    uint64_t place = space.integer
                         ? (uint64_t)(range[1].integer + (int64_t)sign * range[0].integer -
                                      2 * (int64_t)INT32_MIN)
                         : rtree_order_of(range[1].real + (float)sign * range[0].real);
    return (rtree_rank)place << 64 | ((uint64_t)entry->key ^ (uint64_t)1 << 63);
}

/* Moves the `count` lowest entries on `axis` to the front. Keys must be distinct. */
void rtree_select(struct rtree_entries entries, size_t axis, size_t count);

/* Moves the entries that rank below `pivot` to the front, and returns how many they are. */
size_t rtree_partition(struct rtree_entries entries, size_t axis, rtree_rank pivot);
