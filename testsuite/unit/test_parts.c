#include <unistd.h>

#include "formats/geopoly/parts.h"
#include "testsuite/support/files.h"
#include "testsuite/support/polygons.h"
#include "testsuite/support/shapes.h"

static struct part_maker maker;

static size_t make_parts(struct span wkb, bool fills_holes) {
    part_maker_release(&maker);
    maker = (struct part_maker){.fills_holes = fills_holes};
    assert_ok(part_maker_run(&maker, wkb, &error));
    return rings_count(&maker.parts);
}

static double area_of(const GEOSGeometry *polygon) {
    double area;
    assert_true(GEOSArea_r(referee(), polygon, &area));
    return area;
}

/* Simple, counter-clockwise, covering just the polygon, and by their areas each point only once. */
static void assert_is_cut_exactly(const GEOSGeometry *polygon) {
    size_t count = make_parts(wkb_of_polygon(polygon), false);
    GEOSGeometry **parts = test_array(count, sizeof(GEOSGeometry *));
    double area = 0;
    for (size_t i = 0; i < count; i++) {
        const GEOSGeometry *part = polygon_of_ring(rings_at(&maker.parts, i));
        const GEOSGeometry *ring = GEOSGetExteriorRing_r(referee(), part);
        char is_ccw = 0;
        GEOSCoordSeq_isCCW_r(referee(), GEOSGeom_getCoordSeq_r(referee(), ring), &is_ccw);
        assert_that(is_valid(part) && is_ccw, "%s of %s", wkt_of_polygon(part),
                    wkt_of_polygon(polygon));
        area += area_of(part);
        parts[i] = GEOSGeom_clone_r(referee(), part);
    }
    const GEOSGeometry *all = kept(
        GEOSGeom_createCollection_r(referee(), GEOS_GEOMETRYCOLLECTION, parts, (unsigned)count));
    assert_that(GEOSEquals_r(referee(), kept(GEOSUnaryUnion_r(referee(), all)), polygon) == 1 &&
                    fabs(area - area_of(polygon)) <= 1e-12 * area,
                "%s for %s", wkt_of_polygon(all), wkt_of_polygon(polygon));
    for (size_t i = 0; i < PART_LOSS_COUNT; i++) assert_int_equal(maker.losses[i], 0);
    polygons_release();
}

TEST(holes_that_touch_the_shell_and_each_other_are_cut_out) {
    for (size_t round = 0; round < 200; round++)
        assert_is_cut_exactly(random_mosaic(2 + round % 4, random_between(0.7, 0.97)));
}

static void put_ring(struct buffer *wkt, struct ring ring, struct point offset) {
    buffer_put_string(wkt, wkt->size ? ",(" : "POLYGON((");
    for (size_t i = 0; i <= ring.count; i++) {
        struct point point = ring.points[i < ring.count ? i : 0];
        buffer_printf(wkt, "%.9g %.9g%c", point.x + offset.x, point.y + offset.y,
                      i < ring.count ? ',' : ')');
    }
}

static const GEOSGeometry *polygon_so_far(struct buffer *wkt) {
    return polygon_of_wkt(test_printf("%s)", buffer_string(wkt)));
}

static void put_random_hole(struct buffer *wkt) {
    double x = (double)random_below(11), y = (double)random_below(11);
    put_ring(wkt, random_simple_ring(5, 3), (struct point){x, y});
}

TEST(holes_of_any_shape_are_cut_out) {
    size_t holes = 0;
    for (size_t round = 0; round < 300; round++) {
        struct buffer wkt = {0};
        put_ring(&wkt, random_simple_ring(7, 14), (struct point){0, 0});
        for (size_t tries = 0; tries < 40; tries++) {
            size_t size = wkt.size;
            put_random_hole(&wkt);
            if (!is_valid(polygon_so_far(&wkt))) wkt.size = size;
            holes += wkt.size > size;
        }
        assert_is_cut_exactly(polygon_so_far(&wkt));
        buffer_release(&wkt);
    }
    assert_true(holes > 400);
}

static const GEOSGeometry *sieve(size_t columns, size_t rows) {
    struct buffer wkt = {0};
    double right = 4 * (double)columns + 1, top = 4 * (double)rows + 1;
    put_ring(&wkt, (struct ring){(struct point[]){{0, 0}, {right, 0}, {right, top}, {0, top}}, 4},
             (struct point){0, 0});
    for (size_t column = 0; column < columns; column++)
        for (size_t row = 0; row < rows; row++)
            put_ring(&wkt, random_simple_ring(3, 3),
                     (struct point){4 * (double)column + 1, 4 * (double)row + 1});
    const GEOSGeometry *polygon = polygon_so_far(&wkt);
    buffer_release(&wkt);
    return polygon;
}

TEST(thousands_of_holes_are_cut_out) {
    assert_is_cut_exactly(sieve(40, 50));
}

/* Every hole is under the sweep at once. */
TEST(a_column_of_holes_with_100000_vertices_is_cut_out) {
    const GEOSGeometry *polygon = sieve(1, 33333);
    double area = 0;
    size_t count = make_parts(wkb_of_polygon(polygon), false);
    for (size_t i = 0; i < count; i++) area += ring_signed_area(rings_at(&maker.parts, i));
    assert_int_equal(maker.losses[PART_BRIDGED], 0);
    assert_same_double(area, area_of(polygon));
    polygons_release();
}

static bool is_in_odd_number(const GEOSGeometry *polygon, struct point point) {
    const GEOSGeometry *dot = kept(GEOSGeom_createPointFromXY_r(referee(), point.x, point.y));
    bool is_odd = false;
    for (int i = -1; i < GEOSGetNumInteriorRings_r(referee(), polygon); i++) {
        GEOSGeometry *ring =
            GEOSGeom_clone_r(referee(), i < 0 ? GEOSGetExteriorRing_r(referee(), polygon)
                                              : GEOSGetInteriorRingN_r(referee(), polygon, i));
        is_odd ^= GEOSIntersects_r(referee(),
                                   kept(GEOSGeom_createPolygon_r(referee(), ring, NULL, 0)), dot);
    }
    return is_odd;
}

TEST(rings_that_cross_still_hold_the_points_that_an_odd_number_go_round) {
    uint64_t bridged = 0;
    for (size_t round = 0; round < 1500; round++) {
        struct buffer wkt = {0};
        put_ring(&wkt, random_simple_ring(6, 14), (struct point){0, 0});
        for (size_t i = 0; i <= round % 3; i++) put_random_hole(&wkt);
        const GEOSGeometry *polygon = polygon_so_far(&wkt);
        size_t count = make_parts(wkb_of_polygon(polygon), false);
        for (size_t tries = 0; tries < 10; tries++) {
            struct point point = {random_between(0, 14), random_between(0, 14)};
            size_t hits = 0;
            for (size_t i = 0; i < count; i++)
                hits += ring_locate(rings_at(&maker.parts, i), point) == RING_INSIDE;
            assert_that(hits == is_in_odd_number(polygon, point), "%g %g in %s", point.x, point.y,
                        wkt_of_polygon(polygon));
        }
        for (size_t i = 0; i < count; i++)
            assert_true(ring_signed_area(rings_at(&maker.parts, i)) >= 0);
        bridged += maker.losses[PART_BRIDGED];
        buffer_release(&wkt);
        polygons_release();
    }
    assert_true(bridged > 500);
}

static int round_to_float(double *x, double *y, void *context) {
    (void)context;
    volatile float rounded[] = {(float)*x, (float)*y};
    *x = rounded[0], *y = rounded[1];
    return 1;
}

TEST(the_countries_of_the_world_are_cut_exactly) {
    const char *shared = getenv("SPX_SHARED");
    const char *path =
        test_printf("%s/data/natural-earth/ne_50m_admin_0_countries.geojson", shared ? shared : "");
    if (access(path, R_OK) != 0) skip();
    struct span text = read_file(path);
    GEOSGeoJSONReader *reader = GEOSGeoJSONReader_create_r(referee());
    GEOSGeometry *world = GEOSGeoJSONReader_readGeometry_r(
        referee(), reader, test_printf("%.*s", (int)text.size, text.data));
    int count = GEOSGetNumGeometries_r(referee(), world);
    assert_true(count > 200);
    for (int i = 0; i < count; i++)
        assert_is_cut_exactly(kept(GEOSGeom_transformXY_r(
            referee(), GEOSGetGeometryN_r(referee(), world, i), round_to_float, NULL)));
    GEOSGeom_destroy_r(referee(), world);
    GEOSGeoJSONReader_destroy_r(referee(), reader);
}

TEST(vertices_are_rounded_to_float32) {
    assert_int_equal(make_parts(shape_of_wkt("POLYGON((0.1 0.7,9 0,0 9,0.1 0.7))").wkb, false), 1);
    assert_same_double(rings_at(&maker.parts, 0).points[0].x, 0x1.99999ap-4);
    assert_same_double(rings_at(&maker.parts, 0).points[0].y, 0x1.666666p-1);
}

TEST(each_loss_is_counted) {
    static const struct {
        const char *wkt;
        enum part_loss loss;
        size_t parts;
    } CASES[] = {
        {"MULTIPOINT(1 1,2 2)", PART_NOT_POLYGON, 0},
        {"MULTILINESTRING(EMPTY,(1 1,2 2))", PART_NOT_POLYGON, 0},
        {"GEOMETRYCOLLECTION(LINESTRING(0 0,1 1),POLYGON((0 0,1 0,0 1,0 0)))", PART_NOT_POLYGON, 1},
        {"POLYGON EMPTY", PART_EMPTY, 0},
        {"POLYGON((100 1,100.000001 1,100 2,100 1))", PART_COLLAPSED, 0},
        {"POLYGON((0 0,9 0,0 9,0 0),(1 1,1.00000001 1,1 2,1 1))", PART_COLLAPSED, 1},
        {"MULTIPOLYGON(((0 0,1e39 0,0 9,0 0),(1 1,2 1,1 2,1 1)),((0 0,1 0,0 1,0 0)))",
         PART_OUT_OF_RANGE, 1},
        {"POLYGON((0 0,9 0,0 9,0 0),(1 1,2 1,1 2,1 1))", PART_HOLE_FILLED, 1},
        {"POLYGON((0 0,9 0,0 9,0 0),(1 1,20 1,1 2,1 1))", PART_BRIDGED, 1},
        {"POLYGON Z((0 0 1,9 0 1,0 9 1,0 0 1))", PART_Z_OR_M, 1},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        size_t parts =
            make_parts(shape_of_wkt(CASES[i].wkt).wkb, CASES[i].loss == PART_HOLE_FILLED);
        assert_that(parts == CASES[i].parts, "%zu parts of %s", parts, CASES[i].wkt);
        for (size_t loss = 0; loss < PART_LOSS_COUNT; loss++)
            assert_that(maker.losses[loss] == (loss == CASES[i].loss), "loss %zu of %s", loss,
                        CASES[i].wkt);
    }
}

TEST_MAIN(RUN(holes_that_touch_the_shell_and_each_other_are_cut_out),
          RUN(holes_of_any_shape_are_cut_out), RUN(thousands_of_holes_are_cut_out),
          RUN(a_column_of_holes_with_100000_vertices_is_cut_out),
          RUN(rings_that_cross_still_hold_the_points_that_an_odd_number_go_round),
          RUN(the_countries_of_the_world_are_cut_exactly), RUN(vertices_are_rounded_to_float32),
          RUN(each_loss_is_counted))
