#include "testsuite/fuzz/geometry_laws.h"

#include "formats/geojson/geometry.h"
#include "formats/geometry/gpkg_blob.h"
#include "formats/geometry/wkb.h"
#include "formats/geometry/wkt.h"

static bool is_same_box(const double *a, const double *b) {
    return box_encloses(2, a, b) && box_encloses(2, b, a);
}

static void require_true_summary(const struct geometry_builder *geometry) {
    const struct geometry_summary *claimed = &geometry->summary;
    struct geometry_summary found;
    require_ok(wkb_summarize(exact_copy(buffer_span(&geometry->wkb)), &found, &error));
    require(found.type == claimed->type && found.types == claimed->types);
    require(found.axes == claimed->axes && is_same_box(found.box, claimed->box));
    for (size_t i = 0; i < 4; i++) require(box_is_empty(found.box) || isfinite(found.box[i]));
}

static struct geometry_builder read_back(geometry_reader *read, struct span written) {
    struct geometry_builder again = {0};
    builder_clear(&again);
    require_ok(read(exact_copy(written), &again, &error));
    return again;
}

static void require_same_through_blob(const struct geometry_builder *geometry) {
    struct buffer blob = {0};
    gpkg_blob_write(buffer_span(&geometry->wkb), &geometry->summary, SRS_WGS84, &blob);
    struct geometry_builder again = read_back(gpkg_blob_read, buffer_span(&blob));
    require(span_equals(buffer_span(&again.wkb), buffer_span(&geometry->wkb)));
    require(again.srid == SRS_WGS84);
    buffer_release(&again.wkb);
    buffer_release(&blob);
}

/* The texts are compared, as WKT has neither a byte order nor more than one NaN. */
static void require_same_through_wkt(const struct geometry_builder *geometry) {
    struct buffer first = {0}, second = {0};
    require_ok(wkt_write(buffer_span(&geometry->wkb), &first, &error));
    require(wkt_is_likely(buffer_span(&first)));
    struct geometry_builder again = read_back(wkt_read, buffer_span(&first));
    require_ok(wkt_write(buffer_span(&again.wkb), &second, &error));
    require(span_equals(buffer_span(&first), buffer_span(&second)));
    require(again.wkb.size == geometry->wkb.size);
    require(is_same_box(again.summary.box, geometry->summary.box));
    buffer_release(&again.wkb);
    buffer_release(&first);
    buffer_release(&second);
}

static void require_same_place_through_geojson(const struct geometry_builder *geometry) {
    struct geometry_builder straight = read_back(wkb_straighten, buffer_span(&geometry->wkb));
    struct buffer text = {0};
    unsigned changes = 0;
    require(!(straight.summary.types & GEOMETRY_CURVED_TYPES));
    require_true_summary(&straight);
    require_ok(geojson_write_geometry(buffer_span(&straight.wkb), &text, &changes, &error));
    struct geometry_builder again = read_back(geojson_read_geometry, buffer_span(&text));
    require(again.summary.type == straight.summary.type);
    require(is_same_box(again.summary.box, straight.summary.box));
    buffer_release(&again.wkb);
    buffer_release(&straight.wkb);
    buffer_release(&text);
}

void require_lawful(const struct geometry_builder *geometry) {
    if (!geometry->wkb.size) return;
    require_true_summary(geometry);
    require_same_through_blob(geometry);
    require_same_through_wkt(geometry);
    require_same_place_through_geojson(geometry);
}

bool try_reader(geometry_reader *read, struct span input) {
    struct geometry_builder geometry = {0};
    struct error error = {0};
    builder_clear(&geometry);
    bool ok = accepted(read(input, &geometry, &error), &error);
    if (ok) require_lawful(&geometry);
    buffer_release(&geometry.wkb);
    return ok;
}
