/* Cuts a polygon with holes into parts that have none.
 *
 * Each hole is tied by a diagonal from its leftmost vertex to a vertex further left, and likewise
 * on the right. The faces of the result are simple. No vertex is added or moved, so the parts cover
 * exactly the polygon, and a border that it shares with a neighbour stays shared. */
#pragma once

#include "formats/geopoly/ring.h"

/* Rings end to end. All zeros is none. */
struct rings {
    struct buffer points;
    struct buffer ends; /* size_t: the count of points up to the end of each ring */
};

static inline size_t rings_count(const struct rings *rings) {
    return rings->ends.size / sizeof(size_t);
}

struct ring rings_at(const struct rings *rings, size_t index);

/* The points that have been put since the last ring ended. */
struct ring rings_open(const struct rings *rings);
void rings_end(struct rings *rings);

void rings_clear(struct rings *rings);
void rings_release(struct rings *rings);
bool rings_check(const struct rings *rings, struct error *error);

/* `polygon` is a counter-clockwise shell and then clockwise holes, with no vertex twice in a row.
 * Adds its parts to `parts`; or, if its rings cross or overlap, nothing, and is false. Running out
 * of memory is a failure of `parts`. */
bool holes_split(const struct rings *polygon, struct rings *parts);

/* Adds one ring that goes out to each hole, round it, and back by the same line. Whatever the rings
 * are like, that encloses the same points. */
void holes_bridge(const struct rings *polygon, struct rings *parts);
