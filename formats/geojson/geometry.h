/* GeoJSON geometries. A third ordinate is Z, and a fourth M. */
#pragma once

#include "formats/geojson/json.h"
#include "formats/geometry/builder.h"

/* Reads the object at the cursor into a cleared builder. Its members may come in any order. */
bool geojson_take_geometry(struct json *json, struct geometry_builder *builder);

/* Reads the value of a legacy "crs" member: an EPSG code, SRS_UNDEFINED, or for null SRS_UNSTATED.
 */
int32_t geojson_take_crs(struct json *json);

/* These read all of `text`: a geometry or a Feature's geometry; a ring such as [[0,0],[1,0],[0,1],
 * [0,0]], which is how geopoly writes a polygon. */
bool geojson_read_geometry(struct span text, struct geometry_builder *builder, struct error *error);
bool geojson_read_ring(struct span text, struct geometry_builder *builder, struct error *error);

/* What RFC 7946 has no place for. */
enum { GEOJSON_DROPPED_M = 1, GEOJSON_TURNED_RING = 2, GEOJSON_DROPPED_EMPTY = 4 };

/* Appends a geometry that has no curves, with outer rings counter-clockwise and holes clockwise.
 * Adds to `*changes` what that took. */
bool geojson_write_geometry(struct span wkb, struct buffer *out, unsigned *changes,
                            struct error *error);
