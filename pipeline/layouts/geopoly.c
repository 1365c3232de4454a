/* The geopoly layout: the virtual table T USING geopoly(feature, part, attributes...), with a row
 * for each ring. The parts of a feature are neighbouring rows, numbered from 1.
 *
 * The system's SQLite may lack the module, so the layer's table is the shadow table T_rowid, where
 * the shape is a0 and the other columns follow. The reference system is in spx_geopoly. */
#include "formats/geometry/geopoly_blob.h"
#include "pipeline/layouts/rtree.h"

static void describe(struct layer *layer, struct pool *pool) {
    const struct rtree_table *index = &layer->index;
    bool has_parts = index->aux_count >= GEOPOLY_OWN_COLUMNS &&
                     text_matches(SPAN("feature"), index->aux[1].name) &&
                     text_matches(SPAN("part"), index->aux[2].name);
    layer->name = index->name;
    layer->table = pool_printf(pool, "%s_rowid", index->name);
    layer->key = "rowid";
    layer->feature = has_parts ? "a1" : NULL;
    layer->geometry = "a0";
    layer->geometry_type = GEOMETRY_KINDS[GEOMETRY_POLYGON].name;
    layer->z = layer->m = AXIS_NEVER;
}

static bool plan_layer(struct plan *plan, struct error *error) {
    size_t count = GEOPOLY_OWN_COLUMNS + plan->attributes.count;
    if (plan->contents.form == FORM_PLAIN ? plan->contents.rows > 0
                                          : plan->contents.dimensions != 2)
        return fail_usage(error, "a geopoly table holds polygons in a plane, and these rows have "
                                 "none; use --layout rtree");
    if (count - 1 > GEOPOLY_MAX_COLUMNS)
        return fail_data(error,
                         "there are %zu columns, and a geopoly table takes %d; leave some out with "
                         "--select or --drop",
                         plan->attributes.count, GEOPOLY_MAX_COLUMNS - 2);

    struct attribute *aux = pool_array(plan->pool, count, sizeof *aux);
    if (!aux) return fail_memory(error);
    aux[0] = (struct attribute){"_shape", ""};
    aux[1] = (struct attribute){"feature", ""};
    aux[2] = (struct attribute){"part", ""};
    memcpy(aux + GEOPOLY_OWN_COLUMNS, plan->attributes.items, plan->attributes.count * sizeof *aux);
    plan->layer.index = (struct rtree_table){.name = plan->layer.name,
                                             .space = RTREE_PLANE,
                                             .is_geopoly = true,
                                             .key = "rowid",
                                             .aux = aux,
                                             .aux_count = count};
    describe(&plan->layer, plan->pool);
    return true;
}

static bool create(struct plan *plan, const struct database *database, struct error *error) {
    const struct layer *layer = &plan->layer;
    int64_t srid;
    return rtree_table_create(&layer->index, database, error) &&
           (layer->srs.id <= 0 ||
            (rtree_register_srs(&layer->srs, database, &srid, error) &&
             database_run(database, error,
                          "CREATE TABLE IF NOT EXISTS spx_geopoly (table_name TEXT PRIMARY KEY "
                          "COLLATE NOCASE, srid INTEGER);"
                          "INSERT OR REPLACE INTO spx_geopoly VALUES (%Q, %lld)",
                          layer->name, (long long)srid)));
}

static bool forget(const char *name, const struct layout *successor,
                   const struct database *database, struct error *error) {
    (void)successor;
    return layout_unlist("spx_geopoly", "table_name", name, database, error);
}

static bool discover(struct catalog *catalog, const struct database *database,
                     struct error *error) {
    bool has_systems;
    if (!database_has_table(database, "spx_geopoly", &has_systems, error)) return false;
    for (size_t i = 0; i < catalog->unclaimed.count;) {
        if (!catalog->unclaimed.items[i].is_geopoly) {
            i++;
            continue;
        }
        struct layer layer = layer_of_table(&GEOPOLY_LAYOUT, NULL);
        int64_t srid = 0;
        catalog_claim(catalog, catalog->unclaimed.items[i].name, &layer);
        describe(&layer, &catalog->pool);
        if ((has_systems &&
             !database_integer(database, &srid, error,
                               "SELECT srid FROM spx_geopoly WHERE table_name = %Q", layer.name)) ||
            !rtree_read_srs(&layer, srid, database, &catalog->pool, error) ||
            !catalog_add(catalog, database, layer, error))
            return false;
    }
    return true;
}

/* The blobs of a feature's parts come end to end. Several make a MultiPolygon. */
static bool unwrap(struct span stored, struct geometry_builder *room, struct span *wkb,
                   struct error *error) {
    size_t count = 0, first = geopoly_blob_size(stored);
    bool is_several = first && first < stored.size && geopoly_blob_size(span_after(stored, first));
    if (is_several) builder_begin(room, GEOMETRY_MULTIPOLYGON);
    size_t opened = is_several ? builder_open(room) : 0;
    do {
        size_t size = geopoly_blob_size(stored);
        struct span blob = {stored.data, is_several && size ? MIN(size, stored.size) : stored.size};
        if (!geopoly_blob_read(blob, room, error)) return false;
        stored = span_after(stored, blob.size);
        count++;
    } while (stored.size);
    if (is_several) builder_close(room, opened, count);
    *wkb = buffer_span(&room->wkb);
    return true;
}

const struct layout GEOPOLY_LAYOUT = {
    .name = "geopoly",
    .own_columns = "feature part _shape rowid",
    .options = "--holes --cluster",
    .reserves = rtree_reserves,
    .plan = plan_layer,
    .create = create,
    .forget = forget,
    .discover = discover,
    .unwrap = unwrap,
};
