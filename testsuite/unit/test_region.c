#include "testsuite/support/polygons.h"

static struct region a, b;
static struct buffer room;

static void set_rings(struct region *region, const struct ring *rings, size_t count) {
    region_clear(region);
    for (size_t i = 0; i < count; i++) region_add(region, rings[i]);
    assert_ok(region_seal(region, &error));
}

static void set_polygon(struct region *region, const GEOSGeometry *polygon) {
    region_clear(region);
    assert_ok(region_add_wkb(region, wkb_of_polygon(polygon), &room, &error));
    assert_ok(region_seal(region, &error));
}

/* How `a` lies to `b`, which must be the converse of how `b` lies to `a`. */
static enum relation relate(void) {
    static const enum relation CONVERSES[] = {RELATION_APART, RELATION_OVERLAPS, RELATION_CONTAINS,
                                              RELATION_WITHIN, RELATION_EQUALS};
    enum relation relation = region_relate(&a, &b, &room);
    assert_int_equal(region_relate(&b, &a, &room), CONVERSES[relation]);
    return relation;
}

static enum relation relation_by_geos(const GEOSGeometry *first, const GEOSGeometry *second) {
    char *matrix = GEOSRelate_r(referee(), first, second);
    assert_that(matrix, "GEOS failed");
    enum relation relation = relation_of(matrix[0] == '2', matrix[2] == '2', matrix[6] == '2');
    GEOSFree_r(referee(), matrix);
    return relation;
}

/* `a` and `b` are the same points as the two polygons. Returns the relation's bit. */
static unsigned assert_as_geos(const GEOSGeometry *first, const GEOSGeometry *second) {
    enum relation actual = relate(), expected = relation_by_geos(first, second);
    assert_that(actual == expected, "%d, not %d, for %s and %s", actual, expected,
                wkt_of_polygon(first), wkt_of_polygon(second));
    polygons_release();
    return 1U << expected;
}

enum { EVERY_RELATION = (1 << RELATION_COUNT) - 1 };

static enum relation relate_wkt(const char *first, const char *second) {
    set_polygon(&a, polygon_of_wkt(test_printf("POLYGON((%s))", first)));
    set_polygon(&b, polygon_of_wkt(test_printf("POLYGON((%s))", second)));
    polygons_release();
    return relate();
}

TEST(turns_are_exact_where_doubles_are_not) {
    for (int round = 0; round < 20000; round++) {
        /* Two floats on the line y = x, far apart in size, and one that is a step off it or not. */
        float near = (float)random_between(1e-30, 1e-20), far = (float)random_between(1e10, 1e30),
              x = (float)random_between(-2, 2);
        int side = round % 3 - 1;
        struct point point = {x, side ? nextafterf(x, (float)side * 9) : x};
        assert_int_equal(orient((struct point){near, near}, (struct point){far, far}, point), side);
        assert_int_equal(orient((struct point){far, far}, point, (struct point){near, near}), side);
        assert_int_equal(turn((struct point){near, near}, (struct point){far, far},
                              (struct point){-far, -far}, point),
                         side);
    }
}

/* Of three Fibonacci numbers in a row, the middle's square is 1 off the product of the others. */
TEST(turns_are_exact_where_products_are_rounded) {
    double low = 0, middle = 1;
    for (int side = 1; middle < 1e15; side = -side) {
        double high = low + middle;
        assert_int_equal(
            orient((struct point){0, 0}, (struct point){middle, low}, (struct point){high, middle}),
            side);
        low = middle, middle = high;
    }
}

TEST(a_vertex_on_a_sloping_edge_is_on_it) {
    for (int run = 1; run < 23; run++)
        for (int rise = 1; rise < 12; rise++) {
            const char *half = test_printf("%d %d", run, rise),
                       *side = test_printf("%d 0,%d %d", 2 * run, 2 * run, 2 * rise),
                       *whole = test_printf("0 0,%s,0 0", side);
            assert_int_equal(relate_wkt(test_printf("0 0,%d 0,%s,0 0", run, half), whole),
                             RELATION_WITHIN);
            assert_int_equal(relate_wkt(test_printf("0 0,%s,%s,0 0", side, half), whole),
                             RELATION_EQUALS);
            assert_int_equal(relate_wkt(test_printf("0 0,%s,0 %d,0 0", half, rise), whole),
                             RELATION_APART);
        }
}

TEST(what_has_no_area_counts_for_nothing) {
    const char *square = "0 0,4 0,4 4,0 4,0 0";
    assert_int_equal(relate_wkt("1 1,2 2,3 3,1 1", square), RELATION_APART);
    assert_int_equal(relate_wkt("1 1,7 4,3 2,1 1", square), RELATION_APART);
    assert_int_equal(relate_wkt("1 1,1 1,1 1,1 1", "1 1,1 1,1 1,1 1"), RELATION_APART);
    assert_int_equal(relate_wkt("1 1,2 1,2 2,8 5,4 3,2 2,1 1", square), RELATION_WITHIN);
    assert_int_equal(relate_wkt("0 0,4 0,4 4,4 9,4 4,0 4,0 0", square), RELATION_EQUALS);
    assert_int_equal(relate_wkt("5 1,6 1,6 2,5 2,1 2,3 2,5 2,5 1", square), RELATION_APART);
}

TEST(rings_on_small_grids_relate_as_in_geos) {
    unsigned seen = 0;
    for (size_t round = 0; round < 8000; round++) {
        struct ring first = random_simple_ring(6, 2 + round % 6),
                    second = random_simple_ring(6, 2 + round % 6);
        set_rings(&a, &first, 1);
        set_rings(&b, &second, 1);
        seen |= assert_as_geos(polygon_of_ring(first), polygon_of_ring(second));
    }
    assert_int_equal(seen, EVERY_RELATION);
}

/* Its vertices are between `inner` and 1 times `radius` from the centre. */
static struct ring random_star(struct point centre, double radius, double inner, size_t count) {
    struct ring ring = {test_array(count, sizeof centre), count};
    for (size_t i = 0; i < count; i++) {
        double angle = 2 * M_PI * (double)i / (double)count,
               reach = radius * random_between(inner, 1);
        ring.points[i] = point_to_float(
            (struct point){centre.x + reach * cos(angle), centre.y + reach * sin(angle)});
    }
    return ring;
}

TEST(stars_of_floats_relate_as_in_geos) {
    unsigned seen = 0;
    for (size_t round = 0; round < 800; round++) {
        struct ring first = random_star((struct point){100, -40}, 1, 0.6, 3 + random_below(400)),
                    second = first;
        struct point centre = {random_between(99, 101), random_between(-41, -39)};
        if (round % 50) second = random_star(centre, exp(random_between(-4, 2)), 0.6, 9);
        set_rings(&a, &first, 1);
        set_rings(&b, &second, 1);
        seen |= assert_as_geos(polygon_of_ring(first), polygon_of_ring(second));
    }
    assert_int_equal(seen, EVERY_RELATION);
}

TEST(polygons_with_holes_and_parts_relate_as_in_geos) {
    unsigned seen = 0;
    for (size_t round = 0; round < 1000; round++) {
        const GEOSGeometry *first = random_mosaic(1 + round % 3, random_between(0.2, 1)),
                           *second = round % 2 ? random_mosaic(1 + round % 3, random_between(0, 1))
                                               : polygon_of_ring(random_simple_ring(4, 4));
        set_polygon(&a, first);
        set_polygon(&b, second);
        seen |= assert_as_geos(first, second);
    }
    assert_int_equal(seen, EVERY_RELATION);
}

/* Courses of slanted bricks of any length, so that two share only a stretch of an edge. */
static const GEOSGeometry *set_random_wall(struct region *region) {
    const GEOSGeometry *wall = polygon_of_wkt("POLYGON EMPTY");
    region_clear(region);
    for (int y = -3; y < 6; y += 3)
        for (int left = 0, right; left < 6; left = right) {
            right = left + 1 + (int)random_below(4);
            struct point corners[] = {
                {left, y + left}, {right, y + right}, {right, y + right + 3}, {left, y + left + 3}};
            if (left && !random_below(8)) continue;
            region_add(region, (struct ring){corners, 4});
            wall = kept(GEOSUnion_r(referee(), wall, polygon_of_ring((struct ring){corners, 4})));
        }
    assert_ok(region_seal(region, &error));
    return wall;
}

TEST(there_is_no_boundary_where_parts_meet) {
    unsigned seen = 0;
    for (size_t round = 0; round < 600; round++) {
        struct ring ring = random_simple_ring(4, 5);
        set_rings(&b, &ring, 1);
        seen |= assert_as_geos(set_random_wall(&a), polygon_of_ring(ring));
    }
    assert_true(seen >> RELATION_CONTAINS & 1);
}

TEST(a_ring_that_crosses_itself_holds_what_it_goes_round_an_odd_number_of_times) {
    size_t inside = 0;
    for (size_t round = 0; round < 4000; round++) {
        struct ring scribble = random_grid_ring(4 + round % 12, round % 2 ? 8 : 100);
        struct point centre = {random_between(0, 8), random_between(0, 8)};
        if (round % 2 == 0) centre = (struct point){12 * centre.x, 12 * centre.y};
        struct ring speck = random_star(centre, 0.01, 1, 4);
        const GEOSGeometry *polygon = polygon_of_ring(scribble), *dot = polygon_of_ring(speck);
        const GEOSPreparedGeometry *prepared = GEOSPrepare_r(referee(), polygon);
        bool is_clear =
            GEOSDisjoint_r(referee(), GEOSGetExteriorRing_r(referee(), polygon), dot) == 1;
        bool is_inside = GEOSPreparedIntersects_r(
            referee(), prepared, kept(GEOSGeom_createPointFromXY_r(referee(), centre.x, centre.y)));
        GEOSPreparedGeom_destroy_r(referee(), prepared);
        set_rings(&a, &scribble, 1);
        set_rings(&b, &speck, 1);
        assert_that(!is_clear || relate() == (is_inside ? RELATION_CONTAINS : RELATION_APART),
                    "%s and %s", wkt_of_polygon(polygon), wkt_of_polygon(dot));
        inside += is_clear && is_inside;
        polygons_release();
    }
    assert_true(inside > 400);
}

/* A sweep that looked at every edge in every slice would take minutes over these. */
TEST(huge_rings_whose_edges_are_all_under_the_sweep_are_related) {
    struct ring star = random_star((struct point){0, 0}, 1000, 0.5, 100000),
                core = random_star((struct point){0, 0}, 490, 0.5, 100000),
                frame = random_star((struct point){0, 0}, 2000, 1, 4),
                scribble = random_grid_ring(100000, 700);
    set_rings(&a, &star, 1);
    set_rings(&b, &core, 1);
    assert_int_equal(relate(), RELATION_CONTAINS);
    set_rings(&b, (struct ring[]){frame, star}, 2);
    assert_int_equal(relate(), RELATION_APART);
    set_rings(&a, &scribble, 1);
    set_rings(&b, &frame, 1);
    assert_int_equal(relate(), RELATION_WITHIN);
}

TEST(the_fast_path_agrees_with_the_sweep) {
    size_t answers[RELATION_COUNT] = {0};
    for (size_t round = 0; round < 60000; round++) {
        struct ring ring = random_grid_ring(3 + round % 4, 2), other = random_grid_ring(6, 4);
        struct point offset = {(double)random_below(12), (double)random_below(12)};
        enum relation relation;
        double box[4];
        for (struct point *at = ring.points; at < ring.points + ring.count; at++)
            *at = (struct point){(at->x + offset.x) / 4, (at->y + offset.y) / 4};
        ring_box(ring, box);
        set_rings(&a, &ring, 1);
        set_rings(&b, &other, 1);
        if (!region_relate_quickly(ring, box, &b, &relation)) continue;
        assert_int_equal(relation, relate());
        answers[relation]++;
    }
    assert_true(answers[RELATION_WITHIN] > 1000 && answers[RELATION_APART] > 1000);
}

TEST(coordinates_that_are_not_finite_are_taken_as_the_largest_float) {
    struct point quadrant[] = {{0, 0}, {INFINITY, 0}, {NAN, INFINITY}, {0, NAN}};
    struct ring ring = random_star((struct point){1e30, 1e30}, 1e29, 1, 5);
    set_rings(&a, &(struct ring){quadrant, 4}, 1);
    set_rings(&b, &ring, 1);
    assert_int_equal(relate(), RELATION_CONTAINS);
}

TEST(points_lie_to_a_ring_as_in_geos) {
    for (size_t round = 0; round < 5000; round++) {
        struct ring ring = random_simple_ring(7, 4);
        struct point point = {(double)random_below(9) / 2, (double)random_below(9) / 2};
        const GEOSGeometry *polygon = polygon_of_ring(ring),
                           *dot = kept(GEOSGeom_createPointFromXY_r(referee(), point.x, point.y));
        assert_int_equal(ring_locate(ring, point), GEOSIntersects_r(referee(), polygon, dot) +
                                                       GEOSContains_r(referee(), polygon, dot));
        polygons_release();
    }
}

TEST_MAIN(RUN(turns_are_exact_where_doubles_are_not),
          RUN(turns_are_exact_where_products_are_rounded), RUN(a_vertex_on_a_sloping_edge_is_on_it),
          RUN(what_has_no_area_counts_for_nothing), RUN(rings_on_small_grids_relate_as_in_geos),
          RUN(stars_of_floats_relate_as_in_geos),
          RUN(polygons_with_holes_and_parts_relate_as_in_geos),
          RUN(there_is_no_boundary_where_parts_meet),
          RUN(a_ring_that_crosses_itself_holds_what_it_goes_round_an_odd_number_of_times),
          RUN(huge_rings_whose_edges_are_all_under_the_sweep_are_related),
          RUN(the_fast_path_agrees_with_the_sweep),
          RUN(coordinates_that_are_not_finite_are_taken_as_the_largest_float),
          RUN(points_lie_to_a_ring_as_in_geos))
