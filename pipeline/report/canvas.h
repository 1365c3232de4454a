/* A drawing of any number of features in a bounded number of bytes.
 *
 * Outlines are kept until their budget is spent. After that, and for what is tiny where there is a
 * crowd, a feature only colours the cells of a coarse grid. */
#pragma once

#include "formats/geometry/builder.h"
#include "formats/svg/svg.h"

/* In a cell, a later ink covers an earlier one. Those of the relations are in their order. */
enum ink {
    INK_FEATURE,
    INK_OUTSIDE,
    INK_OVERLAPS,
    INK_WITHIN,
    INK_CONTAINS,
    INK_EQUALS,
    INK_INVALID,
    INK_COUNT
};

/* More features than this are a crowd. */
enum { CROWD = 10000 };

struct canvas {
    struct svg_view view;
    size_t columns, rows;
    uint8_t *cells; /* 0, or an ink plus one */
    struct buffer paths[INK_COUNT];
    size_t findings_size;
    bool is_used[INK_COUNT];
};

struct figure {
    size_t paths_end, cells_end;
};

/* Features, made ready for a canvas on any thread. All zeros is none. */
struct sketch {
    SEPARATE struct buffer paths;
    struct buffer cells; /* uint32_t */
    LIST(struct figure) figures;
};

bool canvas_init(struct canvas *canvas, struct svg_view view, struct error *error);
void canvas_release(struct canvas *canvas);
void sketch_release(struct sketch *sketch);

/* Adds a geometry, whose title is its key. In a crowd, a tiny one gets no outline. */
bool sketch_add(struct sketch *sketch, const struct canvas *canvas,
                const struct geometry_builder *geometry, int64_t key, bool is_crowded,
                struct error *error);

/* Moves a sketch onto the canvas. */
bool canvas_take(struct canvas *canvas, struct sketch *sketch, enum ink ink, struct error *error);

void canvas_dab(struct canvas *canvas, struct point point, enum ink ink);

/* Appends the elements of one ink. Those of class l are lines, d dots, and c cells; the rest are
 * areas. */
void canvas_put(const struct canvas *canvas, enum ink ink, struct buffer *out);

#define CANVAS_STYLE                                                                               \
    "path{vector-effect:non-scaling-stroke;stroke-linejoin:round;stroke-linecap:round}"            \
    ".l,.c{fill:none}.l{stroke-width:.9}.d{stroke-width:3}"                                        \
    "path.c{vector-effect:none;stroke-width:1;stroke-linecap:butt}"
