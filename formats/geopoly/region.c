#include "formats/geopoly/region.h"

#include <float.h>
#include <stdlib.h>

#include "formats/geometry/wkb.h"

/* A gap between edges is in neither region, in one, or in both. */
enum { IN_A = 1, IN_B = 2, IN_BOTH = 3 };

void region_clear(struct region *region) {
    region->edges.size = 0;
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
        box_add_point(region->box, from);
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

static int compare_edges(const void *first, const void *second) {
    const struct segment *a = first, *b = second;
    int order = point_order(a->left, b->left);
    return order ? order : point_order(a->right, b->right);
}

static void sort_edges(struct segment *edges, size_t count) {
    enum { FEW = 32 };
    if (count > FEW) qsort(edges, count, sizeof *edges, compare_edges);
    for (size_t i = 1; count <= FEW && i < count; i++) {
        struct segment edge = edges[i];
        size_t at = i;
        for (; at && compare_edges(&edges[at - 1], &edge) > 0; at--) edges[at] = edges[at - 1];
        edges[at] = edge;
    }
}

bool region_seal(struct region *region, struct error *error) {
    struct segment *edges = (void *)region->edges.data;
    size_t count = region->edges.size / sizeof *edges, kept = 0;
    sort_edges(edges, count);
    for (size_t i = 0; i < count; i++) {
        if (kept && compare_edges(&edges[kept - 1], &edges[i]) == 0)
            kept--;
        else
            edges[kept++] = edges[i];
    }
    region->edges.size = kept * sizeof *edges;
    return buffer_check(&region->edges, error);
}

/* An edge that spans the slice in hand. */
struct active {
    const struct segment *edge;
    const struct segment *below; /* its neighbour when the two were last compared */
    unsigned owner;              /* IN_A or IN_B */
    bool has_gap_below;
};

struct sweep {
    const struct segment *next[2], *end[2];
    struct active *active; /* from the bottom up */
    size_t count;
    unsigned gaps; /* bit 1 << kind, for each kind of gap that has been seen */
};

static void activate(struct sweep *sweep, const struct segment *edge, unsigned owner) {
    size_t low = 0, high = sweep->count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (segment_order(*edge, *sweep->active[middle].edge) < 0)
            high = middle;
        else
            low = middle + 1;
    }
    memmove(&sweep->active[low + 1], &sweep->active[low],
            (sweep->count++ - low) * sizeof *sweep->active);
    sweep->active[low] = (struct active){.edge = edge, .owner = owner};
}

/* Makes the active edges those of the slice that starts at `x`, and returns where it ends. */
static double enter_slice(struct sweep *sweep, double x) {
    double end = INFINITY;
    size_t kept = 0;
    for (size_t i = 0; i < sweep->count; i++)
        if (sweep->active[i].edge->right.x > x) sweep->active[kept++] = sweep->active[i];
    sweep->count = kept;

    for (unsigned side = 0; side < 2; side++) {
        const struct segment **next = &sweep->next[side];
        for (; *next < sweep->end[side] && (*next)->left.x <= x; ++*next)
            if ((*next)->right.x > x) activate(sweep, *next, side ? IN_B : IN_A);
        if (*next < sweep->end[side]) end = MIN(end, (*next)->left.x);
    }
    for (size_t i = 0; i < sweep->count; i++) end = MIN(end, sweep->active[i].edge->right.x);
    return end;
}

/* Edges that cross are neighbours in some slice before they do (Shamos and Hoey, 1976), and around
 * the crossing lies a gap of every kind. */
static void scan_slice(struct sweep *sweep) {
    unsigned inside = 0;
    for (size_t i = 1; i < sweep->count; i++) {
        struct active *upper = &sweep->active[i], *lower = upper - 1;
        inside ^= lower->owner;
        if (upper->below != lower->edge) {
            upper->below = lower->edge;
            upper->has_gap_below = segment_order(*upper->edge, *lower->edge) != 0;
            if (upper->owner != lower->owner && segments_cross(*upper->edge, *lower->edge))
                sweep->gaps = ~0U;
        }
        sweep->gaps |= (unsigned)upper->has_gap_below << inside;
    }
}

static enum relation relation_of_gaps(unsigned gaps) {
    return relation_of(gaps >> IN_BOTH & 1, gaps >> IN_A & 1, gaps >> IN_B & 1);
}

enum relation region_relate(const struct region *a, const struct region *b, struct buffer *room) {
    double start = MAX(a->box[MIN_X], b->box[MIN_X]), stop = MIN(a->box[MAX_X], b->box[MAX_X]);
    if (!(start < stop && a->box[MIN_Y] < b->box[MAX_Y] && b->box[MIN_Y] < a->box[MAX_Y]) ||
        !a->edges.size || !b->edges.size)
        return RELATION_APART;

    /* Only the slices that both span need a sweep: what reaches out of the other's box is its own.
     */
    struct sweep sweep = {
        .next = {(const void *)a->edges.data, (const void *)b->edges.data},
        .end = {(const void *)(a->edges.data + a->edges.size),
                (const void *)(b->edges.data + b->edges.size)},
        .active = buffer_resize(room, (a->edges.size + b->edges.size) / sizeof(struct segment) *
                                          sizeof(struct active)),
        .gaps = (unsigned)!box_encloses(2, b->box, a->box) << IN_A |
                (unsigned)!box_encloses(2, a->box, b->box) << IN_B,
    };
    for (double x = start;
         sweep.active && x < stop && relation_of_gaps(sweep.gaps) != RELATION_OVERLAPS;) {
        x = enter_slice(&sweep, x);
        scan_slice(&sweep);
    }
    return relation_of_gaps(sweep.gaps);
}
