/* The set operations on valid geometries. GEOS alone refuses a collection of several dimensions.
 * A result is NULL if GEOS has failed, and then geos_error() says why. */
#pragma once

#include "formats/geometry/geos.h"

enum overlay { OVERLAY_INTERSECTION, OVERLAY_UNION, OVERLAY_DIFFERENCE, OVERLAY_SYM_DIFFERENCE };

/* Collections must have been merged. */
GEOSGeometry *overlay_of(enum overlay overlay, const struct geos *geos, const GEOSGeometry *a,
                         const GEOSGeometry *b);

/* The union of any number, which it frees. It fails if one of them is NULL. */
GEOSGeometry *overlay_unite(const struct geos *geos, GEOSGeometry **geometries, size_t count);
