/* Polygons for the tests of formats/geopoly, with GEOS as their referee. What these return lasts
 * until the test ends, and so until polygons_release() if it is GEOS's. */
#pragma once

#define GEOS_USE_ONLY_R_API
#include <geos_c.h>

#include "formats/geopoly/region.h"
#include "testsuite/support/testing.h"

GEOSContextHandle_t referee(void);

/* Takes over a geometry, which must not be NULL. */
const GEOSGeometry *kept(GEOSGeometry *geometry);
void polygons_release(void);

const GEOSGeometry *polygon_of_wkt(const char *wkt);
const GEOSGeometry *polygon_of_ring(struct ring ring);
const char *wkt_of_polygon(const GEOSGeometry *polygon);
struct span wkb_of_polygon(const GEOSGeometry *polygon);
bool is_valid(const GEOSGeometry *polygon);

/* Any vertices whose coordinates are whole, and from 0 to `size`. */
struct ring random_grid_ring(size_t count, size_t size);

/* The same, tried until the ring is simple. It may run either way. */
struct ring random_simple_ring(size_t most_vertices, size_t size);

/* The four triangles between a unit square's sides and its centre, scaled by 2 to be whole. */
struct ring quarter_of_cell(size_t column, size_t row, size_t quarter);

/* Of those of a square of cells, the union of each with a chance of `share`. Such shapes are full
 * of holes, and of rings that touch. */
const GEOSGeometry *random_mosaic(size_t cells, double share);
