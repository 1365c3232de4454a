/* The gpkg layout. It adds no table of its own to the standard's: GDAL would list one as a layer.
 */
#include "pipeline/layouts/gpkg.h"

#include "formats/geometry/gpkg_blob.h"
#include "formats/geometry/wkb.h"

static bool reserves(struct span name) {
    return text_starts_with(name, "gpkg_");
}

static bool plan_layer(struct plan *plan, struct error *error) {
    struct layer *layer = &plan->layer;
    if (plan->contents.form == FORM_PLAIN) return true;
    if (plan->contents.dimensions != 2)
        return fail_usage(
            error,
            "a GeoPackage indexes two dimensions, and these boxes have %zu; use --layout rtree",
            plan->contents.dimensions);
    if (plan->contents.form == FORM_BOX)
        layer->geometry_type = GEOMETRY_KINDS[GEOMETRY_POLYGON].name;
    layer->geometry = "geom";
    layer->index = gpkg_index_of(layer, plan->pool);
    return true;
}

static bool read_srs(struct layer *layer, int32_t id, const struct database *database,
                     struct pool *pool, struct error *error) {
    struct statement row =
        statement_prepare(database,
                          "SELECT organization_coordsys_id, organization, srs_name, definition "
                          "FROM gpkg_spatial_ref_sys WHERE srs_id = %d",
                          id);
    layer->srs.id = id;
    if (statement_next(&row))
        layer->srs = srs_copy(pool, &(struct srs){id, (int32_t)statement_integer(&row, 0),
                                                  statement_text(&row, 1), statement_text(&row, 2),
                                                  statement_text(&row, 3)});
    return statement_finish(&row, error);
}

static bool read_geometry(struct catalog *catalog, struct layer *layer,
                          const struct database *database, struct error *error) {
    struct pool *pool = &catalog->pool;
    struct statement row =
        statement_prepare(database,
                          "SELECT column_name, upper(geometry_type_name), z, m, srs_id "
                          "FROM gpkg_geometry_columns WHERE table_name = %Q COLLATE NOCASE",
                          layer->table);
    bool ok = true;
    if (statement_next(&row)) {
        layer->geometry = pool_copy(pool, span_of(statement_text(&row, 0)));
        layer->geometry_type = pool_copy(pool, span_of(statement_text(&row, 1)));
        layer->z = (enum axis_use)MIN((uint64_t)statement_integer(&row, 2), AXIS_SOMETIMES);
        layer->m = (enum axis_use)MIN((uint64_t)statement_integer(&row, 3), AXIS_SOMETIMES);
        catalog_claim(catalog, gpkg_index_of(layer, pool).name, layer);
        ok = read_srs(layer, (int32_t)statement_integer(&row, 4), database, pool, error);
    }
    return statement_finish(&row, error) && ok;
}

/* A view is left out: it has no index, and its SQL could run for ever. */
static bool discover(struct catalog *catalog, const struct database *database,
                     struct error *error) {
    bool has_contents, has_geometries, has_systems, ok = true;
    if (!database_has_table(database, "gpkg_contents", &has_contents, error) ||
        !database_has_table(database, "gpkg_geometry_columns", &has_geometries, error) ||
        !database_has_table(database, "gpkg_spatial_ref_sys", &has_systems, error))
        return false;
    if (!has_contents) return true;
    if (!has_systems)
        return fail_data(error, "%s: the table gpkg_spatial_ref_sys is missing", database->name);

    struct statement rows = statement_prepare(
        database,
        "SELECT table_name, min_x, max_x, min_y, max_y, min_x + max_x + min_y + max_y NOTNULL FROM "
        "gpkg_contents "
        "WHERE lower(data_type) IN ('features', 'attributes', 'aspatial') AND lower(table_name) IN "
        "(SELECT lower(name) FROM sqlite_master WHERE type = 'table' AND rootpage > 0) ORDER BY "
        "table_name");
    while (ok && statement_next(&rows)) {
        struct layer layer = layer_of_table(
            &GPKG_LAYOUT, pool_copy(&catalog->pool, span_of(statement_text(&rows, 0))));
        for (int i = 0; i < 4 && statement_integer(&rows, 5); i++)
            layer.extent[i] = sqlite3_column_double(rows.handle, 1 + i);
        ok = (!has_geometries || read_geometry(catalog, &layer, database, error)) &&
             catalog_add(catalog, database, layer, error);
    }
    return statement_finish(&rows, error) && ok;
}

static bool wrap(const struct layer *layer, struct span wkb, struct buffer *room,
                 struct span *stored, struct error *error) {
    struct geometry_summary summary;
    if (!wkb_summarize(wkb, &summary, error)) return false;
    room->size = 0;
    gpkg_blob_write(wkb, &summary, layer->srs.id, room);
    *stored = buffer_span(room);
    return buffer_check(room, error);
}

static bool unwrap(struct span stored, struct geometry_builder *room, struct span *wkb,
                   struct error *error) {
    struct gpkg_blob blob;
    (void)room;
    if (!gpkg_blob_open(stored, &blob, error)) return false;
    *wkb = blob.wkb;
    return true;
}

const struct layout GPKG_LAYOUT = {
    .name = "gpkg",
    .own_columns = "fid geom",
    .options = "--gpkg-version --cluster",
    .reserves = reserves,
    .plan = plan_layer,
    .create = gpkg_create,
    .finish = gpkg_finish,
    .forget = gpkg_forget,
    .begin_edit = gpkg_begin_edit,
    .end_edit = gpkg_end_edit,
    .discover = discover,
    .wrap = wrap,
    .unwrap = unwrap,
};
