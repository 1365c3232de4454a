/* Geometries for tests. What these return lasts until the test ends. */
#pragma once

#include "formats/geometry/builder.h"
#include "testsuite/support/testing.h"

typedef bool shape_reader(struct span input, struct geometry_builder *builder, struct error *error);

/* What a reader left in a builder. */
struct shape {
    struct span wkb;
    struct geometry_summary summary;
    int32_t srid;
    unsigned oddities;
};

bool shape_read(shape_reader *reader, struct span input, struct shape *shape, struct error *error);

/* The same, for input that must pass. */
struct shape shape_of(shape_reader *reader, struct span input);
struct shape shape_of_wkt(const char *wkt);

const char *wkt_of(struct span wkb);

/* Spaces are ignored. */
struct span bytes_of_hex(const char *hex);

/* With a few bytes changed to others from `alphabet`, input is refused as bad data, or else gives
 * WKB that is sound and has the box that the reader said. */
void assert_damage_is_refused_or_harmless(shape_reader *reader, struct span input,
                                          struct span alphabet);
