#include "testsuite/support/polygons.h"

static GEOSContextHandle_t handle;
static LIST(GEOSGeometry *) geometries;

GEOSContextHandle_t referee(void) {
    if (!handle) handle = GEOS_init_r();
    return handle;
}

const GEOSGeometry *kept(GEOSGeometry *geometry) {
    assert_that(geometry, "GEOS failed");
    assert_true(list_push(&geometries, geometry)); /* NOLINT(bugprone-sizeof-expression) */
    return geometry;
}

void polygons_release(void) {
    while (geometries.count) GEOSGeom_destroy_r(referee(), geometries.items[--geometries.count]);
}

const GEOSGeometry *polygon_of_wkt(const char *wkt) {
    GEOSWKTReader *reader = GEOSWKTReader_create_r(referee());
    const GEOSGeometry *polygon = kept(GEOSWKTReader_read_r(referee(), reader, wkt));
    GEOSWKTReader_destroy_r(referee(), reader);
    return polygon;
}

static GEOSGeometry *new_polygon(struct ring ring) {
    GEOSCoordSequence *points = GEOSCoordSeq_create_r(referee(), (unsigned)ring.count + 1, 2);
    for (unsigned i = 0; i <= ring.count; i++) {
        struct point point = ring.points[i < ring.count ? i : 0];
        GEOSCoordSeq_setXY_r(referee(), points, i, point.x, point.y);
    }
    return GEOSGeom_createPolygon_r(referee(), GEOSGeom_createLinearRing_r(referee(), points), NULL,
                                    0);
}

const GEOSGeometry *polygon_of_ring(struct ring ring) {
    return kept(new_polygon(ring));
}

const char *wkt_of_polygon(const GEOSGeometry *polygon) {
    GEOSWKTWriter *writer = GEOSWKTWriter_create_r(referee());
    GEOSWKTWriter_setTrim_r(referee(), writer, 1);
    char *wkt = GEOSWKTWriter_write_r(referee(), writer, polygon);
    const char *copy = test_printf("%s", wkt);
    GEOSFree_r(referee(), wkt);
    GEOSWKTWriter_destroy_r(referee(), writer);
    return copy;
}

struct span wkb_of_polygon(const GEOSGeometry *polygon) {
    GEOSWKBWriter *writer = GEOSWKBWriter_create_r(referee());
    size_t size;
    unsigned char *wkb = GEOSWKBWriter_write_r(referee(), writer, polygon, &size);
    struct span copy = test_copy((struct span){(const char *)wkb, size});
    GEOSFree_r(referee(), wkb);
    GEOSWKBWriter_destroy_r(referee(), writer);
    return copy;
}

bool is_valid(const GEOSGeometry *polygon) {
    return GEOSisValid_r(referee(), polygon) == 1;
}

struct ring random_grid_ring(size_t count, size_t size) {
    struct ring ring = {test_array(count, sizeof *ring.points), count};
    for (size_t i = 0; i < count; i++) {
        ring.points[i].x = (double)random_below(size + 1);
        ring.points[i].y = (double)random_below(size + 1);
    }
    return ring;
}

struct ring random_simple_ring(size_t most_vertices, size_t size) {
    for (size_t count = 3 + random_below(most_vertices - 2);;) {
        struct ring ring = random_grid_ring(count, size);
        if (is_valid(polygon_of_ring(ring))) return ring;
    }
}

struct ring quarter_of_cell(size_t column, size_t row, size_t quarter) {
    static const struct point CORNERS[] = {{-1, -1}, {1, -1}, {1, 1}, {-1, 1}, {-1, -1}};
    struct point centre = {2 * (double)column + 1, 2 * (double)row + 1};
    struct ring ring = {test_array(3, sizeof centre), 3};
    ring.points[2] = centre;
    for (size_t i = 0; i < 2; i++)
        ring.points[i] =
            (struct point){centre.x + CORNERS[quarter + i].x, centre.y + CORNERS[quarter + i].y};
    return ring;
}

const GEOSGeometry *random_mosaic(size_t cells, double share) {
    GEOSGeometry **tiles = test_array(4 * cells * cells, sizeof(GEOSGeometry *));
    unsigned count = 0;
    for (size_t i = 0; i < 4 * cells * cells; i++)
        if (!count || random_between(0, 1) < share)
            tiles[count++] = new_polygon(quarter_of_cell(i / 4 % cells, i / 4 / cells, i % 4));
    const GEOSGeometry *all =
        kept(GEOSGeom_createCollection_r(referee(), GEOS_GEOMETRYCOLLECTION, tiles, count));
    const GEOSGeometry *mosaic = kept(GEOSUnaryUnion_r(referee(), all));
    /* Without the vertices along straight edges, a ring may touch another between two. */
    return random_below(2) ? mosaic : kept(GEOSSimplify_r(referee(), mosaic, 0));
}
