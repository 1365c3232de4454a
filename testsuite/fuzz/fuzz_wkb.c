/* WKB, both as input and as it is found, unchecked, in a stream or a database. */
#include "formats/geojson/geometry.h"
#include "formats/geometry/wkb.h"
#include "formats/geometry/wkt.h"
#include "testsuite/fuzz/geometry_laws.h"

/* Blobs that come back to back are cut by this. */
static void require_prefix_runs_out(struct span wkb) {
    struct wkb_facts facts;
    struct error error;
    struct span prefix = exact_copy((struct span){wkb.data, mix64(wkb.size) % wkb.size});
    require(!wkb_walk(prefix, &(struct wkb_visitor){0}, NULL, &facts, &error) && facts.ran_out);
}

static void write_unchecked(struct span wkb) {
    struct geometry_summary summary;
    struct buffer text = {0};
    struct error error = {0};
    unsigned changes = 0;
    accepted(wkb_summarize(wkb, &summary, &error), &error);
    accepted(wkt_write(wkb, &text, &error), &error);
    accepted(geojson_write_geometry(wkb, &text, &changes, &error), &error);
    buffer_release(&text);
}

void fuzz(struct span input) {
    if (try_reader(wkb_read, input))
        require_prefix_runs_out(input);
    else
        try_reader(wkb_straighten, input);
    write_unchecked(input);
}
