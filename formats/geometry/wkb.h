/* Well-known binary: ISO, and PostGIS's extended form.
 *
 *   byte     0 big-endian, 1 little-endian; it holds for this geometry, not for its members
 *   uint32   the type, plus 1000 for Z and 2000 for M; or, extended, with bit 31 for Z, bit 30
 *            for M, and bit 29 for an int32 SRID that follows
 *   then     a point: its ordinates, all NaN if it is empty
 *            a line or arcs: a uint32 count, and the vertices
 *            a polygon: a count of rings, each like a line
 *            anything else: a count of members, each a whole geometry
 *
 * No count is believed until the bytes that it claims have been seen. */
#pragma once

#include "formats/geometry/builder.h"

/* The geometry, or a member at any depth. */
struct wkb_part {
    enum geometry_type type;
    unsigned axes;
    size_t count; /* of its vertices, rings or members; 0 if it is empty */
    size_t index; /* among its parent's members */
    const struct wkb_part *parent;
};

/* Any of the functions may be NULL. `ring` is 0 outside polygons. */
struct wkb_visitor {
    void (*begin)(void *context, const struct wkb_part *part);
    bool (*vertices)(void *context, const struct wkb_part *part, size_t ring, struct vertices run,
                     struct error *error);
    void (*end)(void *context, const struct wkb_part *part);
};

/* What a walk found out about the bytes themselves. */
struct wkb_facts {
    size_t size;
    int32_t srid;
    bool extended;
    bool ran_out; /* it failed only for want of more bytes */
};

/* Visits the geometry that starts `bytes`. With no `facts`, it must end where they do. */
bool wkb_walk(struct span bytes, const struct wkb_visitor *visitor, void *context,
              struct wkb_facts *facts, struct error *error);

/* Checks a geometry, and finds its true bounds. */
bool wkb_summarize(struct span wkb, struct geometry_summary *summary, struct error *error);

/* The same, but it takes a curve in a MultiLineString or a MultiPolygon, where no standard has one.
 */
bool wkb_locate(struct span wkb, struct geometry_summary *summary, struct error *error);

/* Reads any WKB into a cleared builder. ISO WKB that has curves keeps its very bytes. */
bool wkb_read(struct span wkb, struct geometry_builder *builder, struct error *error);

/* Reads a geometry into a cleared builder with each of its arcs cut into short lines. */
bool wkb_straighten(struct span wkb, struct geometry_builder *builder, struct error *error);

/* Moves a run of `count` vertices, each `ordinates` doubles with x and y first. */
struct vertex_mover {
    bool (*move)(void *context, double *vertices, size_t count, size_t ordinates,
                 struct error *error);
    void *context;
};

/* Reads a geometry into a cleared builder with its vertices moved. */
bool wkb_read_moved(struct span wkb, const struct vertex_mover *mover,
                    struct geometry_builder *builder, struct error *error);
