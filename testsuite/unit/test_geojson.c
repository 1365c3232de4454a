#include "formats/geojson/feature.h"
#include "testsuite/support/shapes.h"

/* JSON is written here with ' for ". */
static struct span json(const char *text) {
    struct buffer out = {0};
    for (; *text; text++) buffer_put_char(&out, (char)(*text == '\'' ? '"' : *text));
    return test_keep(&out);
}

static const char *const GEOMETRIES[][2] = {
    {"{'type':'Point','coordinates':[1.5,-2,3]}", "POINT Z (1.5 -2 3)"},
    {"{'type':'Point','coordinates':[]}", "POINT EMPTY"},
    {"{'type':'LineString','coordinates':[[0,0],[1,1]]}", "LINESTRING (0 0,1 1)"},
    {"{'type':'Polygon','coordinates':[[[0,0],[9,0],[0,9],[0,0]],[[1,1],[1,2],[2,1],[1,1]]]}",
     "POLYGON ((0 0,9 0,0 9,0 0),(1 1,1 2,2 1,1 1))"},
    {"{'type':'MultiPoint','coordinates':[[1,2],[3,4]]}", "MULTIPOINT ((1 2),(3 4))"},
    {"{'type':'MultiLineString','coordinates':[[],[[1,2],[3,4]]]}",
     "MULTILINESTRING (EMPTY,(1 2,3 4))"},
    {"{'type':'MultiPolygon','coordinates':[[[[0,0],[1,0],[0,1],[0,0]]]]}",
     "MULTIPOLYGON (((0 0,1 0,0 1,0 0)))"},
    {"{'type':'GeometryCollection','geometries':[{'type':'Point','coordinates':[1,2]},"
     "{'type':'GeometryCollection','geometries':[]}]}",
     "GEOMETRYCOLLECTION (POINT (1 2),GEOMETRYCOLLECTION EMPTY)"},
};

static unsigned assert_written_as(const char *wkt, const char *expected) {
    struct buffer out = {0};
    unsigned changes = 0;
    assert_ok(geojson_write_geometry(shape_of_wkt(wkt).wkb, &out, &changes, &error));
    assert_span_equal(test_keep(&out), json(expected));
    return changes;
}

TEST(all_seven_types_are_read_and_written) {
    for (size_t i = 0; i < COUNT_OF(GEOMETRIES); i++) {
        struct shape shape = shape_of(geojson_read_geometry, json(GEOMETRIES[i][0]));
        assert_string_equal(wkt_of(shape.wkb), GEOMETRIES[i][1]);
        assert_int_equal(assert_written_as(GEOMETRIES[i][1], GEOMETRIES[i][0]), 0);
    }
}

TEST(writing_reports_what_geojson_has_no_place_for) {
    assert_int_equal(assert_written_as("POINT ZM (1.5 -2 3 4)", GEOMETRIES[0][0]),
                     GEOJSON_DROPPED_M);
    assert_int_equal(
        assert_written_as("POLYGON ((0 0,0 9,9 0,0 0),(1 1,2 1,1 2,1 1))", GEOMETRIES[3][0]),
        GEOJSON_TURNED_RING);
    assert_int_equal(assert_written_as("MULTIPOINT (EMPTY,(1 2),EMPTY,(3 4))", GEOMETRIES[4][0]),
                     GEOJSON_DROPPED_EMPTY);
}

static struct buffer properties;

static bool note_property(void *context, struct span name, bool is_own_id,
                          const struct value *value, struct error *error) {
    static const char *const KINDS[] = {"null", "boolean", "integer", "decimal",
                                        "real", "number",  "text",    "json"};
    struct spelling room;
    struct span text = value_spelling(value, &room);
    (void)context, (void)error;
    buffer_printf(&properties, "%s%.*s=%s(%.*s) ", is_own_id ? "own " : "", (int)name.size,
                  name.data, KINDS[value->kind], (int)text.size, text.data);
    return true;
}

/* Leaves a description of the properties in `properties`. */
static bool read_feature(struct span text, struct geometry_builder *builder, struct error *error) {
    struct geojson_feature_reader reader = {.on_property = note_property};
    properties.size = 0;
    bool ok = geojson_read_feature(&reader, text, builder, error);
    geojson_feature_reader_release(&reader);
    return ok;
}

static const char FEATURE[] =
    "{ 'geometry': {'coordinates': [[1, 2], [3, 4, 5, 6]], 'bbox': [0], 'type': 'LineString'},"
    "'properties': {'\\u00e9': 'a\\n\\ud83c\\udf0d', 'id': '7', 'd': 1.50, 'e': 1E3, 'b': true,"
    "'n': null, 'nan': NaN, 'j': {'k': [1]}}, 'id': 7, 'type': 'Feature',"
    "'crs': {'type': 'name', 'properties': {'name': 'EPSG:3857'}} }";

TEST(a_feature_has_its_members_in_any_order) {
    struct shape shape = shape_of(read_feature, json(FEATURE));
    assert_string_equal(wkt_of(shape.wkb), "LINESTRING ZM (1 2 0 0,3 4 5 6)");
    assert_int_equal(shape.srid, 3857);
    assert_span_equal(buffer_span(&properties),
                      json("é=text(a\n🌍) id=text(7) d=decimal(1.50) e=number(1E3) b=boolean(true) "
                           "n=null() nan=null() j=json({'k': [1]}) own id=integer(7) "));
}

TEST(a_feature_may_have_no_geometry_or_be_a_bare_one) {
    assert_int_equal(shape_of(read_feature, json("{'type':'Feature','geometry':null}")).wkb.size,
                     0);
    assert_string_equal(wkt_of(shape_of(read_feature, json(GEOMETRIES[0][0])).wkb),
                        GEOMETRIES[0][1]);
}

TEST(a_bad_feature_is_refused_with_the_reason) {
    const char *const cases[][2] = {
        {"{'a':1}", "no \"type\""},
        {"{'type':'Topology'}", "'Topology' is not a type"},
        {"{'type':'Point','coordinates':[1]}", "only one number"},
        {"{'type':'Point','coordinates':[1,1e999]}", "a finite number"},
        {"{'type':'Point','coordinates':['1','2']}", "expected a coordinate"},
        {"{'type':'Polygon','coordinates':[[1,2]]}", "expected '['"},
        {"{'geometry':{'coordinates':[1,2]}}", "the geometry has no \"type\""},
        {"{'geometry':null,'geometry':null}", "two members"},
        {"{'properties':{'a':1,}}", "a string in double quotes"},
        {"{'properties':{'a':'\\ud83c'}}", "half of a character"},
        {"{'properties':{'a':'\\x'}}", "a JSON escape"},
        {"{'properties':{'a':'\xfc'}}", "0xfc is not UTF-8"},
        {"{'properties':{}} x", "nothing after"},
    };
    struct shape shape;
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_fails(shape_read(read_feature, json(cases[i][0]), &shape, &error), ERROR_DATA,
                     cases[i][1]);

    struct span nested = json(test_printf("{'a':%.100000s", random_text(100000, "[").data));
    assert_fails(shape_read(read_feature, nested, &shape, &error), ERROR_DATA, "nested");
}

TEST(a_feature_cut_anywhere_is_refused) {
    struct shape shape;
    for (struct span text = json(FEATURE); text.size--;)
        assert_fails(shape_read(read_feature, text, &shape, &error), ERROR_DATA, "");
}

TEST(a_damaged_feature_is_refused_or_harmless) {
    struct span telling = SPAN("{}[]\",:\\ 19.-e\0\xff");
    assert_damage_is_refused_or_harmless(read_feature, json(FEATURE), telling);
    for (size_t i = 0; i < COUNT_OF(GEOMETRIES); i++)
        assert_damage_is_refused_or_harmless(read_feature, json(GEOMETRIES[i][0]), telling);
}

TEST(any_text_survives_as_a_json_string) {
    const uint32_t points[] = {0,   '\n', 0x1f, ' ',  '"',  '\\', '/',
                               'a', 'a',  'a',  0x7f, 0x85, 0xe9, 0x1f30d};
    struct buffer room = {0};
    for (int i = 0; i < 5000; i++) {
        struct buffer text = {0}, quoted = {0};
        for (size_t count = random_below(30); count--;) utf8_put(&text, random_item(points));
        json_put_string(&quoted, buffer_span(&text));
        struct error error;
        struct json cursor = json_over(test_keep(&quoted), &error);
        assert_span_equal(json_string_into(&cursor, &room), test_keep(&text));
        assert_true(!cursor.failed_at && cursor.at == cursor.end);
    }
    buffer_release(&room);
}

TEST_MAIN(RUN(all_seven_types_are_read_and_written),
          RUN(writing_reports_what_geojson_has_no_place_for),
          RUN(a_feature_has_its_members_in_any_order),
          RUN(a_feature_may_have_no_geometry_or_be_a_bare_one),
          RUN(a_bad_feature_is_refused_with_the_reason), RUN(a_feature_cut_anywhere_is_refused),
          RUN(a_damaged_feature_is_refused_or_harmless), RUN(any_text_survives_as_a_json_string))
