/* A geometry in hand for exact tests, with the forms that those need made on first use. A shape and
 * its judge belong to one thread. */
#pragma once

#include "formats/geometry/geos.h"
#include "formats/geometry/predicates.h"
#include "formats/geopoly/region.h"
#include "pipeline/layouts/features.h"
#include "pipeline/query/chart.h"

/* All zeros is ready for use. It must stay where it is. */
struct judge {
    struct geos geos;
    struct buffer room;
};

void judge_release(struct judge *judge);

/* All zeros is ready to be read into. */
struct shape {
    int64_t row, key;
    struct geometry_builder geometry; /* no bytes if there is none */
    bool is_float32;                  /* polygons for the kernel, which rounds them */
    bool is_in_parts;                 /* which may share edges, and mean their union */

    struct region region;
    bool has_region;
    GEOSGeometry *exact;
    const GEOSPreparedGeometry *prepared;
    struct chart chart;

    struct buffer values; /* of its columns, packed, if it is from a cache */
};

void shape_release(struct shape *shape, const struct judge *judge);

/* Leaves no geometry. */
void shape_clear(struct shape *shape, const struct judge *judge);

/* A feature's geometry, or its plane box as one. An ERROR_DATA if it cannot be read. */
bool shape_read(struct shape *shape, const struct judge *judge,
                const struct feature_cursor *feature, struct error *error);

/* A copy of a SHAPE argument, to be held against the features of `layer`. */
bool shape_copy(struct shape *shape, const struct judge *judge,
                const struct geometry_builder *geometry, const struct layer *layer,
                struct error *error);

static inline const double *shape_box(const struct shape *shape) {
    return shape->geometry.summary.box;
}

static inline bool shape_is_empty(const struct shape *shape) {
    return box_is_empty(shape_box(shape));
}

/* These set `exact`, and `prepared` too. */
bool shape_make_exact(struct shape *shape, struct judge *judge, struct error *error);
bool shape_prepare(struct shape *shape, struct judge *judge, struct error *error);

/* Whether `shape` stands so to `other`, by GEOS unless it is plainly inside or outside. `other` is
 * the one that will be asked about again. */
bool shape_holds(const struct predicate *predicate, struct shape *shape, struct shape *other,
                 struct judge *judge, bool *holds, struct error *error);

static inline enum ground shape_survey(struct shape *shape, const double box[4]) {
    return chart_look_up(&shape->chart, &shape->geometry, box);
}

/* How one shape lies to another. */
struct standing {
    enum relation relation;
    bool is_covered; /* no point of it lies outside the other */
};

/* `other` is the one that will be asked about again. An ERROR_DATA if GEOS can make nothing of
 * them. */
bool shape_relate(struct shape *shape, struct shape *other, struct judge *judge,
                  struct standing *standing, struct error *error);

/* Whatever is wrong with the geometry is a reason, and never a failure. */
bool shape_validate(struct shape *shape, struct judge *judge, struct invalidity *invalidity,
                    struct error *error);
