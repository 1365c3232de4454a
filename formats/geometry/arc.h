/* Circular arcs. In a run of vertices, each arc goes from one through the next to a third. */
#pragma once

#include "formats/geometry/geometry.h"

struct arc {
    struct point centre;
    double radius;
    double start, sweep; /* in radians; a negative sweep is clockwise */
};

/* The arc from vertex `first`. False if its three points lie on a line. */
bool arc_at(struct vertices run, size_t first, struct arc *arc);

/* Extends a box that holds the vertices by what bulges out between them. */
void arcs_extend_box(struct vertices run, double box[4]);
