/* The kinds of geometry, as ISO 13249-3 numbers them. In spx a geometry is always its WKB. */
#pragma once

#include "formats/core/box.h"
#include "formats/core/endian.h"

enum geometry_type {
    GEOMETRY_ANY,
    GEOMETRY_POINT,
    GEOMETRY_LINE,
    GEOMETRY_POLYGON,
    GEOMETRY_MULTIPOINT,
    GEOMETRY_MULTILINE,
    GEOMETRY_MULTIPOLYGON,
    GEOMETRY_COLLECTION,
    GEOMETRY_ARCS,
    GEOMETRY_COMPOUND_CURVE,
    GEOMETRY_CURVE_POLYGON,
    GEOMETRY_MULTICURVE,
    GEOMETRY_MULTISURFACE,
    GEOMETRY_TYPE_COUNT,
};

/* Sets of types have the bit 1 << type. */
#define GEOMETRY_ALL_TYPES ((1U << GEOMETRY_TYPE_COUNT) - 2)
#define GEOMETRY_CURVED_TYPES (GEOMETRY_ALL_TYPES >> GEOMETRY_ARCS << GEOMETRY_ARCS)

struct geometry_kind {
    const char *name;         /* in WKT and GeoPackage */
    const char *geojson_name; /* NULL for curves */
    enum geometry_type usual_member;
    unsigned members; /* the types it may hold; none if it holds vertices or rings */
    enum geometry_type straightened;
};

extern const struct geometry_kind GEOMETRY_KINDS[GEOMETRY_TYPE_COUNT];

/* The type of this name, in any letter case; or GEOMETRY_ANY. */
enum geometry_type geometry_type_named(struct span name);

/* The one type in a set; or GEOMETRY_ANY. */
static inline enum geometry_type geometry_type_of_all(unsigned types) {
    return types && !(types & (types - 1)) ? (enum geometry_type)__builtin_ctz(types)
                                           : GEOMETRY_ANY;
}

/* What a vertex has after x and y. A WKB type code is type + 1000 * axes. */
enum { AXES_Z = 1, AXES_M = 2 };

static inline size_t axes_ordinates(unsigned axes) {
    return 2 + (axes & 1) + (axes >> 1);
}

struct geometry_summary {
    enum geometry_type type;
    unsigned axes;
    unsigned types; /* its own and those of its members */
    double box[4];  /* empty if it has no vertex */
};

/* A run of vertices where they lie in a WKB. */
struct vertices {
    const char *data;
    size_t count;
    size_t ordinates;
    bool big_endian;
};

static inline double vertex_ordinate(struct vertices run, size_t vertex, size_t ordinate) {
    return load_f64(run.data + sizeof(double) * (vertex * run.ordinates + ordinate),
                    run.big_endian);
}

struct point {
    double x, y;
};

static inline struct point vertex_point(struct vertices run, size_t vertex) {
    return (struct point){vertex_ordinate(run, vertex, 0), vertex_ordinate(run, vertex, 1)};
}

static inline bool point_equals(struct point a, struct point b) {
    return a.x == b.x && a.y == b.y;
}

static inline void box_add_point(double box[4], struct point point) {
    box_extend(2, box, (double[]){point.x, point.x, point.y, point.y});
}

/* The area of a closed ring: negative if it runs clockwise. */
static inline double ring_area(struct vertices ring) {
    double twice = 0;
    for (size_t i = 1; i + 1 < ring.count; i++) {
        struct point origin = vertex_point(ring, 0), a = vertex_point(ring, i),
                     b = vertex_point(ring, i + 1);
        twice += (a.x - origin.x) * (b.y - origin.y) - (a.y - origin.y) * (b.x - origin.x);
    }
    return twice / 2;
}
