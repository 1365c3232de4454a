/* The functions that a GeoPackage's triggers call. They copy nothing and need no GEOS. */
#include "cmd/sqlext/spatial.h"
#include "formats/geometry/gpkg_blob.h"
#include "formats/geometry/notation.h"
#include "formats/geometry/wkb.h"
#include "rtree/entry.h"

/* Text is refused, so that a trigger keeps it out of a geometry column. A header's envelope is not
 * believed, as the index would inherit its faults. */
static bool summarize(struct call *call, struct geometry_summary *summary, struct error *error) {
    sqlite3_value *value = call->arguments[0].value;
    if (sqlite3_value_type(value) != SQLITE_BLOB)
        return fail_data(error, "expected a blob, such as ST_GeomFromText() gives, found %s",
                         kind_of_value(value));
    struct span bytes = bytes_of(value);
    struct gpkg_blob blob;
    switch (notation_of_blob(bytes)) {
    case NOTATION_GPKG_BLOB:
        return gpkg_blob_open(bytes, &blob, error) && wkb_locate(blob.wkb, summary, error);
    case NOTATION_WKB:
        return wkb_locate(bytes, summary, error);
    default:
        if (!geometry_of_value(value, call->builder, error)) return false;
        return *summary = call->builder->summary, true;
    }
}

static bool is_empty(struct call *call, struct error *error) {
    struct geometry_summary summary;
    return summarize(call, &summary, error) && give_integer(call, box_is_empty(summary.box));
}

static bool bound(struct call *call, struct error *error) {
    struct geometry_summary summary;
    return summarize(call, &summary, error) &&
           (box_is_empty(summary.box) ||
            give_real(call, rtree_bound_for_sql(summary.box, (size_t)call->variant)));
}

static bool is_assignable(struct call *call, struct error *error) {
    (void)error;
    return give_integer(
        call, gpkg_is_assignable(call->arguments[0].bytes.data, call->arguments[1].bytes));
}

int register_spatial_bounds(sqlite3 *db) {
    static const struct spatial_function FUNCTIONS[] = {
        {"ST_IsEmpty", "v", .run = is_empty},
        {"ST_MinX", "v", .run = bound, .variant = MIN_X},
        {"ST_MaxX", "v", .run = bound, .variant = MAX_X},
        {"ST_MinY", "v", .run = bound, .variant = MIN_Y},
        {"ST_MaxY", "v", .run = bound, .variant = MAX_Y},
        {"GPKG_IsAssignable", "tt", .run = is_assignable},
    };
    return register_spatial(db, FUNCTIONS, COUNT_OF(FUNCTIONS));
}
