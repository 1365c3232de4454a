/* Distance in the plane. `prepared` is that of `b`, or NULL, and changes only the speed. */
#pragma once

#include "formats/geometry/geos.h"

/* 0 if they intersect, and infinite if one is empty. */
bool distance_between(const struct geos *geos, const GEOSGeometry *a, const GEOSGeometry *b,
                      const GEOSPreparedGeometry *prepared, double *distance, struct error *error);

/* Whether that is at most `limit`. */
bool distance_is_within(const struct geos *geos, const GEOSGeometry *a, const GEOSGeometry *b,
                        const GEOSPreparedGeometry *prepared, double limit, bool *holds,
                        struct error *error);
