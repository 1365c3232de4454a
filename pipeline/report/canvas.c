#include "pipeline/report/canvas.h"

#include <inttypes.h>
#include <stdlib.h>

#include "formats/geometry/wkb.h"

/* For the outlines of the features, and again for those of the findings. The cells can take a few
 * bytes each, and so up to about 1.5 MB. */
#define OUTLINE_BYTES (700 * KIB)

enum { CELL = 2 * SVG_PIXEL, TINY = 3 * SVG_PIXEL, TOLERANCE = SVG_PIXEL / 2 };

bool canvas_init(struct canvas *canvas, struct svg_view view, struct error *error) {
    *canvas = (struct canvas){.view = view,
                              .columns = (size_t)view.width / CELL + 1,
                              .rows = (size_t)view.height / CELL + 1};
    return (canvas->cells = calloc(canvas->columns, canvas->rows)) || fail_memory(error);
}

void canvas_release(struct canvas *canvas) {
    for (size_t i = 0; i < INK_COUNT; i++) buffer_release(&canvas->paths[i]);
    free(canvas->cells);
}

void sketch_release(struct sketch *sketch) {
    buffer_release(&sketch->paths);
    buffer_release(&sketch->cells);
    free(sketch->figures.items);
}

static bool find_cell(const struct canvas *canvas, double x, double y, uint32_t *cell) {
    if (!(x >= 0 && x <= canvas->view.width && y >= 0 && y <= canvas->view.height)) return false;
    *cell = (uint32_t)((size_t)(y / CELL) * canvas->columns + (size_t)(x / CELL));
    return true;
}

struct plotter {
    const struct canvas *canvas;
    struct buffer *cells;
    uint32_t last;
};

static bool plot(void *context, const struct wkb_part *part, size_t ring, struct vertices run,
                 struct error *error) {
    struct plotter *plotter = context;
    struct svg_point from = {0};
    (void)part, (void)ring, (void)error;
    for (size_t i = 0; i < run.count && !isnan(vertex_point(run, i).x); i++) {
        struct svg_point to = svg_place(&plotter->canvas->view, vertex_point(run, i));
        int dx = i ? from.x - to.x : 0, dy = i ? from.y - to.y : 0,
            steps = MIN(MAX(abs(dx), abs(dy)), SVG_SIDE) / CELL + 1;
        for (int step = steps; step--;) {
            uint32_t cell;
            double share = (double)step / steps;
            if (find_cell(plotter->canvas, to.x + share * dx, to.y + share * dy, &cell) &&
                cell != plotter->last)
                buffer_put_le32(plotter->cells, plotter->last = cell);
        }
        from = to;
    }
    return true;
}

bool sketch_add(struct sketch *sketch, const struct canvas *canvas,
                const struct geometry_builder *geometry, int64_t key, bool is_crowded,
                struct error *error) {
    const struct geometry_summary *summary = &geometry->summary;
    struct span wkb = buffer_span(&geometry->wkb);
    if (!box_meets(2, summary->box, canvas->view.box)) return true;
    bool is_tiny = svg_size(&canvas->view, summary->box) < TINY;
    bool is_dot = is_tiny || summary->type == GEOMETRY_MULTIPOINT;
    if (!(is_tiny && is_crowded) && sketch->paths.size < OUTLINE_BYTES) {
        buffer_printf(&sketch->paths, "<path%s d=\"",
                      is_dot                   ? " class=\"d\""
                      : svg_is_filled(summary) ? ""
                                               : " class=\"l\"");
        if (!svg_put_path(&canvas->view, wkb, TOLERANCE, &sketch->paths, error)) return false;
        buffer_printf(&sketch->paths, "\"><title>%" PRId64 "</title></path>\n", key);
    }
    return wkb_walk(wkb, &(struct wkb_visitor){.vertices = plot},
                    &(struct plotter){canvas, &sketch->cells, UINT32_MAX}, NULL, error) &&
           (list_push(&sketch->figures, (struct figure){sketch->paths.size, sketch->cells.size}) ||
            fail_memory(error));
}

static size_t spent(const struct canvas *canvas, enum ink ink) {
    return ink == INK_FEATURE ? canvas->paths[ink].size : canvas->findings_size;
}

static void colour(struct canvas *canvas, uint32_t cell, enum ink ink) {
    canvas->cells[cell] = (uint8_t)MAX(canvas->cells[cell], ink + 1);
    canvas->is_used[ink] = true;
}

bool canvas_take(struct canvas *canvas, struct sketch *sketch, enum ink ink, struct error *error) {
    struct figure start = {0};
    if (!buffer_check(&sketch->paths, error) || !buffer_check(&sketch->cells, error)) return false;
    for (size_t i = 0; i < sketch->figures.count; start = sketch->figures.items[i++]) {
        struct figure end = sketch->figures.items[i];
        size_t size = end.paths_end - start.paths_end;
        if (size && spent(canvas, ink) + size <= OUTLINE_BYTES) {
            buffer_put(&canvas->paths[ink], sketch->paths.data + start.paths_end, size);
            canvas->findings_size += ink == INK_FEATURE ? 0 : size;
            canvas->is_used[ink] = true;
            continue;
        }
        for (size_t at = start.cells_end; at < end.cells_end; at += sizeof(uint32_t))
            colour(canvas, load_le32(sketch->cells.data + at), ink);
    }
    sketch->paths.size = sketch->cells.size = sketch->figures.count = 0;
    return buffer_check(&canvas->paths[ink], error);
}

void canvas_dab(struct canvas *canvas, struct point point, enum ink ink) {
    struct svg_point at = svg_place(&canvas->view, point);
    uint32_t cell;
    if (find_cell(canvas, at.x, at.y, &cell)) colour(canvas, cell, ink);
}

/* Each run of cells is a stroke as wide as they are. */
static void put_cells(const struct canvas *canvas, enum ink ink, struct buffer *out) {
    buffer_printf(out, "<path class=\"c\" transform=\"scale(%d)\" d=\"M0 0", CELL);
    for (size_t row = 0; row < canvas->rows; row++) {
        const uint8_t *cells = canvas->cells + row * canvas->columns;
        for (size_t first = 0, end, last_end = 0; first < canvas->columns; first = end + 1) {
            for (end = first; end < canvas->columns && cells[end] == ink + 1;) end++;
            if (end == first) continue;
            if (last_end)
                buffer_printf(out, "m%zu 0h%zu", first - last_end, end - first);
            else
                buffer_printf(out, "M%zu %zu.5h%zu", first, row, end - first);
            last_end = end;
        }
    }
    buffer_put_string(out, "\"/>\n");
}

void canvas_put(const struct canvas *canvas, enum ink ink, struct buffer *out) {
    buffer_put_span(out, buffer_span(&canvas->paths[ink]));
    if (memchr(canvas->cells, (int)ink + 1, canvas->columns * canvas->rows))
        put_cells(canvas, ink, out);
}
