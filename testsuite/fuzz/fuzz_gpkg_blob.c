/* The geometry blob of a GeoPackage. */
#include "formats/geometry/gpkg_blob.h"
#include "formats/geometry/notation.h"
#include "testsuite/fuzz/geometry_laws.h"

void fuzz(struct span input) {
    struct gpkg_blob blob;
    if (!try_reader(gpkg_blob_read, input)) return;
    require(notation_of_blob(input) == NOTATION_GPKG_BLOB);
    require_ok(gpkg_blob_open(input, &blob, &error));
    require(span_end(blob.wkb) == span_end(input));
    require(input.size - blob.wkb.size <= GPKG_BLOB_HEADER_MAX);
}
