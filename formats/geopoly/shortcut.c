/* region_relate_quickly(). In a search, most rings are far smaller than the region. */
#include "formats/geopoly/region.h"

/* 1 if an edge passes under the whole box, -1 if over it, and otherwise 0. One that ends within the
 * box's span may be joined to the next by a vertical, which a region does not list. */
static int side_of_box(const struct segment *edge, const double box[4]) {
    if (edge->left.x > box[MIN_X] || edge->right.x < box[MAX_X]) return 0;
    if (MAX(edge->left.y, edge->right.y) <= box[MIN_Y]) return 1;
    if (MIN(edge->left.y, edge->right.y) >= box[MAX_Y]) return -1;
    bool rises = edge->right.y > edge->left.y;
    struct point low_corner = {box[rises ? MAX_X : MIN_X], box[MIN_Y]},
                 high_corner = {box[rises ? MIN_X : MAX_X], box[MAX_Y]};
    if (orient(edge->left, edge->right, low_corner) >= 0) return 1;
    return orient(edge->left, edge->right, high_corner) <= 0 ? -1 : 0;
}

/* An edge with no other on its line has the ring's inside on one side. */
static bool surely_has_area(struct ring ring) {
    bool last_is_on_line = true;
    for (size_t i = 2; i < ring.count; i++) {
        bool is_on_line = orient(ring.points[0], ring.points[1], ring.points[i]) == 0;
        if (is_on_line && last_is_on_line) return false;
        last_is_on_line = is_on_line;
    }
    return !last_is_on_line;
}

static bool is_finite(struct ring ring) {
    double sum = 0;
    for (size_t i = 0; i < ring.count; i++) sum += ring.points[i].x + ring.points[i].y;
    return isfinite(sum);
}

bool region_relate_quickly(struct ring ring, const double box[4], const struct region *region,
                           enum relation *relation) {
    bool is_inside = false;
    const struct segment *edge;
    if (!is_finite(ring) || box_encloses(2, box, region->box)) return false;
    for (size_t next = 0;
         (edge = region_skip(region, &next, box[MIN_X])) && edge->left.x < box[MAX_X]; next++) {
        int side = side_of_box(edge, box);
        if (!side) return false;
        is_inside ^= side > 0;
    }
    *relation = is_inside ? RELATION_WITHIN : RELATION_APART;
    return !is_inside || surely_has_area(ring);
}
