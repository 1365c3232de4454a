/* The table of predicates and the distance, against plain calls of GEOS. */
#include "formats/geometry/distance.h"
#include "formats/geometry/predicates.h"
#include "testsuite/support/shapes.h"

typedef char plain_test(GEOSContextHandle_t, const GEOSGeometry *, const GEOSGeometry *);

static const struct {
    const char *name;
    plain_test *test;
} PLAIN[] = {
    {"intersects", GEOSIntersects_r}, {"within", GEOSWithin_r},     {"contains", GEOSContains_r},
    {"touches", GEOSTouches_r},       {"crosses", GEOSCrosses_r},   {"overlaps", GEOSOverlaps_r},
    {"equals", GEOSEquals_r},         {"disjoint", GEOSDisjoint_r}, {"covers", GEOSCovers_r},
    {"covered-by", GEOSCoveredBy_r},
};

static const char *const DEGENERATE[] = {
    "POINT EMPTY",
    "LINESTRING EMPTY",
    "POLYGON EMPTY",
    "MULTIPOLYGON EMPTY",
    "GEOMETRYCOLLECTION EMPTY",
    "GEOMETRYCOLLECTION(MULTIPOINT(EMPTY),POLYGON EMPTY)",
    "MULTIPOINT(EMPTY,(2 2))",
    "MULTILINESTRING((0 0,4 4),EMPTY)",
    "MULTIPOLYGON(EMPTY,((1 1,3 1,3 3,1 1)))",
    "POINT(2 2)",
    "LINESTRING(2 2,2 2)",
    "LINESTRING(2 2,3 4)",
    "MULTILINESTRING((2 2,2 2),(0 4,1 4))",
    "LINESTRING(1 1,3 1,3 3,1 1)",
    "LINESTRING(0 0,2 2,2 2,0 0)",
    "POLYGON((2 2,2 2,2 2,2 2))",
    "POLYGON((0 0,2 2,4 4,0 0))",
    "POLYGON((0 0,4 4,4 0,0 4,0 0))",
    "POLYGON((-1 -1,5 -1,5 5,-1 5,-1 -1))",
    "POLYGON((-1 -1,6 -1,5 5,-1 5,-1 -1),(1 1,3 1,3 3,1 3,1 1))",
    "POLYGON((1 1,3 1,3 3,1 3,1 1))",
    "MULTIPOLYGON(((0 0,3 0,3 3,0 3,0 0)),((1 1,4 1,4 4,1 4,1 1)))",
    "GEOMETRYCOLLECTION(POINT(4 4),LINESTRING(0 0,2 0))",
    "GEOMETRYCOLLECTION(POINT(0 4),POLYGON((0 0,3 0,3 3,0 0)))",
};

struct sample {
    const char *wkt;
    struct geometry_summary summary;
    GEOSGeometry *exact, *valid;
    const GEOSPreparedGeometry *prepared; /* of the valid one */
};

enum { SAMPLES = 120, RANDOM_PAIRS = 2000 };

static struct geos geos;

/* On a grid this small, most pairs share a vertex or part of an edge. */
static const char *vertex(void) {
    return test_printf("%zu %zu", random_below(5), random_below(5));
}

static const char *triangle(void) {
    const char *first = vertex();
    const char *second = vertex();
    return test_printf("((%s,%s,%s,%s))", first, second, vertex(), first);
}

static const char *random_wkt(void) {
    switch (random_below(7)) {
    case 0:
        return test_printf("POINT(%s)", vertex());
    case 1:
        return test_printf("MULTIPOINT(%s,%s)", vertex(), vertex());
    case 2:
        return test_printf("LINESTRING(%s,%s)", vertex(), vertex());
    case 3:
        return test_printf("MULTILINESTRING((%s,%s),(%s,%s))", vertex(), vertex(), vertex(),
                           vertex());
    case 4:
        return test_printf("MULTIPOLYGON(%s,%s)", triangle(), triangle());
    default:
        return test_printf("POLYGON%s", triangle());
    }
}

static struct sample sample_of(const char *wkt) {
    struct shape shape = shape_of_wkt(wkt);
    struct sample sample = {.wkt = wkt, .summary = shape.summary};
    assert_ok(geos_read(&geos, shape.wkb, &sample.exact, &error));
    assert_ok(geos_read(&geos, shape.wkb, &sample.valid, &error));
    assert_ok(geos_mend_if_invalid(&geos, &sample.valid, &error));
    sample.prepared = GEOSPrepare_r(geos.handle, sample.valid);
    return sample;
}

static void for_pairs(void (*check)(const struct sample *a, const struct sample *b)) {
    struct sample *samples = test_array(SAMPLES, sizeof *samples);
    for (size_t i = 0; i < SAMPLES; i++)
        samples[i] = sample_of(i < COUNT_OF(DEGENERATE) ? DEGENERATE[i] : random_wkt());
    for (size_t i = 0; i < COUNT_OF(DEGENERATE); i++)
        for (size_t k = 0; k < COUNT_OF(DEGENERATE); k++) check(&samples[i], &samples[k]);
    for (size_t i = 0; i < RANDOM_PAIRS; i++) {
        const struct sample *first = &samples[random_below(SAMPLES)];
        check(first, &samples[random_below(SAMPLES)]);
    }
    for (size_t i = 0; i < SAMPLES; i++) {
        geos_free_prepared(&geos, samples[i].prepared);
        geos_free(&geos, samples[i].exact);
        geos_free(&geos, samples[i].valid);
    }
    geos_release(&geos);
}

static void check_predicate(const struct predicate *predicate, char expected,
                            const struct sample *a, const struct sample *b) {
    bool plain, prepared, by_boxes;
    assert_ok(predicate_test(predicate, &geos, a->exact, b->exact, NULL, &plain, &error));
    assert_ok(predicate_test(predicate, &geos, a->exact, b->valid, b->prepared, &prepared, &error));
    if (box_is_empty(a->summary.box) || box_is_empty(b->summary.box) ||
        !predicate_by_boxes(predicate, a->summary.box, b->summary.box, &by_boxes))
        by_boxes = plain;
    assert_that((expected == 2 || plain == expected) && prepared == plain && by_boxes == plain,
                "%s %s %s: %d, prepared %d, by boxes %d; GEOS has %d", a->wkt, predicate->name,
                b->wkt, plain, prepared, by_boxes, expected);
}

static void check_predicates(const struct sample *a, const struct sample *b) {
    for (size_t i = 0; i < COUNT_OF(PLAIN); i++)
        check_predicate(predicate_named(PLAIN[i].name),
                        PLAIN[i].test(geos.handle, a->valid, b->valid), a, b);
}

TEST(predicates_are_those_of_geos_prepared_or_not) {
    assert_int_equal(COUNT_OF(PLAIN), PREDICATE_COUNT);
    for_pairs(check_predicates);
}

static bool is_within(const struct sample *a, const struct sample *b, double limit) {
    bool holds;
    assert_ok(distance_is_within(&geos, a->valid, b->valid, b->prepared, limit, &holds, &error));
    return holds;
}

static void check_distance(const struct sample *a, const struct sample *b) {
    double expected = INFINITY, plain, prepared;
    if (!box_is_empty(a->summary.box) && !box_is_empty(b->summary.box))
        assert_true(GEOSDistance_r(geos.handle, a->valid, b->valid, &expected));
    assert_ok(distance_between(&geos, a->valid, b->valid, NULL, &plain, &error));
    assert_ok(distance_between(&geos, a->valid, b->valid, b->prepared, &prepared, &error));
    assert_that((plain == expected || (plain == 0 && expected < 1e-12)) && prepared == plain,
                "from %s to %s: %.17g, prepared %.17g; GEOS has %.17g", a->wkt, b->wkt, plain,
                prepared, expected);
    assert_true(is_within(a, b, plain) == (plain != INFINITY));
    assert_false(is_within(a, b, nextafter(plain, -1)));
    assert_true(is_within(a, b, 0.7) == (expected <= 0.7));
}

TEST(distances_are_those_of_geos_prepared_or_not) {
    for_pairs(check_distance);
}

TEST(mending_keeps_every_point) {
    static const char *const CASES[][2] = {
        {"LINESTRING(2 2,2 2)", "POINT(2 2)"},
        {"POLYGON((0 0,2 2,4 4,0 0))", "LINESTRING(0 0,4 4)"},
        {"POLYGON((0 0,4 4,4 0,0 4,0 0))", "MULTIPOLYGON(((0 0,2 2,0 4,0 0)),((4 4,2 2,4 0,4 4)))"},
        {"MULTIPOLYGON(((0 0,2 0,2 1,0 1,0 0)),((1 0,3 0,3 1,1 1,1 0)))",
         "POLYGON((0 0,3 0,3 1,0 1,0 0))"},
        {"GEOMETRYCOLLECTION(MULTIPOINT(EMPTY),POINT ZM(1 2 3 4),POLYGON EMPTY)", "POINT(1 2)"},
        {"POLYGON((0 0,1 0,1 1,0 0),EMPTY)", "POLYGON((0 0,1 0,1 1,0 0))"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        GEOSGeometry *given, *expected;
        assert_ok(geos_read(&geos, shape_of_wkt(CASES[i][0]).wkb, &given, &error));
        assert_ok(geos_read(&geos, shape_of_wkt(CASES[i][1]).wkb, &expected, &error));
        assert_ok(geos_mend_if_invalid(&geos, &given, &error));
        assert_that(GEOSEquals_r(geos.handle, given, expected) == 1, "%s", CASES[i][0]);
        geos_free(&geos, given);
        geos_free(&geos, expected);
    }
    geos_release(&geos);
}

TEST_MAIN(RUN(predicates_are_those_of_geos_prepared_or_not),
          RUN(distances_are_those_of_geos_prepared_or_not), RUN(mending_keeps_every_point))
