#include "formats/geopoly/region.h"

#include <float.h>
#include <stdlib.h>

#include "formats/geometry/wkb.h"
#include "formats/geopoly/edge_sort.h"

void region_clear(struct region *region) {
    region->edges.size = region->edge_count = 0;
    box_clear(2, region->box);
}

/* Geopoly lets a blob hold infinities and NaNs, on which no test would be sound. */
static struct point tamed(struct point point) {
    return (struct point){MAX(MIN(point.x, FLT_MAX), -FLT_MAX),
                          MAX(MIN(point.y, FLT_MAX), -FLT_MAX)};
}

void region_add(struct region *region, struct ring ring) {
    struct segment *edges = (void *)buffer_reserve(&region->edges, ring.count * sizeof *edges);
    size_t count = 0;
    for (size_t i = 0; edges && i < ring.count; i++) {
        struct point from = tamed(ring.points[i]), to = tamed(ring_next(ring, i));
        if (from.x != to.x) edges[count++] = segment_between(from, to);
    }
    region->edges.size += count * sizeof *edges;
}

struct wkb_rings {
    struct region *region;
    struct buffer *points;
};

static bool add_wkb_ring(void *context, const struct wkb_part *part, size_t ring,
                         struct vertices run, struct error *error) {
    const struct wkb_rings *rings = context;
    struct point *points = buffer_resize(rings->points, run.count * sizeof *points);
    (void)ring;
    if (!points) return fail_memory(error);
    for (size_t i = 0; i < run.count; i++) points[i] = point_to_float(vertex_point(run, i));
    if (part->type == GEOMETRY_POLYGON) region_add(rings->region, ring_in(rings->points));
    return true;
}

bool region_add_wkb(struct region *region, struct span wkb, struct buffer *room,
                    struct error *error) {
    return wkb_walk(wkb, &(struct wkb_visitor){.vertices = add_wkb_ring},
                    &(struct wkb_rings){region, room}, NULL, error);
}

static inline int compare_starts(const struct segment *a, const struct segment *b) {
    int order = point_order(a->left, b->left);
    return order ? order : point_order(a->right, b->right);
}

/* By slope, and then by height: 0 for two on one line. */
static inline int compare_lines(const struct segment *a, const struct segment *b) {
    int order = turn(b->left, b->right, a->left, a->right);
    return order ? order : orient(b->left, b->right, a->left);
}

static int compare_points(const void *a, const void *b) {
    return point_order(*(const struct point *)a, *(const struct point *)b);
}

/* Along a line, every end of an edge turns the boundary on or off. So the ends, in order and taken
 * in pairs, are what an odd number of the edges cover. Returns how many edges that leaves.
 * After them must be room for as many again. */
static size_t cancel_doubles(struct segment *edges, size_t count) {
    size_t kept = 0;
    sort_edges(edges, count, edges + count, compare_lines);
    for (size_t first = 0, end; first < count; first = end) {
        for (end = first + 1; end < count && compare_lines(&edges[first], &edges[end]) == 0;) end++;
        if (end - first > 1)
            qsort(&edges[first], 2 * (end - first), sizeof(struct point), compare_points);
        for (size_t i = first; i < end; i++)
            if (edges[i].left.x != edges[i].right.x) edges[kept++] = edges[i];
    }
    return kept;
}

static void put_reaches(struct region *region) {
    for (size_t end = REGION_RUN; end <= region->edge_count; end += REGION_RUN) {
        double reach = -INFINITY;
        for (size_t i = end - REGION_RUN; i < end; i++)
            reach = MAX(reach, region_edges(region)[i].right.x);
        buffer_put(&region->edges, &reach, sizeof reach);
    }
}

bool region_seal(struct region *region, struct error *error) {
    if (!buffer_reserve(&region->edges, region->edges.size)) {
        region_clear(region);
        return fail_memory(error);
    }
    struct segment *edges = (void *)region->edges.data;
    size_t count = cancel_doubles(edges, region->edges.size / sizeof *edges);
    sort_edges(edges, count, edges + count, compare_starts);
    box_clear(2, region->box);
    for (size_t i = 0; i < count; i++) {
        box_add_point(region->box, edges[i].left);
        box_add_point(region->box, edges[i].right);
    }
    region->edge_count = count;
    region->edges.size = count * sizeof *edges;
    put_reaches(region);
    if (region->edges.failed) region_clear(region);
    return buffer_check(&region->edges, error);
}
