/* The rtree layout: a table T with WKB in it, listed in the two tables that GDAL's SQLite driver
 * looks for, and the index T_rtree.
 *
 * A table of boxes has no geometry. The columns of its index are named after those that hold the
 * bounds, which is how the two are matched again; a column that is both bounds of an axis, such as
 * the x of a point, gives min_x and max_x. */
#include "pipeline/layouts/rtree.h"

#define INDEX_SUFFIX "_rtree"

bool rtree_reserves(struct span name) {
    return text_among(name, "geometry_columns spatial_ref_sys spx_geopoly spx_hilbert spx_indexes");
}

struct rtree_table rtree_index_of(const struct layer *layer, struct rtree_space space,
                                  struct pool *pool) {
    struct rtree_table index = {.name = pool_printf(pool, "%s" INDEX_SUFFIX, layer->name),
                                .space = space,
                                .key = "id",
                                .bounds = {"minx", "maxx", "miny", "maxy"}};
    for (size_t i = 0; layer->bounds[0] && i < 2 * space.dimensions; i++) {
        bool is_both = strcmp(layer->bounds[i], layer->bounds[i ^ 1]) == 0;
        index.bounds[i] = is_both
                              ? pool_printf(pool, "%s_%s", i % 2 ? "max" : "min", layer->bounds[i])
                              : layer->bounds[i];
        if (text_matches(span_of(index.bounds[i]), "id")) index.key = "fid";
    }
    return index;
}

static bool add_aux(struct rtree_table *index, struct span name, struct attributes attributes,
                    struct error *error) {
    const struct attribute *found = attributes_find(attributes, name);
    bool is_taken = text_matches(name, index->key) ||
                    attributes_find((struct attributes){index->aux, index->aux_count}, name);
    for (size_t i = 0; i < 2 * index->space.dimensions; i++)
        is_taken |= text_matches(name, index->bounds[i]);
    if (!found)
        return fail_usage(error, "--aux names '%s', and there is no such column",
                          excerpt(name).text);
    if (is_taken)
        return fail_usage(error,
                          "--aux names '%s', and the index has a column of that name already",
                          excerpt(name).text);
    if (1 + 2 * index->space.dimensions + index->aux_count == RTREE_MAX_COLUMNS)
        return fail_usage(
            error, "--aux names too many columns: an R*Tree takes %d, with its key and its bounds",
            RTREE_MAX_COLUMNS);
    index->aux[index->aux_count++] = *found;
    return true;
}

bool rtree_choose_aux(struct rtree_table *index, const char *list, struct attributes attributes,
                      struct pool *pool, struct error *error) {
    if (!list) return true;
    if (!(index->aux = pool_array(pool, RTREE_MAX_COLUMNS, sizeof *index->aux)))
        return fail_memory(error);
    for (struct span names = span_of(list), name; text_next_item(&names, ',', &name);)
        if (!add_aux(index, text_trim(name), attributes, error)) return false;
    return true;
}

static bool plan_layer(struct plan *plan, struct error *error) {
    struct layer *layer = &plan->layer;
    if (plan->options.index_only) layer->table = NULL;
    if (plan->contents.form == FORM_PLAIN)
        return !(plan->options.index_only || plan->options.aux || plan->options.int32) ||
               fail_usage(error, "these rows have no geometry, and so no index");
    if (plan->contents.form == FORM_GEOMETRY) layer->geometry = "geom";
    memcpy(layer->bounds, plan->bound_names, sizeof layer->bounds);
    layer->index = rtree_index_of(
        layer, (struct rtree_space){plan->contents.dimensions, plan->options.int32}, plan->pool);
    return rtree_choose_aux(&layer->index, plan->options.aux, plan->attributes, plan->pool, error);
}

bool rtree_register_srs(const struct srs *srs, const struct database *database, int64_t *srid,
                        struct error *error) {
    *srid = 0;
    if (!database_run(database, error,
                      "CREATE TABLE IF NOT EXISTS spatial_ref_sys (srid INTEGER UNIQUE, auth_name "
                      "TEXT, auth_srid TEXT, srtext TEXT)"))
        return false;
    return srs->id <= 0 ||
           (database_run(
                database, error,
                "INSERT INTO spatial_ref_sys (srid, auth_name, auth_srid, srtext) SELECT "
                "iif(%d IN (SELECT srid FROM spatial_ref_sys), (SELECT max(srid) + 1 FROM "
                "spatial_ref_sys), %d), "
                "nullif(%Q, 'NONE'), iif(%Q = 'NONE', NULL, %d), %Q WHERE %Q NOT IN (SELECT "
                "srtext FROM spatial_ref_sys WHERE srtext NOTNULL)",
                srs->id, srs->id, srs->organization, srs->organization, srs->code, srs->definition,
                srs->definition) &&
            database_integer(database, srid, error,
                             "SELECT srid FROM spatial_ref_sys WHERE srtext = %Q",
                             srs->definition));
}

bool rtree_register_geometry(struct layer *layer, const struct database *database,
                             struct error *error) {
    int64_t srid;
    return rtree_register_srs(&layer->srs, database, &srid, error) &&
           database_run(database, error,
                        "CREATE TABLE IF NOT EXISTS geometry_columns (f_table_name VARCHAR, "
                        "f_geometry_column VARCHAR, geometry_type INTEGER, coord_dimension "
                        "INTEGER, srid INTEGER, geometry_format VARCHAR);"
                        "INSERT INTO geometry_columns (f_table_name, f_geometry_column, "
                        "geometry_type, coord_dimension, "
                        "srid, geometry_format) VALUES (%Q, %Q, %d, %d, nullif(%lld, 0), 'WKB')",
                        layer->table, layer->geometry,
                        geometry_type_named(span_of(layer->geometry_type)),
                        2 + (layer->z != AXIS_NEVER), (long long)srid);
}

static bool create(struct plan *plan, const struct database *database, struct error *error) {
    struct layer *layer = &plan->layer;
    return layer_create_table(layer, "", "BLOB", plan->attributes, database, error) &&
           (!layer->table || !layer->geometry || rtree_register_geometry(layer, database, error));
}

bool rtree_read_srs(struct layer *layer, int64_t srid, const struct database *database,
                    struct pool *pool, struct error *error) {
    bool has_systems;
    if (!database_has_table(database, "spatial_ref_sys", &has_systems, error)) return false;
    if (!has_systems || srid <= 0 || srid > INT32_MAX) return true;
    struct statement row =
        statement_prepare(database,
                          "SELECT coalesce(auth_srid, srid), coalesce(auth_name, 'NONE'), srtext "
                          "FROM spatial_ref_sys WHERE srid = %d",
                          (int)srid);
    if (statement_next(&row)) {
        /* A definition starts with its name: PROJCS["name", ... */
        struct span rest = span_of(statement_text(&row, 2)), name = {0};
        for (int i = 0; i < 2; i++) text_next_item(&rest, '"', &name);
        layer->srs =
            srs_copy(pool, &(struct srs){(int32_t)srid, (int32_t)statement_integer(&row, 0),
                                         statement_text(&row, 1), pool_copy(pool, name),
                                         statement_text(&row, 2)});
    }
    return statement_finish(&row, error);
}

/* SpatiaLite has a table of the same name, without the format, for blobs of its own. */
static bool discover_geometries(struct catalog *catalog, const struct database *database,
                                struct error *error) {
    struct pool *pool = &catalog->pool;
    int64_t is_ours;
    bool ok =
        database_integer(database, &is_ours, error,
                         "SELECT count(*) FROM sqlite_master AS t, pragma_table_info(t.name) AS c "
                         "WHERE t.type = 'table' AND t.rootpage > 0 AND t.name = "
                         "'geometry_columns' AND c.name = 'geometry_format'");
    if (!ok || !is_ours) return ok;

    struct statement rows = statement_prepare(
        database, "SELECT t.name, f_geometry_column, geometry_type %% 1000, coord_dimension, srid "
                  "FROM geometry_columns, sqlite_master AS t "
                  "WHERE t.type = 'table' AND t.rootpage > 0 AND t.name = f_table_name COLLATE "
                  "NOCASE AND upper(geometry_format) = 'WKB' ORDER BY 1");
    while (ok && statement_next(&rows)) {
        struct layer layer =
            layer_of_table(&RTREE_LAYOUT, pool_copy(pool, span_of(statement_text(&rows, 0))));
        uint64_t type = (uint64_t)statement_integer(&rows, 2);
        if (catalog_find(catalog, layer.name)) continue;
        layer.geometry = pool_copy(pool, span_of(statement_text(&rows, 1)));
        layer.geometry_type = GEOMETRY_KINDS[type < GEOMETRY_TYPE_COUNT ? type : GEOMETRY_ANY].name;
        layer.z = statement_integer(&rows, 3) > 2 ? AXIS_SOMETIMES : AXIS_NEVER;
        catalog_claim(catalog, pool_printf(pool, "%s" INDEX_SUFFIX, layer.name), &layer);
        ok = rtree_read_srs(&layer, statement_integer(&rows, 4), database, pool, error) &&
             catalog_add(catalog, database, layer, error);
    }
    return statement_finish(&rows, error) && ok;
}

/* Gives the layer its table, if one of its name has a column for each bound of its index. */
static bool match_bounds(struct layer *layer, const struct database *database, struct pool *pool,
                         struct error *error) {
    const char *bounds[BOX_MAX_BOUNDS] = {0};
    for (size_t i = 0; i < 2 * layer->index.space.dimensions; i++) {
        if (!database_text(database, pool, &bounds[i], error,
                           "SELECT c.name FROM sqlite_master AS t, pragma_table_info(t.name) AS c "
                           "WHERE t.type = 'table' "
                           "AND t.rootpage > 0 AND t.name = %Q COLLATE NOCASE AND lower(%Q) IN "
                           "(lower(c.name), lower(%Q || c.name)) "
                           "ORDER BY length(c.name) DESC",
                           layer->name, layer->index.bounds[i], i % 2 ? "max_" : "min_"))
            return false;
        if (!bounds[i]) return true;
    }
    memcpy(layer->bounds, bounds, sizeof bounds);
    layer->table = layer->name;
    return true;
}

static bool forget(const char *name, const struct layout *successor,
                   const struct database *database, struct error *error) {
    (void)successor;
    return layout_unlist("geometry_columns", "f_table_name", name, database, error);
}

static bool discover(struct catalog *catalog, const struct database *database,
                     struct error *error) {
    if (!discover_geometries(catalog, database, error)) return false;
    while (catalog->unclaimed.count) {
        struct layer layer = layer_of_table(&RTREE_LAYOUT, NULL);
        catalog_claim(catalog, catalog->unclaimed.items[0].name, &layer);
        struct span name = span_of(layer.name = layer.index.name);
        if (name.size > strlen(INDEX_SUFFIX) && text_ends_with(name, INDEX_SUFFIX)) {
            const char *stem = pool_copy(
                &catalog->pool, (struct span){name.data, name.size - strlen(INDEX_SUFFIX)});
            if (!catalog_find(catalog, stem)) layer.name = stem;
            if (layer.name == stem && !match_bounds(&layer, database, &catalog->pool, error))
                return false;
        }
        if (!catalog_add(catalog, database, layer, error)) return false;
    }
    return true;
}

bool wkb_wrap(const struct layer *layer, struct span wkb, struct buffer *room, struct span *stored,
              struct error *error) {
    (void)layer, (void)room, (void)error;
    *stored = wkb;
    return true;
}

bool wkb_unwrap(struct span stored, struct geometry_builder *room, struct span *wkb,
                struct error *error) {
    (void)room, (void)error;
    *wkb = stored;
    return true;
}

const struct layout RTREE_LAYOUT = {
    .name = "rtree",
    .own_columns = "fid geom",
    .options = "--index-only --int32 --aux --cluster",
    .reserves = rtree_reserves,
    .plan = plan_layer,
    .create = create,
    .forget = forget,
    .discover = discover,
    .wrap = wkb_wrap,
    .unwrap = wkb_unwrap,
};
