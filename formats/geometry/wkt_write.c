#include "formats/core/spell.h"
#include "formats/geometry/wkb.h"
#include "formats/geometry/wkt.h"

static bool is_list(const struct wkb_part *part) {
    return part->count && (part->type == GEOMETRY_POLYGON || GEOMETRY_KINDS[part->type].members);
}

static void write_begin(void *context, const struct wkb_part *part) {
    static const char *const TAGS[] = {" ", " Z ", " M ", " ZM "};
    struct buffer *out = context;
    if (part->index) buffer_put_char(out, ',');
    if (!part->parent || part->type != GEOMETRY_KINDS[part->parent->type].usual_member) {
        buffer_put_string(out, GEOMETRY_KINDS[part->type].name);
        buffer_put_string(out, TAGS[part->axes]);
    }
    if (!part->count) buffer_put_string(out, "EMPTY");
    if (is_list(part)) buffer_put_char(out, '(');
}

static bool write_vertices(void *context, const struct wkb_part *part, size_t ring,
                           struct vertices run, struct error *error) {
    struct buffer *out = context;
    if (!part->count) return true;
    if (ring) buffer_put_char(out, ',');
    for (size_t i = 0; i < run.count; i++) {
        for (size_t k = 0; k < run.ordinates; k++) {
            buffer_put_char(out, k ? ' ' : i ? ',' : '(');
            buffer_put_spelling(out, spell_double(vertex_ordinate(run, i, k)));
        }
    }
    buffer_put_string(out, run.count ? ")" : "EMPTY");
    return buffer_check(out, error);
}

static void write_end(void *context, const struct wkb_part *part) {
    if (is_list(part)) buffer_put_char(context, ')');
}

bool wkt_write(struct span wkb, struct buffer *out, struct error *error) {
    static const struct wkb_visitor WRITER = {write_begin, write_vertices, write_end};
    return wkb_walk(wkb, &WRITER, out, NULL, error) && buffer_check(out, error);
}
