/* The SQL functions that the triggers of any version of GeoPackage call. */
#include "formats/geometry/gpkg_blob.h"
#include "formats/geometry/wkb.h"
#include "pipeline/layouts/gpkg.h"
#include "rtree/entry.h"

enum { IS_EMPTY = 4, SRS_ID };

static const struct blob_function {
    const char *name;
    int part; /* a bound, or one of the above */
} BLOB_FUNCTIONS[] = {{"ST_MinX", MIN_X}, {"ST_MaxX", MAX_X},       {"ST_MinY", MIN_Y},
                      {"ST_MaxY", MAX_Y}, {"ST_IsEmpty", IS_EMPTY}, {"ST_SRID", SRS_ID}};

static bool summarize_argument(sqlite3_value *argument, struct gpkg_blob *blob,
                               struct geometry_summary *summary) {
    struct sql_value value;
    struct error ignored;
    return sql_value_of(argument, &value) && value.type == SQL_BLOB &&
           gpkg_blob_open(value.bytes, blob, &ignored) &&
           wkb_summarize(blob->wkb, summary, &ignored);
}

static void give_part(sqlite3_context *call, int count, sqlite3_value **arguments) {
    int part = ((const struct blob_function *)sqlite3_user_data(call))->part;
    struct gpkg_blob blob;
    struct geometry_summary summary;
    (void)count;
    if (!summarize_argument(arguments[0], &blob, &summary)) return;
    if (part >= IS_EMPTY)
        sqlite3_result_int(call, part == IS_EMPTY ? box_is_empty(summary.box) : blob.srid);
    else if (!box_is_empty(summary.box))
        sqlite3_result_double(call, rtree_bound_for_sql(summary.box, (size_t)part));
}

static void give_type(sqlite3_context *call, int count, sqlite3_value **arguments) {
    struct gpkg_blob blob;
    struct geometry_summary summary;
    (void)count;
    if (summarize_argument(arguments[0], &blob, &summary))
        sqlite3_result_text(call, GEOMETRY_KINDS[summary.type].name, -1, SQLITE_STATIC);
}

static void give_assignable(sqlite3_context *call, int count, sqlite3_value **arguments) {
    const char *expected = (const char *)sqlite3_value_text(arguments[0]),
               *actual = (const char *)sqlite3_value_text(arguments[1]);
    (void)count;
    if (expected && actual) sqlite3_result_int(call, gpkg_is_assignable(expected, span_of(actual)));
}

bool gpkg_supply_functions(const struct database *database, struct error *error) {
    const int flags = SQLITE_UTF8 | SQLITE_DETERMINISTIC | SQLITE_INNOCUOUS;
    int result = sqlite3_create_function(database->handle, "ST_GeometryType", 1, flags, NULL,
                                         give_type, NULL, NULL);
    if (result == SQLITE_OK)
        result = sqlite3_create_function(database->handle, "GPKG_IsAssignable", 2, flags, NULL,
                                         give_assignable, NULL, NULL);
    for (size_t i = 0; result == SQLITE_OK && i < COUNT_OF(BLOB_FUNCTIONS); i++)
        result = sqlite3_create_function(database->handle, BLOB_FUNCTIONS[i].name, 1, flags,
                                         (void *)&BLOB_FUNCTIONS[i], give_part, NULL, NULL);
    return result == SQLITE_OK || fail_memory(error);
}
