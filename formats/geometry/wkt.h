/* Well-known text: POINT Z (1 2 3), and PostGIS's SRID=4326;POINTM(1 2 3). */
#pragma once

#include "formats/geometry/builder.h"

/* Whether `text` starts with the name of a geometry type, or with SRID=. */
bool wkt_is_likely(struct span text);

/* Reads all of `text` into a cleared builder. */
bool wkt_read(struct span text, struct geometry_builder *builder, struct error *error);

/* Appends ISO WKT, with each number in its shortest exact form. */
bool wkt_write(struct span wkb, struct buffer *out, struct error *error);
