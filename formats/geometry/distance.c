#include "formats/geometry/distance.h"

/* A length that is more than rounding can make of these coordinates. */
static double noise_of(const struct geos *geos, const GEOSGeometry *a, const GEOSGeometry *b) {
    double bounds[8] = {0}, largest = 0;
    GEOSGeom_getExtent_r(geos->handle, a, bounds, bounds + 1, bounds + 2, bounds + 3);
    GEOSGeom_getExtent_r(geos->handle, b, bounds + 4, bounds + 5, bounds + 6, bounds + 7);
    for (size_t i = 0; i < COUNT_OF(bounds); i++) largest = MAX(largest, fabs(bounds[i]));
    return 1e-12 * largest;
}

/* GEOS gives 0 for the distance to an empty geometry, and crashes if that is prepared. */
static bool has_empty(const struct geos *geos, const GEOSGeometry *a, const GEOSGeometry *b) {
    return GEOSisEmpty_r(geos->handle, a) || GEOSisEmpty_r(geos->handle, b);
}

static bool is_usable(const struct geos *geos, const GEOSGeometry *a, const GEOSGeometry *b,
                      const GEOSPreparedGeometry *prepared) {
    return prepared && !geos_is_collection(geos, a) && !geos_is_collection(geos, b);
}

bool distance_between(const struct geos *geos, const GEOSGeometry *a, const GEOSGeometry *b,
                      const GEOSPreparedGeometry *prepared, double *distance, struct error *error) {
    GEOSContextHandle_t handle = geos->handle;
    if (has_empty(geos, a, b)) return *distance = INFINITY, true;
    if (is_usable(geos, a, b, prepared) && GEOSPreparedIntersects_r(handle, prepared, a) == 1)
        return *distance = 0, true;
    if (!GEOSDistance_r(handle, a, b, distance)) return fail_geos(geos, error);
    if (*distance > 0 && *distance < noise_of(geos, a, b) && GEOSIntersects_r(handle, a, b) == 1)
        *distance = 0;
    return true;
}

/* The prepared distance is between outlines, even where one lies inside the other; and it rounds
 * differently, so it is not left a close case. */
bool distance_is_within(const struct geos *geos, const GEOSGeometry *a, const GEOSGeometry *b,
                        const GEOSPreparedGeometry *prepared, double limit, bool *holds,
                        struct error *error) {
    double distance;
    if (has_empty(geos, a, b) || limit < 0) return *holds = false, true;
    if (is_usable(geos, a, b, prepared)) {
        char meet = GEOSPreparedIntersects_r(geos->handle, prepared, a);
        if (meet == 1) return *holds = true, true;
        if (meet == 0 && GEOSPreparedDistance_r(geos->handle, prepared, a, &distance) &&
            fabs(distance - limit) > noise_of(geos, a, b))
            return *holds = distance < limit, true;
    }
    if (!distance_between(geos, a, b, NULL, &distance, error)) return false;
    return *holds = distance <= limit, true;
}
