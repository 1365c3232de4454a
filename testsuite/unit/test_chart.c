#include <math.h>

#include "formats/geometry/geos.h"
#include "formats/geometry/wkt.h"
#include "pipeline/query/chart.h"
#include "testsuite/support/testing.h"

static double whole_below(uint64_t *random, unsigned limit) {
    return (double)(random_next(random) % limit);
}

/* A star round (x, 0), either way round, whose vertices are on a grid of `unit`. */
static void put_star(struct geometry_builder *area, double x, unsigned radius, double unit,
                     uint64_t *random) {
    size_t count = 8 + random_next(random) % 40, opened = builder_open(area);
    double sense = random_next(random) % 2 ? 1 : -1;
    for (size_t i = 0; i < count; i++) {
        double angle = sense * 2 * M_PI * (double)i / (double)count,
               reach = radius + whole_below(random, radius);
        double vertex[4] = {unit * round(x + reach * cos(angle)), unit * round(reach * sin(angle))};
        builder_vertex(area, vertex, area->summary.axes);
    }
    builder_close(area, opened, count + 1);
    struct span first = span_after(buffer_span(&area->wkb), opened + sizeof(uint32_t));
    double vertex[4] = {load_f64(first.data, false), load_f64(first.data + sizeof(double), false)};
    builder_vertex(area, vertex, area->summary.axes);
}

/* Two stars side by side, each with a star for a hole. */
static void make_area(struct geometry_builder *area, unsigned axes, double unit, uint64_t *random) {
    builder_clear(area);
    area->summary.axes = axes;
    builder_begin(area, GEOMETRY_MULTIPOLYGON);
    buffer_put_le32(&area->wkb, 2);
    for (int i = 0; i < 2; i++) {
        builder_begin(area, GEOMETRY_POLYGON);
        buffer_put_le32(&area->wkb, 2);
        put_star(area, 200 * i, 45, unit, random);
        put_star(area, 200 * i, 18, unit, random);
    }
}

static enum ground ground_by_geos(struct geos *geos, const GEOSPreparedGeometry *area,
                                  const double box[4]) {
    struct geometry_builder builder = {0};
    struct error error;
    GEOSGeometry *shape;
    builder_clear(&builder);
    builder_box(&builder, box);
    assert_true(geos_read(geos, buffer_span(&builder.wkb), &shape, &error));
    enum ground ground = !GEOSPreparedIntersects_r(geos->handle, area, shape) ? GROUND_OUTSIDE
                         : GEOSPreparedContainsProperly_r(geos->handle, area, shape) ? GROUND_INSIDE
                                                                                     : GROUND_MIXED;
    geos_free(geos, shape);
    buffer_release(&builder.wkb);
    return ground;
}

/* On a grid of tenths, points that would be on an edge are a rounding to either side of it. */
TEST(a_chart_never_contradicts_geos_and_seldom_leaves_it_a_plain_case) {
    uint64_t random = 1;
    struct geos geos = {0};
    struct geometry_builder area = {0};
    struct error error;
    size_t answers[3] = {0}, needless = 0;
    for (unsigned round = 0; round < 24; round++) {
        double unit = (double[]){1, 0.1, 1e-7}[round % 3];
        struct chart chart = {0};
        GEOSGeometry *exact;
        make_area(&area, round % 4, unit, &random);
        assert_true(geos_read(&geos, buffer_span(&area.wkb), &exact, &error));
        const GEOSPreparedGeometry *prepared = GEOSPrepare_r(geos.handle, exact);
        for (int i = 0; i < 2000; i++) {
            double x = whole_below(&random, 400) - 100, y = whole_below(&random, 200) - 100,
                   side = i % 4 ? 0 : whole_below(&random, 9);
            double box[4] = {unit * x, unit * (x + side), unit * y, unit * (y + side)};
            enum ground ground = chart_look_up(&chart, &area, box),
                        expected = ground_by_geos(&geos, prepared, box);
            assert_true(ground == expected || ground == GROUND_MIXED);
            answers[ground]++;
            needless += ground != expected;
        }
        geos_free_prepared(&geos, prepared);
        geos_free(&geos, exact);
        chart_release(&chart);
    }
    for (size_t i = 0; i < COUNT_OF(answers); i++) assert_true(answers[i] > 1000);
    assert_in_range(needless, 0, 100);
    buffer_release(&area.wkb);
    geos_release(&geos);
}

static enum ground ground_at(const char *wkt, double x, double y) {
    struct geometry_builder area = {0};
    struct chart chart = {0};
    struct error error;
    builder_clear(&area);
    assert_true(wkt_read(span_of(wkt), &area, &error));
    enum ground ground = chart_look_up(&chart, &area, (double[]){x, x, y, y});
    chart_release(&chart);
    buffer_release(&area.wkb);
    return ground;
}

TEST(what_is_no_plain_area_is_left_to_geos) {
    static const char *const ODD[] = {
        "LINESTRING (0 0,9 0,0 9,0 0)",
        "POLYGON EMPTY",
        "CURVEPOLYGON (CIRCULARSTRING (0 0,9 9,0 0))",
        "POLYGON ((0 0,9 0,0 9,0 0,8 0,0 8,0 0))",
        "POLYGON ((-1e308 -1e308,1.7e308 -1e308,-1e308 1.7e308,-1e308 -1e308))",
    };
    assert_int_equal(ground_at("POLYGON ((0 0,9 0,0 9,0 0))", 1, 1), GROUND_INSIDE);
    for (size_t i = 0; i < COUNT_OF(ODD); i++)
        assert_int_equal(ground_at(ODD[i], 1, 1), GROUND_MIXED);
}

TEST_MAIN(RUN(a_chart_never_contradicts_geos_and_seldom_leaves_it_a_plain_case),
          RUN(what_is_no_plain_area_is_left_to_geos))
