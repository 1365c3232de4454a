/* The geometry blob of a GeoPackage.
 *
 *   "GP", version 0, flags, an int32 srs_id, an envelope of doubles, and then ISO WKB.
 *   Flags: bit 0, the header is little-endian; bits 1 to 3, the envelope (0 none, 1 XY, 2 XYZ,
 *   3 XYM, 4 XYZM), which starts minx, maxx, miny, maxy; bit 4, empty; bit 5, an extension's type.
 */
#pragma once

#include "formats/geometry/builder.h"

#define GPKG_BLOB_MAGIC SPAN("GP")

struct gpkg_blob {
    int32_t srid;
    bool flagged_empty;
    bool has_envelope;
    double envelope[4];
    struct span wkb; /* all that follows the header */
};

/* The longest that a header can be. */
enum { GPKG_BLOB_HEADER_MAX = 72 };

bool gpkg_blob_open(struct span bytes, struct gpkg_blob *blob, struct error *error);

/* Reads a blob into a cleared builder. */
bool gpkg_blob_read(struct span bytes, struct geometry_builder *builder, struct error *error);

/* Appends a blob. A point gets no envelope; all else gets XY alone, as GDAL 3.6's validator takes
 * the flag of an XYZM envelope to mean empty. */
void gpkg_blob_write(struct span wkb, const struct geometry_summary *summary, int32_t srid,
                     struct buffer *out);

/* The geometry types that a column of this declared type may hold. */
unsigned gpkg_types_admitted(const char *declared);

/* Whether the type named `actual` is one of those. */
bool gpkg_is_assignable(const char *declared, struct span actual);
