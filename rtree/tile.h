/* The fast path of the packer, for a few small boxes in a plane.
 *
 * They are sorted once on each axis. A cut is then a place in one order, and a pass over the other
 * that keeps each half in order; and a group's spread is the distance between its ends. */
#pragma once

#include "rtree/cut.h"

/* They and their orders fit a core's cache. */
enum { TILED_ENTRIES = 8192 };

/* As rtree_pack(), always halving a group across the longer spread of its centres. */
void rtree_tile(const struct rtree_packer *packer, struct rtree_group group,
                struct rtree_entries entries);
