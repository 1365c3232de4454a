#include "formats/geometry/predicates.h"

enum { NO, YES, FAILED }; /* what GEOS answers */

const struct predicate PREDICATES[] = {
    {"intersects", "Intersects", PREDICATE_INTERSECTS, false, false, true, GEOSIntersects_r,
     GEOSPreparedIntersects_r},
    {"within", "Within", PREDICATE_CONTAINS, true, false, true, GEOSWithin_r, NULL},
    {"contains", "Contains", PREDICATE_WITHIN, false, true, false, GEOSContains_r,
     GEOSPreparedContains_r},
    {"touches", "Touches", PREDICATE_TOUCHES, false, false, false, GEOSTouches_r, NULL},
    {"crosses", "Crosses", PREDICATE_CROSSES, false, false, false, GEOSCrosses_r, NULL},
    {"overlaps", "Overlaps", PREDICATE_OVERLAPS, false, false, false, GEOSOverlaps_r, NULL},
    {"equals", "Equals", PREDICATE_EQUALS, true, true, false, GEOSEquals_r, NULL},
    {"disjoint", "Disjoint", PREDICATE_DISJOINT, false, false, false, GEOSDisjoint_r,
     GEOSPreparedDisjoint_r},
    {"covers", "Covers", PREDICATE_COVERED_BY, false, true, false, GEOSCovers_r,
     GEOSPreparedCovers_r},
    {"covered-by", "CoveredBy", PREDICATE_COVERS, true, false, true, GEOSCoveredBy_r, NULL},
};

const struct predicate *predicate_named(const char *name) {
    for (size_t i = 0; i < PREDICATE_COUNT; i++)
        if (strcmp(name, PREDICATES[i].name) == 0) return &PREDICATES[i];
    return NULL;
}

bool predicate_by_boxes(const struct predicate *predicate, const double a[4], const double b[4],
                        bool *holds) {
    *holds = predicate_when_apart(predicate);
    return !box_meets(2, a, b) || (predicate->first_inside && !box_encloses(2, b, a)) ||
           (predicate->second_inside && !box_encloses(2, a, b));
}

static char test_prepared(const struct predicate *predicate, GEOSContextHandle_t handle,
                          const GEOSGeometry *a, const GEOSGeometry *b,
                          const GEOSPreparedGeometry *prepared) {
    int type = GEOSGeomTypeId_r(handle, b);
    bool is_area = type == GEOS_POLYGON || type == GEOS_MULTIPOLYGON;
    /* The prepared tests of some versions look at only one kind of a collection's members. */
    if (type == GEOS_GEOMETRYCOLLECTION || GEOSGeomTypeId_r(handle, a) == GEOS_GEOMETRYCOLLECTION)
        return FAILED;
    /* Two empty geometries are equal, although they do not meet. */
    if (GEOSisEmpty_r(handle, b)) return FAILED;
    if (predicate_converse(predicate)->prepared_test) {
        char answer = predicate_converse(predicate)->prepared_test(handle, prepared, a);
        /* Except deep inside an area, these fall back on the plain tests, which need a valid `a`.
         */
        bool is_doubtful = predicate->first_inside && (answer == NO || !is_area) &&
                           GEOSGeomTypeId_r(handle, a) != GEOS_POINT &&
                           GEOSPreparedIntersects_r(handle, prepared, a) != NO &&
                           GEOSisValid_r(handle, a) != YES;
        return is_doubtful ? FAILED : answer;
    }
    if (GEOSPreparedIntersects_r(handle, prepared, a) == NO) return NO;
    return is_area && GEOSPreparedContainsProperly_r(handle, prepared, a) == YES
               ? (char)predicate->when_deep_inside
               : FAILED;
}

static char test_mended(const struct predicate *predicate, const struct geos *geos,
                        const GEOSGeometry *a, bool mends_a, const GEOSGeometry *b, bool mends_b) {
    GEOSGeometry *first = mends_a ? geos_mend(geos, a) : NULL,
                 *second = mends_b ? geos_mend(geos, b) : NULL;
    char answer = FAILED;
    if ((first || !mends_a) && (second || !mends_b))
        answer = predicate->test(geos->handle, first ? first : a, second ? second : b);
    geos_free(geos, first);
    geos_free(geos, second);
    return answer;
}

/* The prepared tests take an invalid geometry for its points. The plain ones do not, and would find
 * a line of no length to meet nothing. */
bool predicate_test(const struct predicate *predicate, const struct geos *geos,
                    const GEOSGeometry *a, const GEOSGeometry *b,
                    const GEOSPreparedGeometry *prepared, bool *holds, struct error *error) {
    char answer = prepared ? test_prepared(predicate, geos->handle, a, b, prepared) : FAILED;
    if (answer == FAILED)
        answer = test_mended(predicate, geos, a, !geos_is_valid(geos, a), b,
                             !prepared && !geos_is_valid(geos, b));
    if (answer == FAILED) answer = test_mended(predicate, geos, a, true, b, true);
    *holds = answer == YES;
    return answer != FAILED || fail_geos(geos, error);
}
