/* What a GeoPackage keeps about a layer's rows: its triggers, its extent and its count. */
#include "pipeline/layouts/gpkg.h"

/* GDAL believes the count in gpkg_ogr_contents, and looks for its triggers by name. */
static const char *const COUNT_TRIGGERS[][3] = {{"insert", "INSERT", "+"},
                                                {"delete", "DELETE", "-"}};

bool gpkg_forget(const char *name, const struct layout *successor, const struct database *database,
                 struct error *error) {
    bool has_extensions;
    return layout_unlist("gpkg_geometry_columns", "table_name", name, database, error) &&
           layout_unlist("gpkg_ogr_contents", "table_name", name, database, error) &&
           (successor == &GPKG_LAYOUT ||
            layout_unlist("gpkg_contents", "table_name", name, database, error)) &&
           database_has_table(database, "gpkg_extensions", &has_extensions, error) &&
           (!has_extensions ||
            database_run(database, error,
                         "DELETE FROM gpkg_extensions WHERE table_name = %Q COLLATE NOCASE AND "
                         "(extension_name = %Q OR extension_name GLOB 'gpkg_geom_*')",
                         name, GPKG_INDEX_EXTENSION));
}

bool gpkg_begin_edit(const struct layer *layer, const struct database *database,
                     struct error *error) {
    struct buffer sql = {0};
    for (size_t i = 0; i < COUNT_OF(COUNT_TRIGGERS); i++)
        sql_append(&sql, "DROP TRIGGER IF EXISTS \"trigger_%s_feature_count_%w\";",
                   COUNT_TRIGGERS[i][0], layer->table);
    for (size_t i = 0; layer->geometry && i < COUNT_OF(GPKG_TRIGGERS); i++)
        sql_append(&sql, "DROP TRIGGER IF EXISTS \"rtree_%w_%w_%s\";", layer->table,
                   layer->geometry, GPKG_TRIGGERS[i].suffix);
    return database_run_buffer(database, &sql, error);
}

static bool store_count(const struct layer *layer, uint64_t rows, const struct database *database,
                        struct error *error) {
    struct buffer sql = {0};
    bool has_counts;
    if (!database_has_table(database, "gpkg_ogr_contents", &has_counts, error)) return false;
    if (!has_counts) return true;
    sql_append(&sql,
               "DELETE FROM gpkg_ogr_contents WHERE table_name = %Q COLLATE NOCASE; INSERT INTO "
               "gpkg_ogr_contents (table_name, feature_count) VALUES (%Q, %llu);",
               layer->table, layer->table, (unsigned long long)rows);
    for (size_t i = 0; i < COUNT_OF(COUNT_TRIGGERS); i++)
        sql_append(
            &sql,
            "CREATE TRIGGER \"trigger_%s_feature_count_%w\" AFTER %s ON \"%w\" BEGIN UPDATE "
            "gpkg_ogr_contents "
            "SET feature_count = feature_count %s 1 WHERE lower(table_name) = lower(%Q); END;",
            COUNT_TRIGGERS[i][0], layer->table, COUNT_TRIGGERS[i][1], layer->table,
            COUNT_TRIGGERS[i][2], layer->table);
    return database_run_buffer(database, &sql, error);
}

static bool store_contents(const struct layer *layer, const struct totals *totals,
                           const struct database *database, struct error *error) {
    static const int ORDER[] = {MIN_X, MIN_Y, MAX_X, MAX_Y};
    struct statement update = statement_prepare(
        database,
        "UPDATE gpkg_contents SET min_x = ?, min_y = ?, max_x = ?, max_y = ?, last_change = "
        "coalesce(strftime('%%Y-%%m-%%dT%%H:%%M:%%fZ', ?, 'unixepoch'), last_change) "
        "WHERE table_name = %Q COLLATE NOCASE",
        layer->table);
    for (int i = 0; i < 4 && !box_is_empty(totals->extent); i++)
        statement_bind(&update, i + 1, sql_real(totals->extent[ORDER[i]]));
    if (totals->timestamp != SAME_CONTENTS)
        statement_bind(&update, 5, sql_integer(totals->timestamp));
    statement_next(&update);
    return statement_finish(&update, error);
}

bool gpkg_end_edit(const struct layer *layer, const struct totals *totals,
                   const struct database *database, struct error *error) {
    for (enum geometry_type type = GEOMETRY_ARCS; type < GEOMETRY_TYPE_COUNT; type++)
        if (totals->member_types & 1U << type &&
            !gpkg_register_type(layer, GEOMETRY_KINDS[type].name, database, error))
            return false;
    return store_count(layer, totals->rows, database, error) &&
           store_contents(layer, totals, database, error) &&
           (!layer->index.name || gpkg_register_index(layer, database, error));
}
