#include "formats/geopoly/ring.h"

#include "formats/geojson/json.h"
#include "formats/geometry/geopoly_blob.h"

bool ring_from_blob(struct span blob, struct buffer *points) {
    if (!blob.size || geopoly_blob_size(blob) != blob.size) return false;
    struct point *out = buffer_resize(points, geopoly_blob_count(blob) * sizeof *out);
    for (size_t i = 0; out && i < geopoly_blob_count(blob); i++)
        out[i] = geopoly_blob_vertex(blob, i);
    return out != NULL;
}

/* Geopoly takes .5, but not -.5, +1, 01 or "1.". */
static bool take_ordinate(struct json *json, double *ordinate) {
    struct decimal decimal;
    if (!json_take_number(json, &decimal)) return false;
    *ordinate = decimal_to_double(&decimal);
    return decimal.sign != '+' && !(decimal.sign && !decimal.whole.size) &&
           !(decimal.whole.size > 1 && decimal.whole.data[0] == '0') &&
           !(decimal.mark && !decimal.fraction.size);
}

/* Ordinates after the second are dropped. */
static bool take_vertex(struct json *json, struct point *point) {
    double dropped;
    if (!take_ordinate(json, &point->x) || !json_take(json, ',') || !take_ordinate(json, &point->y))
        return false;
    while (json_take(json, ',') && json_peek(json) != ']')
        if (!take_ordinate(json, &dropped)) return false;
    *point = point_to_float(*point);
    return json_take(json, ']');
}

bool ring_from_json(struct span text, struct buffer *points) {
    struct error ignored;
    struct json json = json_over(text, &ignored);
    points->size = 0;
    if (!json_take(&json, '[')) return false;
    for (bool more = true; more && json_take(&json, '['); more = json_take(&json, ',')) {
        struct point point;
        if (!take_vertex(&json, &point)) return false;
        buffer_put(points, &point, sizeof point);
    }
    struct ring closed = ring_in(points);
    if (!json_take(&json, ']') || json_peek(&json) || points->failed ||
        closed.count <= GEOPOLY_MIN_VERTICES || closed.count > GEOPOLY_MAX_VERTICES ||
        !point_equals(closed.points[0], closed.points[closed.count - 1]))
        return false;
    points->size -= sizeof(struct point);
    return true;
}

void ring_put_blob(struct ring ring, struct buffer *out) {
    char *at = buffer_extend(out, GEOPOLY_HEADER + ring.count * GEOPOLY_VERTEX_SIZE);
    if (!at) return;
    store_be32(at, 1U << 24 | (uint32_t)ring.count);
    at += GEOPOLY_HEADER;
    for (size_t i = 0; i < ring.count; i++, at += GEOPOLY_VERTEX_SIZE) {
        store_float(at, (float)ring.points[i].x);
        store_float(at + sizeof(float), (float)ring.points[i].y);
    }
}

double ring_signed_area(struct ring ring) {
    return ring_area((struct vertices){(const char *)ring.points, ring.count, 2, false});
}

void ring_box(struct ring ring, double box[4]) {
    box_clear(2, box);
    for (size_t i = 0; i < ring.count; i++) box_add_point(box, ring.points[i]);
}

void ring_reverse(struct ring ring) {
    for (size_t low = 1, high = ring.count - 1; low < high; low++, high--) {
        struct point point = ring.points[low];
        ring.points[low] = ring.points[high];
        ring.points[high] = point;
    }
}

enum ring_side ring_locate(struct ring ring, struct point point) {
    bool is_inside = false;
    for (size_t i = 0; i < ring.count; i++) {
        struct segment edge = segment_between(ring.points[i], ring_next(ring, i));
        if (point_order(point, edge.left) < 0 || point_order(point, edge.right) > 0) continue;
        bool is_level =
            point.y >= MIN(edge.left.y, edge.right.y) && point.y <= MAX(edge.left.y, edge.right.y);
        int side = is_level ? orient(edge.left, edge.right, point) : point.y > edge.left.y ? 1 : -1;
        if (side == 0) return RING_BOUNDARY;
        is_inside ^= side > 0;
    }
    return is_inside ? RING_INSIDE : RING_OUTSIDE;
}
