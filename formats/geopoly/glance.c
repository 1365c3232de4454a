#include "formats/geopoly/glance.h"

#include "formats/geometry/wkb.h"

/* Every edge is held against every other, which past this is slower than GEOS. */
enum { MOST_VERTICES = 64, MOST_BYTES = MOST_VERTICES * 4 * (int)sizeof(double) };

/* With its closing vertex. */
struct outline {
    struct point points[MOST_VERTICES];
    size_t count;
};

static bool take_outline(void *context, const struct wkb_part *part, size_t ring,
                         struct vertices run, struct error *error) {
    struct outline *outline = context;
    (void)ring, (void)error;
    if (part->type != GEOMETRY_POLYGON || part->count != 1 || outline->count || run.count < 4 ||
        run.count > MOST_VERTICES)
        return false;
    for (size_t i = 0; i < run.count; i++) outline->points[i] = vertex_point(run, i);
    outline->count = run.count;
    return point_equals(outline->points[0], outline->points[run.count - 1]);
}

static bool read_outline(struct span wkb, struct outline *outline) {
    struct error ignored;
    outline->count = 0;
    return wkb.size <= MOST_BYTES &&
           wkb_walk(wkb, &(struct wkb_visitor){.vertices = take_outline}, outline, NULL,
                    &ignored) &&
           outline->count;
}

/* 1 if the point is surely left of the edge, -1 if surely right, and else 0. The first term of the
 * margin is above Shewchuk's bound, and the second covers products that underflow. */
static int sure_side(const struct point edge[2], struct point point) {
    double left = (edge[1].x - edge[0].x) * (point.y - edge[0].y),
           right = (edge[1].y - edge[0].y) * (point.x - edge[0].x);
    double margin = 0x1p-51 * (fabs(left) + fabs(right)) + 0x1p-1000;
    return (left - right > margin) - (right - left > margin);
}

enum meeting { EDGES_APART, EDGES_UNSURE, EDGES_CROSS };

static enum meeting meeting_of(const struct point a[2], const struct point b[2]) {
    if (MAX(a[0].x, a[1].x) < MIN(b[0].x, b[1].x) || MAX(b[0].x, b[1].x) < MIN(a[0].x, a[1].x) ||
        MAX(a[0].y, a[1].y) < MIN(b[0].y, b[1].y) || MAX(b[0].y, b[1].y) < MIN(a[0].y, a[1].y))
        return EDGES_APART;
    int of_a = sure_side(a, b[0]) * sure_side(a, b[1]),
        of_b = sure_side(b, a[0]) * sure_side(b, a[1]);
    if (of_a > 0 || of_b > 0) return EDGES_APART;
    return of_a && of_b ? EDGES_CROSS : EDGES_UNSURE;
}

static bool locate(struct point point, const struct outline *outline, bool *is_inside) {
    *is_inside = false;
    for (const struct point *edge = outline->points; edge + 1 < outline->points + outline->count;
         edge++) {
        if ((edge[0].y > point.y) == (edge[1].y > point.y)) continue;
        int side = sure_side(edge, point);
        if (!side) return false;
        *is_inside ^= (side > 0) == (edge[1].y > point.y);
    }
    return true;
}

bool relate_at_a_glance(struct span first, struct span second, enum relation *relation) {
    struct outline a, b;
    enum meeting closest = EDGES_APART;
    if (!read_outline(first, &a) || !read_outline(second, &b)) return false;
    for (size_t i = 0; i + 1 < a.count; i++) {
        for (size_t k = 0; k + 1 < b.count; k++) {
            enum meeting meeting = meeting_of(&a.points[i], &b.points[k]);
            if (meeting == EDGES_CROSS) return *relation = RELATION_OVERLAPS, true;
            closest = MAX(closest, meeting);
        }
    }

    bool a_is_inside, b_is_inside;
    if (closest == EDGES_UNSURE || !locate(a.points[0], &b, &a_is_inside) ||
        !locate(b.points[0], &a, &b_is_inside))
        return false;
    *relation = relation_of(a_is_inside || b_is_inside, !a_is_inside, !b_is_inside);
    return true;
}
