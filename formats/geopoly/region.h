/* The polygon kernel: how two regions of the plane lie to each other.
 *
 * The x of every vertex cuts the plane into slices. Within a slice no edge begins or ends, so
 * unless two edges cross, the edges lie in one order, and each gap between neighbours is wholly
 * inside or outside each region. One sweep over the slices finds which kinds of gap there are.
 * Order and crossing are exact tests on the vertices themselves. The only coordinate ever computed
 * is where a region crosses itself. */
#pragma once

#include "formats/geometry/relation.h"
#include "formats/geopoly/ring.h"

/* What an odd number of some rings enclose. All zeros is ready for region_clear(). */
struct region {
    /* Of struct segment, none vertical. Once sealed they are in the order of their left ends, none
     * lies along another, and after them is the largest x of each whole REGION_RUN of them. */
    struct buffer edges;
    size_t edge_count; /* once sealed */
    double box[4];
};

enum { REGION_RUN = 64 };

static inline const struct segment *region_edges(const struct region *region) {
    return (const void *)region->edges.data;
}

/* Moves `*next` past the edges that end by `x`, and returns the one it is then at; or NULL. */
static inline const struct segment *region_skip(const struct region *region, size_t *next,
                                                double x) {
    const double *reaches = (const void *)(region_edges(region) + region->edge_count);
    while (*next < region->edge_count) {
        if (region_edges(region)[*next].right.x > x) return &region_edges(region)[*next];
        bool skips_run = *next % REGION_RUN == 0 && *next + REGION_RUN <= region->edge_count &&
                         reaches[*next / REGION_RUN] <= x;
        *next += skips_run ? REGION_RUN : 1;
    }
    return NULL;
}

void region_clear(struct region *region);
void region_add(struct region *region, struct ring ring);

/* Adds the rings of all the polygons in a WKB, with their vertices rounded to float32. */
bool region_add_wkb(struct region *region, struct span wkb, struct buffer *room,
                    struct error *error);

/* After the last ring. A stretch that is there twice, as between two parts or along a spike, is no
 * boundary, and no longer counts for the box. That leaves it empty if the region has no area. */
bool region_seal(struct region *region, struct error *error);

/* `room` is for the sweep's own use, and has failed if memory ran out. The time is n log n in
 * the edges that span some x of both. A region whose edges cross each other is followed through
 * as many crossings as it has edges, and a thousand more; past those the answer may be wrong. */
enum relation region_relate(const struct region *a, const struct region *b, struct buffer *room);

/* The fast path for a ring, with its box, that is clear of a sealed region's boundary: it needs no
 * region of its own. False if it cannot tell. */
bool region_relate_quickly(struct ring ring, const double box[4], const struct region *region,
                           enum relation *relation);
