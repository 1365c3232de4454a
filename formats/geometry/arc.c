#include "formats/geometry/arc.h"

/* The counter-clockwise turn from one angle to another. */
static double turn(double from, double to) {
    return fmod(to - from + 4 * M_PI, 2 * M_PI);
}

bool arc_at(struct vertices run, size_t first, struct arc *arc) {
    struct point a = vertex_point(run, first), b = vertex_point(run, first + 1),
                 c = vertex_point(run, first + 2);
    /* Working from `a` keeps the digits of a small arc far from the origin. */
    struct point u = {b.x - a.x, b.y - a.y}, v = {c.x - a.x, c.y - a.y},
                 centre = {u.x / 2, u.y / 2};
    double cross = u.x * v.y - u.y * v.x;
    bool whole_circle = point_equals(a, c);
    if (!whole_circle) {
        double uu = u.x * u.x + u.y * u.y, vv = v.x * v.x + v.y * v.y;
        if (fabs(cross) <= 1e-12 * MAX(uu, vv)) return false;
        centre = (struct point){(v.y * uu - u.y * vv) / (2 * cross),
                                (u.x * vv - v.x * uu) / (2 * cross)};
    }
    double start = atan2(-centre.y, -centre.x), end = atan2(v.y - centre.y, v.x - centre.x);
    *arc = (struct arc){
        .centre = {a.x + centre.x, a.y + centre.y},
        .radius = hypot(centre.x, centre.y),
        .start = start,
        .sweep = whole_circle ? 2 * M_PI
                 : cross > 0  ? turn(start, end)
                              : -turn(end, start),
    };
    return isfinite(fabs(arc->centre.x) + fabs(arc->centre.y) + arc->radius + arc->sweep);
}

void arcs_extend_box(struct vertices run, double box[4]) {
    static const struct point COMPASS[] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};
    for (size_t first = 0; first + 2 < run.count; first += 2) {
        struct arc arc;
        if (!arc_at(run, first, &arc)) continue;
        for (int i = 0; i < 4; i++) {
            double angle = i * M_PI / 2;
            if ((arc.sweep > 0 ? turn(arc.start, angle) : turn(angle, arc.start + 2 * M_PI)) <
                fabs(arc.sweep))
                box_add_point(box, (struct point){arc.centre.x + arc.radius * COMPASS[i].x,
                                                  arc.centre.y + arc.radius * COMPASS[i].y});
        }
    }
}
