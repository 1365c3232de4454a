/* Writes one geometry as little-endian ISO WKB, and learns its summary on the way. Every reader of
 * geometry ends here, so they all apply the same rules. All zeros is ready for builder_clear(). */
#pragma once

#include "formats/core/buffer.h"
#include "formats/geometry/geometry.h"
#include "formats/geometry/srs.h"

/* What was taken although it was not quite right. */
enum {
    ODDITY_OPEN_RING = 1,   /* it was closed */
    ODDITY_TOO_FEW = 2,     /* a line of one vertex, or a ring of under four; it was kept */
    ODDITY_MIXED_AXES = 4,  /* a missing Z or M became 0 */
    ODDITY_UNKNOWN_CRS = 8, /* it names a reference system that has no EPSG code */
    ODDITY_FOREIGN = 16,    /* it came with members, such as properties, that were left out */
};

struct geometry_builder {
    struct buffer wkb;
    struct geometry_summary summary;
    int32_t srid;
    unsigned oddities;
    unsigned axes_needed;
};

/* Leaves no geometry. */
static inline void builder_clear(struct geometry_builder *builder) {
    builder->wkb.size = 0;
    builder->summary = (struct geometry_summary){.box = {INFINITY, -INFINITY, INFINITY, -INFINITY}};
    builder->srid = SRS_UNSTATED;
    builder->oddities = builder->axes_needed = 0;
}

/* All the vertices of a geometry have the same axes, which a text gives away only as it goes.
 * When builder_admit() is false, its reader gives up, and starts over if builder_widen() is true.
 */
static inline bool builder_admit(struct geometry_builder *builder, unsigned axes) {
    builder->axes_needed |= axes;
    return !(axes & ~builder->summary.axes);
}

bool builder_widen(struct geometry_builder *builder);

/* Starts the geometry, or a member of it. */
static inline void builder_begin(struct geometry_builder *builder, enum geometry_type type) {
    if (!builder->wkb.size) builder->summary.type = type;
    builder->summary.types |= 1U << type;
    buffer_put_char(&builder->wkb, 1);
    buffer_put_le32(&builder->wkb, type + 1000 * builder->summary.axes);
}

/* Leaves room for a count of members, rings or vertices, and says where. */
static inline size_t builder_open(struct geometry_builder *builder) {
    buffer_put_le32(&builder->wkb, 0);
    return builder->wkb.size - sizeof(uint32_t);
}

static inline void builder_close(struct geometry_builder *builder, size_t opened, size_t count) {
    buffer_patch_le32(&builder->wkb, opened, (uint32_t)count);
}

/* The slow half of builder_vertex(). */
void builder_put_z_m(struct geometry_builder *builder, const double *ordinates, unsigned axes);

/* `ordinates` are x, y and then those of `axes`, which have been admitted. */
static inline void builder_vertex(struct geometry_builder *builder, const double *ordinates,
                                  unsigned axes) {
    struct point point = {ordinates[0], ordinates[1]};
    box_add_point(builder->summary.box, point);
    buffer_put(&builder->wkb, &point.x, sizeof point.x);
    buffer_put(&builder->wkb, &point.y, sizeof point.y);
    if (builder->summary.axes) builder_put_z_m(builder, ordinates, axes);
}

/* What stands for the vertex of an empty point. */
void builder_no_vertex(struct geometry_builder *builder);

/* Closes the vertices of a `type`: a line, arcs, or the ring of a polygon. */
void builder_close_vertices(struct geometry_builder *builder, enum geometry_type type,
                            size_t opened, size_t count);

/* Whole geometries. A box gives the polygon of its corners. */
void builder_point(struct geometry_builder *builder, const double *ordinates, unsigned axes);
void builder_rectangle(struct geometry_builder *builder, const double box[4]);

/* The points of a box as a valid geometry: a flat one gives a line or a point. */
void builder_box(struct geometry_builder *builder, const double box[4]);
