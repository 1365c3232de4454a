#include "formats/geopoly/parts.h"

#include "formats/geometry/geopoly_blob.h"
#include "formats/geometry/wkb.h"

void part_maker_release(struct part_maker *maker) {
    rings_release(&maker->parts);
    rings_release(&maker->polygon);
    buffer_release(&maker->straightened.wkb);
}

/* Rounds a ring into `points`, without the vertices that then repeat. False if one is infinite. */
static ALWAYS_INLINE bool round_ring(struct vertices run, struct point *points, size_t *count) {
    struct point last = {NAN, NAN};
    double sum = 0; /* floats are too small to overflow it */
    *count = 0;
    for (size_t i = 0; i < run.count; i++) {
        struct point point = point_to_float(vertex_point(run, i));
        sum += point.x + point.y;
        points[*count] = point;
        *count += (point.x != last.x) | (point.y != last.y);
        last = point;
    }
    if (*count > 1 && point_equals(points[0], last)) --*count;
    return isfinite(sum);
}

static bool is_flat(struct ring ring) {
    for (size_t i = 2; i < ring.count; i++)
        if (orient(ring.points[0], ring.points[1], ring.points[i]) != 0) return false;
    return true;
}

static ALWAYS_INLINE bool add_ring(struct part_maker *maker, struct vertices run, bool is_hole,
                                   struct rings *rings, struct error *error) {
    struct ring ring = {(void *)buffer_reserve(&rings->points, run.count * sizeof(struct point)),
                        0};
    if (!ring.points) return fail_memory(error);
    bool fits = round_ring(run, ring.points, &ring.count), is_lost = !fits || is_flat(ring);
    if (!is_hole) maker->shell_is_lost = is_lost;
    if (is_lost) return ++maker->losses[fits ? PART_COLLAPSED : PART_OUT_OF_RANGE];

    if ((ring_signed_area(ring) < 0) != is_hole) ring_reverse(ring);
    rings->points.size += ring.count * sizeof(struct point);
    rings_end(rings);
    return rings_check(rings, error);
}

static bool take_ring(void *context, const struct wkb_part *part, size_t index, struct vertices run,
                      struct error *error) {
    struct part_maker *maker = context;
    bool is_hole = index > 0;
    if (part->type != GEOMETRY_POLYGON || (is_hole && maker->shell_is_lost)) return true;
    if (is_hole && maker->fills_holes) return ++maker->losses[PART_HOLE_FILLED];
    return add_ring(maker, run, is_hole, &maker->polygon, error);
}

/* The members of a multi-point or a multi-line are one loss together. */
static void count_other_type(struct part_maker *maker, const struct wkb_part *part) {
    if (!part->parent || part->parent->type == GEOMETRY_COLLECTION || part->index == 0)
        maker->has_counted_other = false;
    if (!part->count || (part->type != GEOMETRY_POINT && part->type != GEOMETRY_LINE)) return;
    maker->losses[PART_NOT_POLYGON] += !maker->has_counted_other;
    maker->has_counted_other = true;
}

static void end_part(void *context, const struct wkb_part *part) {
    struct part_maker *maker = context;
    struct rings *polygon = &maker->polygon;
    size_t count = rings_count(polygon);
    count_other_type(maker, part);
    if (!count) return;

    if (ring_in(&polygon->points).count + 2 * count > GEOPOLY_MAX_VERTICES) {
        maker->losses[PART_OUT_OF_RANGE]++;
    } else if (count == 1 || !holes_split(polygon, &maker->parts)) {
        maker->losses[PART_BRIDGED] += count > 1;
        size_t before = rings_count(&maker->parts);
        holes_bridge(polygon, &maker->parts);
        /* Holes that are not inside their shell can outweigh it. */
        if (count > 1 && rings_count(&maker->parts) > before &&
            ring_signed_area(rings_at(&maker->parts, before)) < 0)
            ring_reverse(rings_at(&maker->parts, before));
    }
    rings_clear(polygon);
}

/* The fast path for the commonest geometry: a little-endian polygon of one ring in the plane. */
static bool find_only_ring(struct span wkb, struct vertices *run) {
    static const char HEAD[] = {1, GEOMETRY_POLYGON, 0, 0, 0, 1, 0, 0, 0};
    const size_t start = sizeof HEAD + sizeof(uint32_t);
    if (wkb.size <= start || memcmp(wkb.data, HEAD, sizeof HEAD) != 0) return false;
    *run = (struct vertices){wkb.data + start, load_le32(wkb.data + sizeof HEAD), 2, false};
    return wkb.size - start == run->count * sizeof(struct point) &&
           run->count + 2 <= GEOPOLY_MAX_VERTICES;
}

bool part_maker_run(struct part_maker *maker, struct span wkb, struct error *error) {
    static const struct wkb_visitor VISITOR = {NULL, take_ring, end_part};
    struct geometry_summary summary;
    struct vertices only;
    rings_clear(&maker->parts);
    rings_clear(&maker->polygon);
    if (find_only_ring(wkb, &only)) return add_ring(maker, only, false, &maker->parts, error);
    if (wkb.data && !wkb_summarize(wkb, &summary, error)) return false;
    if (!wkb.data || box_is_empty(summary.box)) return ++maker->losses[PART_EMPTY];

    if (summary.types & GEOMETRY_CURVED_TYPES) {
        builder_clear(&maker->straightened);
        if (!wkb_straighten(wkb, &maker->straightened, error)) return false;
        wkb = buffer_span(&maker->straightened.wkb);
    }
    if (!wkb_walk(wkb, &VISITOR, maker, NULL, error)) return false;
    maker->losses[PART_CURVED] +=
        rings_count(&maker->parts) && summary.types & GEOMETRY_CURVED_TYPES;
    maker->losses[PART_Z_OR_M] += rings_count(&maker->parts) && summary.axes;
    return rings_check(&maker->parts, error);
}
