#include "formats/geometry/wkb.h"
#include "testsuite/support/shapes.h"

/* The bytes are those of GDAL 3.6's ExportToIsoWkb. */
static const struct {
    const char *wkt, *little_endian, *big_endian;
} KNOWN[] = {
    {"POINT (1 2)", "0101000000000000000000f03f0000000000000040",
     "00000000013ff00000000000004000000000000000"},
    {"POINT M (1 2 3)", "01d1070000000000000000f03f00000000000000400000000000000840",
     "00000007d13ff000000000000040000000000000004008000000000000"},
    {"POINT EMPTY", "0101000000000000000000f87f000000000000f87f",
     "00000000017ff80000000000007ff8000000000000"},
    {"LINESTRING Z (1 2 3,-4 0.5 6)",
     "01ea03000002000000000000000000f03f0000000000000040000000000000084000000000000010c000"
     "0000000000e03f0000000000001840",
     "00000003ea000000023ff000000000000040000000000000004008000000000000c0100000000000003f"
     "e00000000000004018000000000000"},
    {"POLYGON ((0 0,2 0,0 1,0 0))",
     "010300000001000000040000000000000000000000000000000000000000000000000000400000000000"
     "0000000000000000000000000000000000f03f00000000000000000000000000000000",
     "000000000300000001000000040000000000000000000000000000000040000000000000000000000000"
     "00000000000000000000003ff000000000000000000000000000000000000000000000"},
    {"MULTIPOINT ZM ((1 2 3 4))",
     "01bc0b00000100000001b90b0000000000000000f03f0000000000000040000000000000084000000000"
     "00001040",
     "0000000bbc000000010000000bb93ff00000000000004000000000000000400800000000000040100000"
     "00000000"},
    {"MULTILINESTRING ((1 2,3 4))",
     "010500000001000000010200000002000000000000000000f03f00000000000000400000000000000840"
     "0000000000001040",
     "0000000005000000010000000002000000023ff000000000000040000000000000004008000000000000"
     "4010000000000000"},
    {"MULTIPOLYGON EMPTY", "010600000000000000", "000000000600000000"},
    {"GEOMETRYCOLLECTION (POINT (1 2),LINESTRING EMPTY)",
     "0107000000020000000101000000000000000000f03f0000000000000040010200000000000000",
     "00000000070000000200000000013ff00000000000004000000000000000000000000200000000"},
    {"COMPOUNDCURVE ((0 0,1 0),CIRCULARSTRING (1 0,2 1,3 0))",
     "01090000000200000001020000000200000000000000000000000000000000000000000000000000f03f"
     "0000000000000000010800000003000000000000000000f03f0000000000000000000000000000004000"
     "0000000000f03f00000000000008400000000000000000",
     "000000000900000002000000000200000002000000000000000000000000000000003ff0000000000000"
     "00000000000000000000000008000000033ff0000000000000000000000000000040000000000000003f"
     "f000000000000040080000000000000000000000000000"},
};

TEST(wkt_and_wkb_convert_to_each_other_as_in_gdal) {
    for (size_t i = 0; i < COUNT_OF(KNOWN); i++) {
        assert_span_equal(shape_of_wkt(KNOWN[i].wkt).wkb, bytes_of_hex(KNOWN[i].little_endian));
        assert_string_equal(wkt_of(bytes_of_hex(KNOWN[i].little_endian)), KNOWN[i].wkt);
        assert_string_equal(wkt_of(bytes_of_hex(KNOWN[i].big_endian)), KNOWN[i].wkt);
    }
}

TEST(wkb_becomes_little_endian_unless_it_has_curves) {
    for (size_t i = 0; i < COUNT_OF(KNOWN); i++) {
        struct span little = bytes_of_hex(KNOWN[i].little_endian),
                    big = bytes_of_hex(KNOWN[i].big_endian);
        assert_span_equal(shape_of(wkb_read, little).wkb, little);
        assert_span_equal(shape_of(wkb_read, big).wkb,
                          strstr(KNOWN[i].wkt, "CURVE") ? big : little);
    }
}

TEST(the_extended_form_gives_its_srid_and_becomes_iso) {
    struct shape shape = shape_of(wkb_read, bytes_of_hex("01 010000a0 110f0000 000000000000f03f "
                                                         "0000000000000040 0000000000000840"));
    assert_int_equal(shape.srid, 3857);
    assert_span_equal(shape.wkb, shape_of_wkt("POINT Z (1 2 3)").wkb);
}

TEST(members_may_differ_in_byte_order_and_in_axes) {
    struct shape shape = shape_of(
        wkb_read, bytes_of_hex("01 04000000 02000000 00 00000001 3ff0000000000000 4000000000000000 "
                               "01 e9030000 0000000000000040 000000000000f03f 0000000000000840"));
    assert_string_equal(wkt_of(shape.wkb), "MULTIPOINT Z ((1 2 0),(2 1 3))");
    assert_int_equal(shape.oddities, ODDITY_MIXED_AXES);
}

TEST(wkb_cut_anywhere_is_refused) {
    struct shape shape;
    for (size_t i = 0; i < COUNT_OF(KNOWN); i++)
        for (struct span wkb = bytes_of_hex(KNOWN[i].big_endian); wkb.size--;)
            assert_fails(shape_read(wkb_read, wkb, &shape, &error), ERROR_DATA, "cut short");
}

TEST(bad_wkb_is_refused_with_the_reason) {
    const char *const cases[][2] = {
        {"02 02000000 00000000", "byte order, 0 or 1, found 2"},
        {"01 11000000 00000000", "type 17"},
        {"01 02000000 ffffffff", "claims 68719476720 more bytes"},
        {"01 04000000 01000000 01 02000000 00000000", "a MULTIPOINT cannot hold a LINESTRING"},
        {"01 01000000 000000000000f07f 0000000000000000", "not a finite number"},
        {"01 01000000 000000000000f87f 0000000000000000", "not a finite number"},
        {"01 02000000 00000000 00", "bytes, from offset 9"},
    };
    struct shape shape;
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_fails(shape_read(wkb_read, bytes_of_hex(cases[i][0]), &shape, &error), ERROR_DATA,
                     cases[i][1]);

    struct buffer nested = {0};
    for (int i = 0; i < 10000; i++) buffer_put_span(&nested, SPAN("\1\7\0\0\0\1\0\0\0"));
    assert_fails(shape_read(wkb_read, test_keep(&nested), &shape, &error), ERROR_DATA, "nested");
}

TEST(damaged_wkb_is_refused_or_harmless) {
    for (size_t i = 0; i < COUNT_OF(KNOWN); i++) {
        struct span wkb = bytes_of_hex(KNOWN[i].little_endian);
        struct span telling = SPAN("\0\1\2\3\4\7\x08\x09\x0a\x20\x40\x7f\x80\xe9\xf0\xff");
        assert_damage_is_refused_or_harmless(wkb_read, wkb, telling);
        assert_damage_is_refused_or_harmless(wkb_straighten, wkb, telling);
    }
}

/* Three points of the circle of radius 5 about the origin, none of them on an axis. */
TEST(the_box_of_an_arc_holds_its_bulge) {
    const struct {
        const char *wkt;
        double box[4];
    } cases[] = {
        {"CIRCULARSTRING (4 3,3 4,-4 3)", {-4, 4, 3, 5}},
        {"CIRCULARSTRING (-4 3,3 4,4 3)", {-4, 4, 3, 5}},
        {"CIRCULARSTRING (4 3,3 -4,-4 3)", {-5, 5, -5, 3}},
        {"CIRCULARSTRING (4 3,-4 -3,4 3)", {-5, 5, -5, 5}},
        {"CIRCULARSTRING (0 0,1 1,2 2)", {0, 2, 0, 2}},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct shape shape = shape_of_wkt(cases[i].wkt);
        for (size_t k = 0; k < 4; k++)
            assert_that(fabs(shape.summary.box[k] - cases[i].box[k]) < 1e-12, "%s", cases[i].wkt);
    }
}

TEST(a_straightened_circle_has_its_vertices_on_the_circle) {
    struct shape shape =
        shape_of(wkb_straighten, shape_of_wkt("CURVEPOLYGON (CIRCULARSTRING (4 3,-4 -3,4 3))").wkb);
    assert_int_equal(shape.summary.types, 1U << GEOMETRY_POLYGON);
    struct vertices ring = {shape.wkb.data + 13, load_le32(shape.wkb.data + 9), 2, false};
    for (size_t i = 0; i < ring.count; i++)
        assert_true(fabs(hypot(vertex_point(ring, i).x, vertex_point(ring, i).y) - 5) < 1e-12);
    assert_true(fabs(ring_area(ring) / (25 * M_PI) - 1) < 0.001);
}

TEST(curves_whose_parts_differ_in_axes_get_the_same_axes_throughout) {
    struct shape shape =
        shape_of(wkb_read, bytes_of_hex("01 0b000000 01000000 01 f0030000 00000000"));
    assert_span_equal(shape.wkb, bytes_of_hex("01 f3030000 01000000 01 f0030000 00000000"));
    shape = shape_of(wkb_read, bytes_of_hex("01 07000000 01000000 01 f0030000 01000000 "
                                            "000000000000f03f 0000000000000040 0000000000000840"));
    assert_string_equal(wkt_of(shape.wkb), "GEOMETRYCOLLECTION Z (CIRCULARSTRING Z (1 2 3))");
}

TEST(straightening_keeps_both_ends_of_a_gap_between_sections) {
    struct span wkb = shape_of_wkt("COMPOUNDCURVE ((0 0,1 0),(1 0,2 0),(5 5,6 6))").wkb;
    assert_string_equal(wkt_of(shape_of(wkb_straighten, wkb).wkb),
                        "LINESTRING (0 0,1 0,2 0,5 5,6 6)");
}

TEST(straightening_between_extreme_heights_gives_finite_ones) {
    struct span wkb = shape_of_wkt("CIRCULARSTRING Z (0 0 -1e308,1 1 1e308,2 0 0)").wkb;
    shape_of(wkb_read, shape_of(wkb_straighten, wkb).wkb);
}

TEST(a_plain_point_is_read_as_a_walk_would_read_it) {
    static const double ORDINATES[] = {0, -0.0, 0.1, -1e308, 5e-324, NAN, INFINITY};
    struct geometry_builder quick = {0}, walked = {0};
    struct error error;
    for (size_t i = 0; i < COUNT_OF(ORDINATES) * COUNT_OF(ORDINATES); i++) {
        char bytes[21] = {1, GEOMETRY_POINT};
        store_le64(bytes + 5, double_to_bits(ORDINATES[i % COUNT_OF(ORDINATES)]));
        store_le64(bytes + 13, double_to_bits(ORDINATES[i / COUNT_OF(ORDINATES)]));
        struct span wkb = {bytes, sizeof bytes};
        builder_clear(&quick);
        builder_clear(&walked);
        bool ok = wkb_read_moved(wkb, NULL, &walked, &error);
        assert_int_equal(wkb_read(wkb, &quick, &error), ok);
        if (!ok) continue;
        assert_true(span_equals(buffer_span(&quick.wkb), buffer_span(&walked.wkb)));
        assert_memory_equal(quick.summary.box, walked.summary.box, sizeof quick.summary.box);
        assert_int_equal(quick.summary.type, walked.summary.type);
        assert_int_equal(quick.summary.types, walked.summary.types);
    }
    buffer_release(&quick.wkb);
    buffer_release(&walked.wkb);
}

TEST_MAIN(RUN(a_plain_point_is_read_as_a_walk_would_read_it),
          RUN(wkt_and_wkb_convert_to_each_other_as_in_gdal),
          RUN(wkb_becomes_little_endian_unless_it_has_curves),
          RUN(the_extended_form_gives_its_srid_and_becomes_iso),
          RUN(members_may_differ_in_byte_order_and_in_axes), RUN(wkb_cut_anywhere_is_refused),
          RUN(bad_wkb_is_refused_with_the_reason), RUN(damaged_wkb_is_refused_or_harmless),
          RUN(the_box_of_an_arc_holds_its_bulge),
          RUN(a_straightened_circle_has_its_vertices_on_the_circle),
          RUN(curves_whose_parts_differ_in_axes_get_the_same_axes_throughout),
          RUN(straightening_keeps_both_ends_of_a_gap_between_sections),
          RUN(straightening_between_extreme_heights_gives_finite_ones))
