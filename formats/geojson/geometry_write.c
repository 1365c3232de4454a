#include "formats/core/spell.h"
#include "formats/geojson/geometry.h"
#include "formats/geometry/wkb.h"

struct writer {
    struct buffer *out;
    unsigned changes;
};

static bool is_object(const struct wkb_part *part) {
    return !part->parent || part->parent->type == GEOMETRY_COLLECTION;
}

/* A MultiPoint is a list of positions, and there is no empty position. */
static bool is_left_out(const struct wkb_part *part) {
    return part->type == GEOMETRY_POINT && !part->count && !is_object(part);
}

static void open_item(struct buffer *out, bool is_first) {
    if (!is_first && !out->failed && out->data[out->size - 1] != '[') buffer_put_char(out, ',');
}

static void write_begin(void *context, const struct wkb_part *part) {
    struct writer *writer = context;
    struct buffer *out = writer->out;
    if (part->axes & AXES_M) writer->changes |= GEOJSON_DROPPED_M;
    if (is_left_out(part)) {
        writer->changes |= GEOJSON_DROPPED_EMPTY;
        return;
    }
    open_item(out, part->index == 0);
    if (is_object(part)) {
        buffer_put_string(out, "{\"type\":\"");
        buffer_put_string(out,
                          GEOMETRY_KINDS[GEOMETRY_KINDS[part->type].straightened].geojson_name);
        buffer_put_string(out, part->type == GEOMETRY_COLLECTION ? "\",\"geometries\":"
                                                                 : "\",\"coordinates\":");
    }
    buffer_put_char(out, '[');
}

static void write_ordinates(struct buffer *out, struct vertices run, size_t vertex, unsigned axes) {
    for (size_t i = 0; i < axes_ordinates(axes & AXES_Z); i++) {
        if (i) buffer_put_char(out, ',');
        buffer_put_spelling(out, spell_double(vertex_ordinate(run, vertex, i)));
    }
}

static bool write_vertices(void *context, const struct wkb_part *part, size_t ring,
                           struct vertices run, struct error *error) {
    struct writer *writer = context;
    struct buffer *out = writer->out;
    if (part->type == GEOMETRY_POINT) {
        if (run.count) write_ordinates(out, run, 0, part->axes);
        return true;
    }
    bool is_ring = part->type == GEOMETRY_POLYGON;
    bool turned = is_ring && (ring == 0 ? ring_area(run) < 0 : ring_area(run) > 0);
    if (turned) writer->changes |= GEOJSON_TURNED_RING;
    if (is_ring) buffer_put_string(out, ring ? ",[" : "[");
    for (size_t i = 0; i < run.count; i++) {
        buffer_put_string(out, i ? ",[" : "[");
        write_ordinates(out, run, turned ? run.count - 1 - i : i, part->axes);
        buffer_put_char(out, ']');
    }
    if (is_ring) buffer_put_char(out, ']');
    return buffer_check(out, error);
}

static void write_end(void *context, const struct wkb_part *part) {
    const struct writer *writer = context;
    if (!is_left_out(part)) buffer_put_string(writer->out, is_object(part) ? "]}" : "]");
}

bool geojson_write_geometry(struct span wkb, struct buffer *out, unsigned *changes,
                            struct error *error) {
    static const struct wkb_visitor WRITER = {write_begin, write_vertices, write_end};
    struct writer writer = {out, 0};
    bool ok = wkb_walk(wkb, &WRITER, &writer, NULL, error) && buffer_check(out, error);
    *changes |= writer.changes;
    return ok;
}
