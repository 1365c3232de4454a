#include "formats/geopoly/holes.h"

#include <stdlib.h>

#include "formats/geopoly/front.h"

static size_t end_of(const struct rings *rings, size_t count) {
    return count ? ((const size_t *)(const void *)rings->ends.data)[count - 1] : 0;
}

struct ring rings_at(const struct rings *rings, size_t index) {
    return (struct ring){ring_in(&rings->points).points + end_of(rings, index),
                         end_of(rings, index + 1) - end_of(rings, index)};
}

struct ring rings_open(const struct rings *rings) {
    struct ring all = ring_in(&rings->points);
    size_t start = end_of(rings, rings_count(rings));
    return start ? (struct ring){all.points + start, all.count - start} : all;
}

void rings_end(struct rings *rings) {
    size_t end = ring_in(&rings->points).count;
    buffer_put(&rings->ends, &end, sizeof end);
}

void rings_clear(struct rings *rings) {
    rings->points.size = rings->ends.size = 0;
}

void rings_release(struct rings *rings) {
    buffer_release(&rings->points);
    buffer_release(&rings->ends);
}

bool rings_check(const struct rings *rings, struct error *error) {
    return buffer_check(&rings->points, error) && buffer_check(&rings->ends, error);
}

void holes_bridge(const struct rings *polygon, struct rings *parts) {
    struct ring shell = rings_at(polygon, 0);
    buffer_put(&parts->points, shell.points, shell.count * sizeof *shell.points);
    for (size_t i = 1; i < rings_count(polygon); i++) {
        struct ring hole = rings_at(polygon, i);
        buffer_put(&parts->points, shell.points, sizeof *shell.points);
        buffer_put(&parts->points, hole.points, hole.count * sizeof *hole.points);
        buffer_put(&parts->points, hole.points, sizeof *hole.points);
    }
    rings_end(parts);
}

/* An edge of a part, which lies to its left. */
struct arrow {
    struct point from, to;
    bool is_traced;
};

/* A vertex, as the sweep meets it. */
struct corner {
    struct point at, before, after;
    bool is_first_of_hole, is_last_of_hole;
};

/* An edge that the sweep is on. The polygon lies above every other one. */
struct rail {
    struct strand strand;
    bool is_floor;
    /* Of a floor: the last vertex that was met between it and the next rail, which nothing can hide
     * from the next such vertex; and whether that is the end of a hole, and needs a diagonal. */
    struct point helper;
    bool helper_waits;
};

struct cutter {
    LIST(struct corner) corners;
    struct front front;
    struct rail *unused; /* there is one for each corner */
    LIST(struct arrow) arrows;
    bool is_tangled, failed;
};

static void add_arrow(struct cutter *cutter, struct point from, struct point to) {
    cutter->failed |= !list_push(&cutter->arrows, (struct arrow){from, to, false});
}

static void list_corners(struct cutter *cutter, struct ring ring, bool is_hole) {
    size_t first = 0, last = 0;
    for (size_t i = 1; i < ring.count; i++) {
        if (point_order(ring.points[i], ring.points[first]) < 0) first = i;
        if (point_order(ring.points[i], ring.points[last]) > 0) last = i;
    }
    for (size_t i = 0; i < ring.count; i++)
        cutter->failed |= !list_push(
            &cutter->corners,
            (struct corner){ring.points[i], ring.points[(i ? i : ring.count) - 1],
                            ring_next(ring, i), is_hole && i == first, is_hole && i == last});
}

static int compare_corners(const void *a, const void *b) {
    return point_order(((const struct corner *)a)->at, ((const struct corner *)b)->at);
}

static bool touches(const struct strand *strand, struct point point) {
    return strand && orient(strand->edge.left, strand->edge.right, point) == 0;
}

static void start_rail(struct cutter *cutter, struct segment edge, bool is_floor) {
    struct rail *rail = cutter->unused++;
    *rail = (struct rail){.strand.edge = edge, .is_floor = is_floor, .helper = edge.left};
    front_insert(&cutter->front, &rail->strand);
}

static void tie(struct cutter *cutter, struct rail *floor, struct point point) {
    add_arrow(cutter, floor->helper, point);
    add_arrow(cutter, point, floor->helper);
    floor->helper_waits = false;
}

/* Ends the rails that reach `point`, and says whether there were any. One that only passes through
 * it goes on as a new one. */
static bool end_rails(struct cutter *cutter, const struct strand *under, struct point point) {
    struct strand *next = front_above(&cutter->front, under);
    bool has_any = touches(next, point);
    while (touches(next, point)) {
        struct rail *rail = (struct rail *)next;
        struct segment *edge = &next->edge;
        next = next->above;
        if (rail->helper_waits) tie(cutter, rail, point);
        add_arrow(cutter, rail->is_floor ? edge->left : point, rail->is_floor ? point : edge->left);
        if (point_equals(edge->right, point))
            front_remove(&cutter->front, &rail->strand);
        else
            edge->left = rail->helper = point;
    }
    return has_any;
}

static bool is_floor(const struct strand *strand) {
    return strand && ((const struct rail *)strand)->is_floor;
}

/* Neighbouring rails must be floor and ceiling in turn, and neither cross nor coincide. */
static bool are_in_order(const struct strand *lower, const struct strand *upper) {
    if (!lower || !upper) return !is_floor(lower) && (!upper || is_floor(upper));
    return is_floor(lower) != is_floor(upper) && !segments_cross(lower->edge, upper->edge) &&
           segment_order(upper->edge, lower->edge) > 0;
}

static void check_rails(struct cutter *cutter, const struct strand *lower, struct point point) {
    do {
        const struct strand *upper = front_above(&cutter->front, lower);
        cutter->is_tangled |= !are_in_order(lower, upper);
        lower = upper;
    } while (touches(lower, point));
}

/* Passes over the `count` corners that are at one point. */
static void pass_point(struct cutter *cutter, const struct corner *corners, size_t count) {
    struct point point = corners->at;
    struct strand *under = front_under(&cutter->front, point);
    bool has_ended = end_rails(cutter, under, point), opens_hole = false, closes_hole = false;
    for (const struct corner *corner = corners; corner < corners + count; corner++) {
        if (point_order(corner->after, point) > 0)
            start_rail(cutter, (struct segment){point, corner->after}, true);
        if (point_order(corner->before, point) > 0)
            start_rail(cutter, (struct segment){point, corner->before}, false);
        opens_hole |= corner->is_first_of_hole;
        closes_hole |= corner->is_last_of_hole;
    }
    if (is_floor(under)) {
        struct rail *floor = (struct rail *)under;
        if (floor->helper_waits || (opens_hole && !has_ended)) tie(cutter, floor, point);
        floor->helper = point;
        floor->helper_waits = closes_hole && !touches(under->above, point);
    }
    check_rails(cutter, under, point);
}

static void sweep(struct cutter *cutter) {
    const struct corner *corners = cutter->corners.items;
    struct rail *rails = cutter->unused = malloc(cutter->corners.count * sizeof *rails);
    cutter->failed |= !rails;
    qsort(cutter->corners.items, cutter->corners.count, sizeof *corners, compare_corners);
    for (size_t i = 0, same; i < cutter->corners.count && !cutter->is_tangled && !cutter->failed;
         i += same) {
        for (same = 1;
             i + same < cutter->corners.count && point_equals(corners[i].at, corners[i + same].at);)
            same++;
        pass_point(cutter, &corners[i], same);
    }
    cutter->is_tangled |= cutter->front.root != NULL;
    free(rails);
}

/* By where they start, and then counter-clockwise from straight down. */
static int compare_arrows(const void *first, const void *second) {
    const struct arrow *a = first, *b = second;
    int order = point_order(a->from, b->from);
    if (!order) order = point_order(b->to, b->from) - point_order(a->to, a->from);
    return order ? order : orient(a->from, b->to, a->to);
}

/* The arrow that goes on round the same part: the next clockwise from the way back. */
static struct arrow *arrow_after(const struct cutter *cutter, const struct arrow *arrow) {
    struct arrow *arrows = cutter->arrows.items, back = {arrow->to, arrow->from, false};
    size_t low = 0, high = cutter->arrows.count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (compare_arrows(&arrows[middle], &back) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    if (low && point_equals(arrows[low - 1].from, back.from)) return &arrows[low - 1];
    while (low < cutter->arrows.count && point_equals(arrows[low].from, back.from)) low++;
    return &arrows[low ? low - 1 : 0];
}

static void trace_parts(struct cutter *cutter, struct rings *parts) {
    qsort(cutter->arrows.items, cutter->arrows.count, sizeof(struct arrow), compare_arrows);
    for (size_t i = 0; i < cutter->arrows.count && !cutter->is_tangled; i++) {
        struct arrow *start = &cutter->arrows.items[i], *arrow = start;
        if (start->is_traced) continue;
        for (; !arrow->is_traced; arrow = arrow_after(cutter, arrow)) {
            arrow->is_traced = true;
            buffer_put(&parts->points, &arrow->from, sizeof arrow->from);
        }
        cutter->is_tangled = arrow != start || ring_signed_area(rings_open(parts)) < 0;
        rings_end(parts);
    }
}

bool holes_split(const struct rings *polygon, struct rings *parts) {
    struct cutter cutter = {0};
    size_t points_size = parts->points.size, ends_size = parts->ends.size;
    for (size_t i = 0; i < rings_count(polygon); i++)
        list_corners(&cutter, rings_at(polygon, i), i > 0);
    if (!cutter.failed && cutter.corners.count) sweep(&cutter);
    if (!cutter.failed && !cutter.is_tangled && cutter.arrows.count) trace_parts(&cutter, parts);
    if (cutter.is_tangled) parts->points.size = points_size, parts->ends.size = ends_size;
    parts->points.failed |= cutter.failed;
    free(cutter.corners.items);
    free(cutter.arrows.items);
    return !cutter.is_tangled;
}
