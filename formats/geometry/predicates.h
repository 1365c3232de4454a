/* The named relations of the OGC's DE-9IM, from GEOS. Queries, joins and SQL all go by this table.
 */
#pragma once

#include "formats/geometry/geos.h"

enum predicate_kind {
    PREDICATE_INTERSECTS,
    PREDICATE_WITHIN,
    PREDICATE_CONTAINS,
    PREDICATE_TOUCHES,
    PREDICATE_CROSSES,
    PREDICATE_OVERLAPS,
    PREDICATE_EQUALS,
    PREDICATE_DISJOINT,
    PREDICATE_COVERS,
    PREDICATE_COVERED_BY,
    PREDICATE_COUNT,
};

struct predicate {
    const char *name;     /* on the command line */
    const char *sql_name; /* after ST_ or MBR */
    enum predicate_kind converse;

    /* What it needs of the two boxes, which must also meet. */
    bool first_inside, second_inside;

    /* Its value for a geometry in the interior of an area that is the second. It is false for two
     * that are apart, but for disjoint. */
    bool when_deep_inside;

    char (*test)(GEOSContextHandle_t, const GEOSGeometry *, const GEOSGeometry *);
    /* With the first one prepared. NULL where GEOS gains nothing by that. */
    char (*prepared_test)(GEOSContextHandle_t, const GEOSPreparedGeometry *, const GEOSGeometry *);
};

extern const struct predicate PREDICATES[PREDICATE_COUNT];

/* NULL if there is none. */
const struct predicate *predicate_named(const char *name);

static inline const struct predicate *predicate_converse(const struct predicate *predicate) {
    return &PREDICATES[predicate->converse];
}

static inline bool predicate_when_apart(const struct predicate *predicate) {
    return predicate == &PREDICATES[PREDICATE_DISJOINT];
}

/* True if the boxes of two geometries, neither empty, settle it; and then `*holds` says how. */
bool predicate_by_boxes(const struct predicate *predicate, const double a[4], const double b[4],
                        bool *holds);

/* Whether `a` stands so to `b`. `prepared` is NULL, or that of a `b` that is valid. An invalid
 * geometry is judged as it would be once mended, and so are two on which GEOS gives up. */
bool predicate_test(const struct predicate *predicate, const struct geos *geos,
                    const GEOSGeometry *a, const GEOSGeometry *b,
                    const GEOSPreparedGeometry *prepared, bool *holds, struct error *error);
