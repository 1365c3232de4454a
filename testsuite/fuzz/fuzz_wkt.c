/* WKT, and whatever else a line or a cell may hold as a geometry. */
#include "formats/geometry/notation.h"
#include "formats/geometry/wkt.h"
#include "testsuite/fuzz/geometry_laws.h"

static bool read_any_text(struct span text, struct geometry_builder *builder, struct error *error) {
    struct buffer room = {0};
    bool ok = notation_read_text(text, NOTATION_NONE, builder, &room, error);
    buffer_release(&room);
    return ok;
}

void fuzz(struct span input) {
    bool is_likely = wkt_is_likely(input);
    if (try_reader(wkt_read, input))
        require(is_likely && notation_is_geometry(input));
    else
        try_reader(read_any_text, input);
}
