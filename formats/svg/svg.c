#include "formats/svg/svg.h"

#include <float.h>
#include <stdlib.h>

#include "formats/core/spell.h"
#include "formats/core/text.h"
#include "formats/geometry/wkb.h"

#define MARGIN 0.02
#define FARTHEST 1e7

/* However flat the box, the shorter side gets this much of the longer. */
#define NARROWEST 0.35

struct svg_view svg_view_of(const double box[4], bool is_geographic) {
    double middle[2] = {0}, half[2] = {0};
    for (size_t axis = 0; axis < 2 && !box_is_empty(box); axis++) {
        double low = MAX(box[2 * axis], -DBL_MAX / 8), high = MIN(box[2 * axis + 1], DBL_MAX / 8);
        middle[axis] = (low + high) / 2;
        half[axis] = (high - low) / 2;
    }
    double squeeze = is_geographic ? MAX(cos(middle[1] * M_PI / 180), 0.1) : 1;
    double longer = MAX(half[0] * squeeze, half[1]);
    if (longer < 1e-290) longer = MAX(1e-3, 1e-6 * (fabs(middle[0]) + fabs(middle[1])));
    double width = MAX(half[0] * squeeze, NARROWEST * longer) + 2 * MARGIN * longer,
           height = MAX(half[1], NARROWEST * longer) + 2 * MARGIN * longer;
    if (half[0] == 0 && half[1] == 0) width = height = longer;
    double scale = SVG_SIDE / 2.0 / MAX(width, height);
    return (struct svg_view){{middle[0] - width / squeeze, middle[0] + width / squeeze,
                              middle[1] - height, middle[1] + height},
                             scale * squeeze,
                             scale,
                             (int)lround(2 * width * scale),
                             (int)lround(2 * height * scale)};
}

static int to_units(double value) {
    return (int)lround(MAX(MIN(value, FARTHEST), -FARTHEST));
}

struct svg_point svg_place(const struct svg_view *view, struct point point) {
    return (struct svg_point){to_units((point.x - view->box[MIN_X]) * view->scale_x),
                              to_units((view->box[MAX_Y] - point.y) * view->scale_y)};
}

double svg_size(const struct svg_view *view, const double box[4]) {
    return MAX((box[MAX_X] - box[MIN_X]) * view->scale_x,
               (box[MAX_Y] - box[MIN_Y]) * view->scale_y);
}

struct tracer {
    const struct svg_view *view;
    int tolerance;
    struct buffer *out;
    bool is_filled, is_mixed;
};

/* A minus sign parts two numbers as well as a space does. */
static void put_pair(struct buffer *out, char before, int x, int y) {
    if (before != ' ' || x >= 0) buffer_put_char(out, before);
    buffer_put_spelling(out, spell_integer(x));
    if (y >= 0) buffer_put_char(out, ' ');
    buffer_put_spelling(out, spell_integer(y));
}

static bool trace(void *context, const struct wkb_part *part, size_t ring, struct vertices run,
                  struct error *error) {
    const struct tracer *tracer = context;
    bool is_ring = part->type == GEOMETRY_POLYGON, has_moved = false;
    (void)error;
    if (!run.count || isnan(vertex_point(run, 0).x)) return true;
    bool runs_backward = is_ring && (ring_area(run) < 0) != (ring > 0);
    struct svg_point at = svg_place(tracer->view, vertex_point(run, 0));
    put_pair(tracer->out, 'M', at.x, at.y);
    for (size_t i = 1; i < run.count - is_ring; i++) {
        struct svg_point next =
            svg_place(tracer->view, vertex_point(run, runs_backward ? run.count - 1 - i : i));
        if (MAX(abs(next.x - at.x), abs(next.y - at.y)) <=
            (i + 1 == run.count ? 0 : tracer->tolerance))
            continue;
        /* A line among areas is broken at each vertex, or it would be filled with them. */
        bool breaks = has_moved && !is_ring && tracer->is_filled;
        if (breaks) buffer_put_string(tracer->out, "m0 0");
        put_pair(tracer->out, has_moved && !breaks ? ' ' : 'l', next.x - at.x, next.y - at.y);
        at = next;
        has_moved = true;
    }
    if (part->type == GEOMETRY_POINT && tracer->is_mixed)
        buffer_put_string(tracer->out, "m-10-10v20h20v-20z");
    else
        buffer_put_string(tracer->out, !has_moved ? "h0" : is_ring ? "z" : "");
    return true;
}

bool svg_put_path(const struct svg_view *view, struct span wkb, int tolerance, struct buffer *out,
                  struct error *error) {
    struct geometry_summary summary;
    struct geometry_builder straightened = {0};
    if (!wkb_summarize(wkb, &summary, error)) return false;
    struct tracer tracer = {view, tolerance, out, svg_is_filled(&summary),
                            summary.type == GEOMETRY_COLLECTION};
    builder_clear(&straightened);
    bool ok =
        (!(summary.types & GEOMETRY_CURVED_TYPES) || wkb_straighten(wkb, &straightened, error)) &&
        wkb_walk(straightened.wkb.size ? buffer_span(&straightened.wkb) : wkb,
                 &(struct wkb_visitor){.vertices = trace}, &tracer, NULL, error);
    buffer_release(&straightened.wkb);
    return ok;
}

void svg_put_text(struct buffer *out, struct span text) {
    while (text.size) {
        char c = text.data[0];
        bool is_forbidden =
            text_starts_with(text, "\xef\xbf\xbe") || text_starts_with(text, "\xef\xbf\xbf");
        size_t size = c == '\n' ? 1 : is_forbidden ? 0 : printable_size(text);
        if (!size)
            buffer_printf(out, "\\x%02x", (unsigned char)c);
        else if (strchr("<>&\"'", c))
            buffer_printf(out, "&#%d;", c);
        else
            buffer_put(out, text.data, size);
        text = span_after(text, MAX(size, 1));
    }
}
