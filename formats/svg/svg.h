/* Geometries and text in SVG. A drawing is SVG_SIDE units along its longer side, north up, and is
 * meant to be seen at about a tenth as many pixels. */
#pragma once

#include "formats/core/buffer.h"
#include "formats/geometry/geometry.h"

enum { SVG_SIDE = 10000, SVG_PIXEL = 10 };

struct svg_view {
    double box[4];
    double scale_x, scale_y;
    int width, height;
};

/* A view of `box` with a margin. Degrees of longitude are drawn as long as they are at its middle.
 */
struct svg_view svg_view_of(const double box[4], bool is_geographic);

struct svg_point {
    int x, y;
};

/* What lies very far outside the view is drawn nearer. */
struct svg_point svg_place(const struct svg_view *view, struct point point);

/* How many units the longer side of a box takes. */
double svg_size(const struct svg_view *view, const double box[4]);

/* Appends path data. A point, and what is too small to have a shape, is a line of no length, which
 * a round cap shows as a dot. Vertices within `tolerance` units of the last are left out.
 * Holes run against their shells, so the default fill rule gives the union of the areas. */
bool svg_put_path(const struct svg_view *view, struct span wkb, int tolerance, struct buffer *out,
                  struct error *error);

/* Whether a geometry's path is to be filled. */
static inline bool svg_is_filled(const struct geometry_summary *summary) {
    return summary->types & (1U << GEOMETRY_POLYGON | 1U << GEOMETRY_CURVE_POLYGON);
}

/* Appends text for an element or an attribute, of SVG or of HTML. Control characters other than
 * newlines, which XML forbids, and stray bytes are written as \xNN. */
void svg_put_text(struct buffer *out, struct span text);
