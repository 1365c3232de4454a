/* A box that no edge meets lies as its corner does, and the edges that a ray to the east of that
 * crosses say how often the rings wind round it. */
#include "pipeline/query/chart.h"

#include <stdlib.h>

#include "formats/geometry/wkb.h"

enum { RUN_EDGES = 12, GROUP_SIZE = 6 };

/* A run of a ring's edges, or a group of reaches. */
struct reach {
    double box[4];
    union {
        const char *vertices;
        size_t first;
    };
    double first_y, last_y;
    uint32_t count; /* of its vertices or members */
    int sense;      /* -1 where a shell runs clockwise, or a hole does not; else 1 */
};

void chart_release(struct chart *chart) {
    if (!chart->is_drawn) return;
    free(chart->reaches.items);
    *chart = (struct chart){0};
}

static bool add_ring(void *context, const struct wkb_part *part, size_t number,
                     struct vertices ring, struct error *error) {
    struct chart *chart = context;
    int sense = ring.count && (ring_area(ring) < 0) == (number == 0) ? -1 : 1;
    (void)part;
    chart->ordinates = ring.ordinates;
    for (size_t first = 0; first + 1 < ring.count; first += RUN_EDGES) {
        size_t last = MIN(first + RUN_EDGES, ring.count - 1);
        struct reach run = {.vertices = ring.data + first * ring.ordinates * sizeof(double),
                            .first_y = vertex_point(ring, first).y,
                            .last_y = vertex_point(ring, last).y,
                            .count = (uint32_t)(last - first + 1),
                            .sense = sense};
        box_clear(2, run.box);
        for (size_t i = first; i <= last; i++) box_add_point(run.box, vertex_point(ring, i));
        if (!list_push(&chart->reaches, run)) return fail_memory(error);
    }
    return true;
}

static int compare_heights(const void *first, const void *second) {
    const double *a = ((const struct reach *)first)->box, *b = ((const struct reach *)second)->box;
    double difference = (a[MIN_Y] / 2 + a[MAX_Y] / 2) - (b[MIN_Y] / 2 + b[MAX_Y] / 2);
    return (difference > 0) - (difference < 0);
}

static bool add_groups(struct chart *chart) {
    for (size_t first = 0, end; (end = chart->reaches.count) > first + 1;) {
        while (first < end) {
            struct reach group = {.first = first, .count = (uint32_t)MIN(end - first, GROUP_SIZE)};
            box_clear(2, group.box);
            for (; first < group.first + group.count; first++)
                box_extend(2, group.box, chart->reaches.items[first].box);
            if (!list_push(&chart->reaches, group)) return false;
        }
    }
    return true;
}

/* Without memory it stays empty. */
static void draw(struct chart *chart, const struct geometry_builder *area) {
    const unsigned polygons = 1U << GEOMETRY_POLYGON | 1U << GEOMETRY_MULTIPOLYGON;
    struct error ignored;
    chart->is_drawn = true;
    bool ok = !(area->summary.types & ~polygons) && !(area->oddities & ODDITY_TOO_FEW) &&
              wkb_walk(buffer_span(&area->wkb), &(struct wkb_visitor){.vertices = add_ring}, chart,
                       NULL, &ignored);
    chart->run_count = chart->reaches.count;
    if (ok && chart->run_count > 1)
        qsort(chart->reaches.items, chart->run_count, sizeof(struct reach), compare_heights);
    if (!ok || !add_groups(chart)) chart->reaches.count = 0;
}

/* 1 if the point is surely to the left of the line from `a` to `b`, -1 if to the right, else 0. */
static int side_of(struct point a, struct point b, double x, double y) {
    double left = (b.x - a.x) * (y - a.y), right = (b.y - a.y) * (x - a.x);
    double margin = 0x1p-48 * (fabs(left) + fabs(right)) + 0x1p-1000;
    return (left - right > margin) - (right - left > margin);
}

/* The side of an edge's line that all of a box is surely on, or 0. */
static int side_of_box(struct point a, struct point b, const double *box) {
    int side = side_of(a, b, box[MIN_X], box[MIN_Y]);
    return side == side_of(a, b, box[MAX_X], box[MAX_Y]) &&
                   side == side_of(a, b, box[MIN_X], box[MAX_Y]) &&
                   side == side_of(a, b, box[MAX_X], box[MIN_Y])
               ? side
               : 0;
}

/* 1 for a way that goes up across the ray's line, -1 for one that goes down, else 0. */
static int rise_across(const double *box, double from_y, double to_y) {
    return (to_y > box[MIN_Y]) - (from_y > box[MIN_Y]);
}

/* This and the next add to `*winding`, or are false if an edge may meet the box. */
static bool wind_run(const struct chart *chart, const struct reach *run, const double *box,
                     int *winding) {
    struct vertices vertices = {run->vertices, run->count, chart->ordinates, false};
    for (size_t i = 1; i < run->count; i++) {
        struct point a = vertex_point(vertices, i - 1), b = vertex_point(vertices, i);
        if ((MAX(a.y, b.y) < box[MIN_Y]) | (MIN(a.y, b.y) > box[MAX_Y]) |
            (MAX(a.x, b.x) < box[MIN_X]))
            continue;
        int rise = rise_across(box, a.y, b.y), side = rise;
        if (MIN(a.x, b.x) <= box[MAX_X] && !(side = side_of_box(a, b, box))) return false;
        if (side == rise) *winding += rise * run->sense;
    }
    return true;
}

static bool wind(const struct chart *chart, size_t first, size_t count, const double *box,
                 int *winding) {
    for (size_t i = first; i < first + count; i++) {
        const struct reach *reach = &chart->reaches.items[i];
        if ((reach->box[MAX_Y] < box[MIN_Y]) | (reach->box[MIN_Y] > box[MAX_Y]) |
            (reach->box[MAX_X] < box[MIN_X]))
            continue;
        if (i < chart->run_count && reach->box[MIN_X] > box[MAX_X])
            *winding += rise_across(box, reach->first_y, reach->last_y) * reach->sense;
        else if (!(i < chart->run_count ? wind_run(chart, reach, box, winding)
                                        : wind(chart, reach->first, reach->count, box, winding)))
            return false;
    }
    return true;
}

/* Members that overlap count as their union. Any other winding but 0 and 1 is of rings that cross.
 */
enum ground chart_look_up(struct chart *chart, const struct geometry_builder *area,
                          const double box[4]) {
    int winding = 0;
    if (!chart->is_drawn) draw(chart, area);
    if (!chart->reaches.count || !wind(chart, chart->reaches.count - 1, 1, box, &winding))
        return GROUND_MIXED;
    if (area->summary.type == GEOMETRY_MULTIPOLYGON) winding = MIN(winding, 1);
    return winding == 0 ? GROUND_OUTSIDE : winding == 1 ? GROUND_INSIDE : GROUND_MIXED;
}
