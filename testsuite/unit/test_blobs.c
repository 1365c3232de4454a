#include "formats/geometry/geopoly_blob.h"
#include "formats/geometry/gpkg_blob.h"
#include "formats/geometry/notation.h"
#include "testsuite/support/shapes.h"

#define ONE "000000000000f03f"
#define TWO "0000000000000040"
#define NOT_A_NUMBER "000000000000f87f"
#define POINT "0101000000" ONE TWO
#define LINE "010200000002000000" ONE TWO TWO ONE
#define TRIANGLE "0100000300000000000000000000004000000000000000000000803f"

static bool read_any_text(struct span text, struct geometry_builder *builder, struct error *error) {
    struct buffer room = {0};
    bool ok = notation_read_text(text, NOTATION_NONE, builder, &room, error);
    buffer_release(&room);
    return ok;
}

TEST(geopackage_blobs_have_the_flags_and_envelopes_that_gdal_gives_them) {
    const char *const cases[][2] = {
        {"POINT (1 2)", "47500001 e6100000" POINT},
        {"LINESTRING (1 2,2 1)", "47500003 e6100000" ONE TWO ONE TWO LINE},
        {"POINT EMPTY", "47500011 e6100000 0101000000" NOT_A_NUMBER NOT_A_NUMBER},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct shape shape = shape_of(gpkg_blob_read, bytes_of_hex(cases[i][1]));
        assert_string_equal(wkt_of(shape.wkb), cases[i][0]);
        assert_int_equal(shape.srid, 4326);

        struct buffer blob = {0};
        gpkg_blob_write(shape.wkb, &shape.summary, shape.srid, &blob);
        assert_span_equal(test_keep(&blob), bytes_of_hex(cases[i][1]));
    }
}

TEST(any_envelope_is_passed_over_in_either_byte_order) {
    const int doubles[] = {0, 4, 6, 6, 8};
    for (int code = 1; code < (int)COUNT_OF(doubles); code++) {
        struct span bytes = bytes_of_hex(test_printf("475000%02x 000010e6 3ff0%0*d" POINT,
                                                     code << 1, 16 * doubles[code] - 4, 0));
        struct gpkg_blob blob;
        assert_ok(gpkg_blob_open(bytes, &blob, &error));
        assert_int_equal(blob.srid, 4326);
        assert_same_double(blob.envelope[MIN_X], 1);
        assert_span_equal(blob.wkb, bytes_of_hex(POINT));
    }
}

TEST(a_geopoly_blob_is_a_polygon_in_either_byte_order) {
    const char *const blobs[] = {TRIANGLE,
                                 "00000003 00000000 00000000 40000000 00000000 00000000 3f800000"};
    for (size_t i = 0; i < COUNT_OF(blobs); i++)
        assert_string_equal(wkt_of(shape_of(geopoly_blob_read, bytes_of_hex(blobs[i])).wkb),
                            "POLYGON ((0 0,2 0,0 1,0 0))");
}

TEST(bad_blobs_are_refused_with_the_reason) {
    const struct {
        shape_reader *reader;
        const char *hex, *reason;
    } cases[] = {
        {gpkg_blob_read, "47500001 e610", "starts with 'GP'"},
        {gpkg_blob_read, "47500101 e6100000" POINT, "unknown version 1"},
        {gpkg_blob_read, "47500021 e6100000" POINT, "an extension's own type"},
        {gpkg_blob_read, "4750000b e6100000" POINT, "unknown envelope code 5"},
        {gpkg_blob_read, "47500003 e6100000" POINT, "cut short in its envelope"},
        {geopoly_blob_read, "01000002" ONE TWO, "a count of 3 or more"},
        {geopoly_blob_read, TRIANGLE "00", "claims 28 bytes, and has 29"},
        {geopoly_blob_read, "01000003 0000807f00000000" ONE TWO, "not a finite number"},
    };
    struct shape shape;
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_fails(shape_read(cases[i].reader, bytes_of_hex(cases[i].hex), &shape, &error),
                     ERROR_DATA, cases[i].reason);
}

TEST(a_notation_is_known_by_its_content) {
    const char *const points[] = {" POINT(1 2) ",
                                  POINT,
                                  "\\x" POINT,
                                  "X'" POINT "'",
                                  "0x" POINT,
                                  "4750000100000000" POINT,
                                  "{\"type\":\"Point\",\"coordinates\":[1,2]}"};
    const char *const triangles[] = {TRIANGLE, "[[0,0],[2,0],[0,1],[0,0]]"};
    const char *const others[] = {
        "", "0101", "12345678901234567890", "Point Reyes", "[]", "[[1,2],[3,4]]", "{}"};
    for (size_t i = 0; i < COUNT_OF(points); i++)
        assert_string_equal(wkt_of(shape_of(read_any_text, span_of(points[i])).wkb), "POINT (1 2)");
    for (size_t i = 0; i < COUNT_OF(triangles); i++)
        assert_string_equal(wkt_of(shape_of(read_any_text, span_of(triangles[i])).wkb),
                            "POLYGON ((0 0,2 0,0 1,0 0))");
    for (size_t i = 0; i < COUNT_OF(others); i++)
        assert_that(!notation_is_geometry(span_of(others[i])), "'%s'", others[i]);
}

TEST_MAIN(RUN(geopackage_blobs_have_the_flags_and_envelopes_that_gdal_gives_them),
          RUN(any_envelope_is_passed_over_in_either_byte_order),
          RUN(a_geopoly_blob_is_a_polygon_in_either_byte_order),
          RUN(bad_blobs_are_refused_with_the_reason), RUN(a_notation_is_known_by_its_content))
