#include "formats/geometry/wkt.h"
#include "testsuite/support/shapes.h"

static const struct {
    const char *written, *standard;
    unsigned oddities;
} DIALECTS[] = {
    {" point(+1.0\t-2e0 )\n", "POINT (1 -2)", 0},
    {"POINT(1 2 3)", "POINT Z (1 2 3)", 0},
    {"POINT(1 2 3 4)", "POINT ZM (1 2 3 4)", 0},
    {"POINTM(1 2 NaN)", "POINT M (1 2 NaN)", 0},
    {"POINT Z EMPTY", "POINT Z EMPTY", 0},
    {"MULTIPOINT(1 2, (3 4), EMPTY)", "MULTIPOINT ((1 2),(3 4),EMPTY)", 0},
    {"POLYGON((0 0,1 0,0 1))", "POLYGON ((0 0,1 0,0 1,0 0))", ODDITY_OPEN_RING},
    {"LINESTRING(1 2)", "LINESTRING (1 2)", ODDITY_TOO_FEW},
    {"LINESTRING(1 2,3 4 5)", "LINESTRING Z (1 2 0,3 4 5)", ODDITY_MIXED_AXES},
    {"GEOMETRYCOLLECTION(POINT M(1 2 3),POINT Z(4 5 6))",
     "GEOMETRYCOLLECTION ZM (POINT ZM (1 2 0 3),POINT ZM (4 5 6 0))", ODDITY_MIXED_AXES},
    {"MULTISURFACE(((0 0,1 0,0 1,0 0)),CURVEPOLYGON EMPTY)",
     "MULTISURFACE (((0 0,1 0,0 1,0 0)),CURVEPOLYGON EMPTY)", 0},
};

TEST(dialects_read_as_standard_wkt_and_say_what_was_odd) {
    for (size_t i = 0; i < COUNT_OF(DIALECTS); i++) {
        struct shape shape = shape_of_wkt(DIALECTS[i].written);
        assert_true(wkt_is_likely(span_of(DIALECTS[i].written)));
        assert_string_equal(wkt_of(shape.wkb), DIALECTS[i].standard);
        assert_int_equal(shape.oddities, DIALECTS[i].oddities);
    }
}

TEST(a_summary_has_the_srid_the_types_and_the_box) {
    struct shape shape =
        shape_of_wkt("SRID=3857;GEOMETRYCOLLECTION(POINT(1 -2),LINESTRING(-3 4 9,0 0 9))");
    assert_int_equal(shape.srid, 3857);
    assert_int_equal(shape.summary.type, GEOMETRY_COLLECTION);
    assert_int_equal(shape.summary.types,
                     1U << GEOMETRY_COLLECTION | 1U << GEOMETRY_POINT | 1U << GEOMETRY_LINE);
    for (size_t i = 0; i < 4; i++)
        assert_same_double(shape.summary.box[i], ((double[]){-3, 1, -2, 4}[i]));
    assert_true(box_is_empty(shape_of_wkt("MULTIPOINT (EMPTY)").summary.box));
}

TEST(any_finite_coordinate_survives_being_written) {
    for (int i = 0; i < 5000; i++) {
        double x = random_finite_double(), y = random_between(-90, 90);
        struct span wkb = shape_of_wkt(test_printf("POINT (%.17g %.17g)", x, y)).wkb;
        assert_same_double(load_double(wkb.data + 5), x);
        assert_same_double(load_double(wkb.data + 13), y);
        assert_span_equal(shape_of_wkt(wkt_of(wkb)).wkb, wkb);
    }
}

TEST(bad_wkt_is_refused_with_what_was_expected) {
    const char *const cases[][2] = {
        {"", "a geometry type"},
        {"TRIANGLE ((0 0,1 0,0 1,0 0))", "a geometry type"},
        {"POINT (1)", "a finite number"},
        {"POINT (1 1e999)", "a finite number"},
        {"POINT (NaN NaN)", "a finite number"},
        {"POINT Z (1 2)", "a finite number"},
        {"POINT (1-2)", "a space"},
        {"POINT (1 2 3 4 5)", "expected ')'"},
        {"POINT (1 2) x", "nothing more"},
        {"LINESTRING (1 2,3 4", "the WKT ends where"},
        {"MULTIPOINT (LINESTRING (0 0,1 1))", "cannot hold"},
        {"SRID=x;POINT (1 2)", "an SRID"},
    };
    struct shape shape;
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_fails(shape_read(wkt_read, span_of(cases[i][0]), &shape, &error), ERROR_DATA,
                     cases[i][1]);

    struct buffer nested = {0};
    for (int i = 0; i < 10000; i++) buffer_put_string(&nested, "GEOMETRYCOLLECTION(");
    assert_fails(shape_read(wkt_read, test_keep(&nested), &shape, &error), ERROR_DATA, "nested");
}

TEST(damaged_wkt_is_refused_or_harmless) {
    for (size_t i = 0; i < COUNT_OF(DIALECTS); i++)
        assert_damage_is_refused_or_harmless(wkt_read, span_of(DIALECTS[i].written),
                                             SPAN("(),  19.-eZM\0"));
}

TEST_MAIN(RUN(dialects_read_as_standard_wkt_and_say_what_was_odd),
          RUN(a_summary_has_the_srid_the_types_and_the_box),
          RUN(any_finite_coordinate_survives_being_written),
          RUN(bad_wkt_is_refused_with_what_was_expected), RUN(damaged_wkt_is_refused_or_harmless))
