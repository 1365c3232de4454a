/* Selection: parting entries at a rank along an axis, in linear time, without sorting them. */
#pragma once

#include "rtree/entry.h"

__extension__ typedef unsigned __int128 rtree_rank;

/* Orders entries by their centres on `axis`, and those with one centre by key. */
static ALWAYS_INLINE rtree_rank rtree_rank_of(struct rtree_space space,
                                              const struct rtree_entry *entry, size_t axis) {
    const union rtree_bound *range = entry->box + 2 * axis;
    uint64_t centre;
    if (space.integer) {
        centre = (uint64_t)((int64_t)range[0].integer + range[1].integer - 2 * (int64_t)INT32_MIN);
    } else {
        /* Compared as bits, so that even the NaN of a box without ends has its place. */
        uint32_t bits = float_to_bits(range[0].real + range[1].real);
        centre = bits ^ (-(bits >> 31) | 0x80000000U);
    }
    return (rtree_rank)centre << 64 | ((uint64_t)entry->key ^ (uint64_t)1 << 63);
}

/* Moves the `count` lowest entries on `axis` to the front. Keys must be distinct. */
void rtree_select(struct rtree_entries entries, size_t axis, size_t count);

/* Moves the entries that rank below `pivot` to the front, and returns how many they are. */
size_t rtree_partition(struct rtree_entries entries, size_t axis, rtree_rank pivot);
