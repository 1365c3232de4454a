/* Geometries from numbers, text and blobs, and back. */
#include "cmd/sqlext/spatial.h"
#include "formats/geojson/geometry.h"
#include "formats/geometry/wkb.h"
#include "formats/geometry/wkt.h"

/* Gives the call's builder, in the system that argument number `index` names if there is one. */
static bool give_built(struct call *call, int index, struct error *error) {
    if (index < call->count) call->srid = call->arguments[index].integer;
    return give_geometry(call, call->builder, error);
}

static bool point(struct call *call, struct error *error) {
    builder_point(call->builder, (double[4]){call->arguments[0].number, call->arguments[1].number},
                  0);
    return give_built(call, 2, error);
}

static bool rectangle(struct call *call, struct error *error) {
    double box[4];
    if (!box_of_arguments(call->arguments, box, error)) return false;
    builder_box(call->builder, box);
    return give_built(call, 4, error);
}

static bool give_read(struct call *call, struct error *error) {
    call->srid = call->builder->srid;
    return give_built(call, 1, error);
}

static bool expect_point(const struct geometry_builder *geometry, struct error *error) {
    return geometry->summary.type == GEOMETRY_POINT ||
           fail_data(error, "expected a POINT, found a %s",
                     GEOMETRY_KINDS[geometry->summary.type].name);
}

static bool from_text(struct call *call, struct error *error) {
    return wkt_read(call->arguments[0].bytes, call->builder, error) &&
           geometry_accept_text(call->builder, SRS_UNDEFINED, error) &&
           (call->variant != GEOMETRY_POINT || expect_point(call->builder, error)) &&
           give_read(call, error);
}

static bool from_geojson(struct call *call, struct error *error) {
    return geojson_read_geometry(call->arguments[0].bytes, call->builder, error) &&
           geometry_accept_text(call->builder, SRS_WGS84, error) && give_read(call, error);
}

static bool from_any(struct call *call, struct error *error) {
    return geometry_of_value(call->arguments[0].value, call->builder, error) &&
           give_read(call, error);
}

static bool multi(struct call *call, struct error *error) {
    static const enum geometry_type HOLDERS[GEOMETRY_TYPE_COUNT] = {
        [GEOMETRY_POINT] = GEOMETRY_MULTIPOINT,
        [GEOMETRY_LINE] = GEOMETRY_MULTILINE,
        [GEOMETRY_POLYGON] = GEOMETRY_MULTIPOLYGON,
        [GEOMETRY_ARCS] = GEOMETRY_MULTICURVE,
        [GEOMETRY_COMPOUND_CURVE] = GEOMETRY_MULTICURVE,
        [GEOMETRY_CURVE_POLYGON] = GEOMETRY_MULTISURFACE,
    };
    const struct figure *figure = call->arguments[0].figure;
    enum geometry_type holder = HOLDERS[figure->geometry.summary.type];
    if (!holder) return give_geometry(call, &figure->geometry, error);
    call->builder->summary = figure->geometry.summary;
    builder_begin(call->builder, holder);
    buffer_put_le32(&call->builder->wkb, !figure_is_empty(figure));
    if (!figure_is_empty(figure)) buffer_put_span(&call->builder->wkb, figure_wkb(figure));
    return give_geometry(call, call->builder, error);
}

static bool give_written(struct call *call, struct buffer *text, bool is_written) {
    if (is_written) result_buffer(call->context, text, SQLITE_TEXT);
    buffer_release(text);
    return is_written;
}

static bool as_text(struct call *call, struct error *error) {
    struct buffer text = {0};
    return give_written(call, &text,
                        wkt_write(figure_wkb(call->arguments[0].figure), &text, error));
}

static bool as_geojson(struct call *call, struct error *error) {
    const struct figure *figure = call->arguments[0].figure;
    struct span wkb = figure_wkb(figure);
    struct buffer text = {0};
    unsigned changes = 0;
    if (figure->geometry.summary.types & GEOMETRY_CURVED_TYPES) {
        if (!wkb_straighten(wkb, call->builder, error)) return false;
        wkb = buffer_span(&call->builder->wkb);
    }
    return give_written(call, &text, geojson_write_geometry(wkb, &text, &changes, error));
}

static bool as_binary(struct call *call, struct error *error) {
    struct span wkb = figure_wkb(call->arguments[0].figure);
    (void)error;
    sqlite3_result_blob64(call->context, wkb.data, wkb.size, SQLITE_TRANSIENT);
    return true;
}

static bool ordinate(struct call *call, struct error *error) {
    const struct figure *figure = call->arguments[0].figure;
    return figure_is_empty(figure) || (expect_point(&figure->geometry, error) &&
                                       give_real(call, figure_box(figure)[call->variant]));
}

static bool srid(struct call *call, struct error *error) {
    (void)error;
    return give_integer(call, call->srid);
}

static bool geometry_type(struct call *call, struct error *error) {
    (void)error;
    return give_text(call, GEOMETRY_KINDS[call->arguments[0].figure->geometry.summary.type].name);
}

int register_spatial_notations(sqlite3 *db) {
    static const struct spatial_function FUNCTIONS[] = {
        {"ST_Point", "nn?i", .run = point},
        {"ST_Rectangle", "nnnn?i", .run = rectangle},
        {"ST_PointFromText", "t?i", .run = from_text, .variant = GEOMETRY_POINT},
        {"ST_GeomFromText", "t?i", .run = from_text, .variant = GEOMETRY_ANY},
        {"ST_GeomFromGeoJSON", "t?i", .run = from_geojson},
        {"ST_GeomFromWKB", "v?i", .run = from_any},
        {"ST_SetSRID", "vi", .run = from_any},
        {"ST_Multi", "g", .run = multi},
        {"ST_AsText", "g", .run = as_text},
        {"ST_AsGeoJSON", "g", .run = as_geojson},
        {"ST_AsBinary", "g", .run = as_binary},
        {"ST_X", "g", .run = ordinate, .variant = MIN_X},
        {"ST_Y", "g", .run = ordinate, .variant = MIN_Y},
        {"ST_SRID", "g", .run = srid},
        {"ST_GeometryType", "g", .run = geometry_type},
    };
    return register_spatial(db, FUNCTIONS, COUNT_OF(FUNCTIONS));
}
