/* The polygon kernel: how two regions of the plane lie to each other.
 *
 * The x of every vertex cuts the plane into slices. Within a slice no edge begins or ends, so
 * unless two edges cross, the edges lie in one order, and each gap between neighbours is wholly
 * inside or outside each region. One sweep over the slices finds which kinds of gap there are. No
 * coordinate is ever computed: order and crossing are exact tests on the vertices themselves. */
#pragma once

#include "formats/geometry/relation.h"
#include "formats/geopoly/ring.h"

/* What an odd number of some rings enclose. All zeros is ready for region_clear(). */
struct region {
    struct buffer edges; /* struct segment, by their left ends once sealed; none is vertical */
    double box[4];
};

void region_clear(struct region *region);
void region_add(struct region *region, struct ring ring);

/* Adds the rings of all the polygons in a WKB, with their vertices rounded to float32. */
bool region_add_wkb(struct region *region, struct span wkb, struct buffer *room,
                    struct error *error);

/* After the last ring. An edge that is there twice, between two parts, is no boundary. */
bool region_seal(struct region *region, struct error *error);

/* `room` is for the sweep's own use, and has failed if memory ran out. */
enum relation region_relate(const struct region *a, const struct region *b, struct buffer *room);
