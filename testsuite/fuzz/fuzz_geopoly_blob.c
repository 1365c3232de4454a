/* The polygon blob of geopoly, and telling it from the other blobs. */
#include "formats/geometry/geopoly_blob.h"
#include "formats/geometry/notation.h"
#include "testsuite/fuzz/geometry_laws.h"

static bool read_any_blob(struct span blob, struct geometry_builder *builder, struct error *error) {
    return notation_read_blob(blob, NOTATION_NONE, builder, error);
}

void fuzz(struct span input) {
    if (try_reader(geopoly_blob_read, input)) require(geopoly_blob_size(input) == input.size);
    if (notation_of_blob(input) != NOTATION_GEOPOLY_BLOB) try_reader(read_any_blob, input);
}
