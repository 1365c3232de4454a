/* GEOS, for exact relations, validity and overlay. Each thread has its own, and geometries never
 * pass between them: GEOS fills their caches without locks. */
#pragma once

#define GEOS_USE_ONLY_R_API
#include <geos_c.h>

#include "formats/geometry/builder.h"
#include "formats/geometry/relation.h"

/* All zeros is ready for use. It must stay where it is. */
struct geos {
    GEOSContextHandle_t handle;
    GEOSWKBReader *reader;
    GEOSWKBWriter *writer;
    struct geometry_builder straightened, pruned;
    char complaint[256]; /* GEOS's last */
};

void geos_release(struct geos *geos);

/* Fills `error` from GEOS's last complaint. */
void geos_error(const struct geos *geos, struct error *error);
#define fail_geos(geos, error) (geos_error(geos, error), false)

/* Arcs become short lines. Empty members and rings are left out, as GEOS crashes on some. It fails
 * with an ERROR_DATA for a line or a ring of too few vertices. */
bool geos_read(struct geos *geos, struct span wkb, GEOSGeometry **geometry, struct error *error);

/* The same, but a collection is merged: GEOS takes the borders between its members for borders of
 * the whole. */
bool geos_read_merged(struct geos *geos, struct span wkb, GEOSGeometry **geometry,
                      struct error *error);

/* Puts a geometry into a cleared builder, with Z if every vertex has one. */
bool geos_write(struct geos *geos, const GEOSGeometry *geometry, struct geometry_builder *builder,
                struct error *error);

/* Either may be NULL. */
void geos_free(const struct geos *geos, GEOSGeometry *geometry);
void geos_free_prepared(const struct geos *geos, const GEOSPreparedGeometry *prepared);

/* The points of a geometry as one that is valid, and no collection of overlapping parts; or NULL.
 */
GEOSGeometry *geos_mend(const struct geos *geos, const GEOSGeometry *geometry);

static inline bool geos_is_collection(const struct geos *geos, const GEOSGeometry *geometry) {
    return GEOSGeomTypeId_r(geos->handle, geometry) == GEOS_GEOMETRYCOLLECTION;
}

static inline bool geos_is_valid(const struct geos *geos, const GEOSGeometry *geometry) {
    return GEOSisValid_r(geos->handle, geometry) == 1;
}

/* Puts the mended geometry in the place of an invalid one. Do so before preparing it: GEOS's
 * prepared tests and its plain ones disagree on what is invalid. */
bool geos_mend_if_invalid(const struct geos *geos, GEOSGeometry **geometry, struct error *error);

/* The nine letters of a DE-9IM matrix. */
struct matrix {
    char cells[10];
};

/* Where GEOS gives up on the two as they are, they are mended first. */
bool geos_relate(const struct geos *geos, const GEOSGeometry *a, const GEOSGeometry *b,
                 struct matrix *matrix, struct error *error);

enum relation matrix_relation(struct matrix matrix);

/* Whether no point of the first lies outside the second. */
static inline bool matrix_is_covered(struct matrix matrix) {
    return matrix.cells[2] == 'F' && matrix.cells[5] == 'F';
}

/* `reason` is empty for a valid geometry. */
struct invalidity {
    char reason[80];
    struct point place;
};

bool geos_validate(const struct geos *geos, const GEOSGeometry *geometry,
                   struct invalidity *invalidity, struct error *error);
