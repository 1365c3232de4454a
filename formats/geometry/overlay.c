#include "formats/geometry/overlay.h"

#include <stdlib.h>

enum { DIMENSIONS = 3 };

static GEOSGeometry *(*const OPERATIONS[])(GEOSContextHandle_t, const GEOSGeometry *,
                                           const GEOSGeometry *) = {
    [OVERLAY_INTERSECTION] = GEOSIntersection_r,
    [OVERLAY_UNION] = GEOSUnion_r,
    [OVERLAY_DIFFERENCE] = GEOSDifference_r,
    [OVERLAY_SYM_DIFFERENCE] = GEOSSymDifference_r,
};

GEOSGeometry *overlay_unite(const struct geos *geos, GEOSGeometry **geometries, size_t count) {
    unsigned kept = 0;
    bool is_complete = true;
    for (size_t i = 0; i < count; i++) is_complete &= geometries[i] != NULL;
    for (size_t i = 0; i < count; i++)
        if (is_complete && !GEOSisEmpty_r(geos->handle, geometries[i]))
            geometries[kept++] = geometries[i];
        else
            geos_free(geos, geometries[i]);
    if (!is_complete) return NULL;
    GEOSGeometry *all =
        GEOSGeom_createCollection_r(geos->handle, GEOS_GEOMETRYCOLLECTION, geometries, kept);
    GEOSGeometry *united = all ? GEOSUnaryUnion_r(geos->handle, all) : NULL;
    geos_free(geos, all);
    return united;
}

/* The points, the lines or the polygons of a geometry, as one. */
static GEOSGeometry *layer_of(const struct geos *geos, const GEOSGeometry *geometry,
                              int dimension) {
    int count = GEOSGetNumGeometries_r(geos->handle, geometry);
    GEOSGeometry **members = calloc((size_t)count + 1, sizeof(GEOSGeometry *));
    size_t found = 0;
    if (!members) return NULL;
    for (int i = 0; i < count; i++) {
        const GEOSGeometry *member = GEOSGetGeometryN_r(geos->handle, geometry, i);
        if (GEOSGeom_getDimensions_r(geos->handle, member) == dimension)
            members[found++] = GEOSGeom_clone_r(geos->handle, member);
    }
    GEOSGeometry *layer = overlay_unite(geos, members, found);
    free((void *)members);
    return layer;
}

/* Of two layers, either of which may be NULL after a failure. */
static GEOSGeometry *overlay_layers(enum overlay overlay, const struct geos *geos,
                                    const GEOSGeometry *a, const GEOSGeometry *b) {
    return a && b ? OPERATIONS[overlay](geos->handle, a, b) : NULL;
}

/* Puts what is left of each layer of `a` into `pieces`. */
static void subtract_layers(const struct geos *geos, GEOSGeometry *const *a, GEOSGeometry *const *b,
                            GEOSGeometry **pieces) {
    for (size_t i = 0; i < DIMENSIONS; i++) {
        pieces[i] = overlay_layers(OVERLAY_DIFFERENCE, geos, a[i], b[i]);
        for (size_t k = i + 1; k < DIMENSIONS; k++) {
            GEOSGeometry *before = pieces[i];
            pieces[i] = overlay_layers(OVERLAY_DIFFERENCE, geos, before, b[k]);
            geos_free(geos, before);
        }
    }
}

static GEOSGeometry *overlay_by_layers(enum overlay overlay, const struct geos *geos,
                                       const GEOSGeometry *a, const GEOSGeometry *b) {
    GEOSGeometry *layers[2 * DIMENSIONS], **of_a = layers, **of_b = layers + DIMENSIONS;
    GEOSGeometry *pieces[DIMENSIONS * DIMENSIONS];
    size_t count = 0;
    for (int i = 0; i < DIMENSIONS; i++)
        of_a[i] = layer_of(geos, a, i), of_b[i] = layer_of(geos, b, i);
    if (overlay == OVERLAY_UNION) return overlay_unite(geos, layers, COUNT_OF(layers));

    if (overlay == OVERLAY_INTERSECTION) {
        for (; count < COUNT_OF(pieces); count++)
            pieces[count] =
                overlay_layers(overlay, geos, of_a[count / DIMENSIONS], of_b[count % DIMENSIONS]);
    } else {
        subtract_layers(geos, of_a, of_b, pieces);
        count = DIMENSIONS;
    }
    if (overlay == OVERLAY_SYM_DIFFERENCE) {
        subtract_layers(geos, of_b, of_a, pieces + count);
        count += DIMENSIONS;
    }
    for (size_t i = 0; i < COUNT_OF(layers); i++) geos_free(geos, layers[i]);
    return overlay_unite(geos, pieces, count);
}

GEOSGeometry *overlay_of(enum overlay overlay, const struct geos *geos, const GEOSGeometry *a,
                         const GEOSGeometry *b) {
    return geos_is_collection(geos, a) || geos_is_collection(geos, b)
               ? overlay_by_layers(overlay, geos, a, b)
               : OPERATIONS[overlay](geos->handle, a, b);
}
