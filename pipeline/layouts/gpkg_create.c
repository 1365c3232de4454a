/* Writes the schema of a GeoPackage. Validators compare the standard's tables column by column,
 * down to the spelling of last_change's default. */
#include <stdio.h>

#include "pipeline/layouts/gpkg.h"

static const char CONTAINER[] =
    "CREATE TABLE IF NOT EXISTS gpkg_spatial_ref_sys (srs_name TEXT NOT NULL, srs_id INTEGER NOT "
    "NULL PRIMARY KEY, "
    "organization TEXT NOT NULL, organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT "
    "NULL, description TEXT);"
    "CREATE TABLE IF NOT EXISTS gpkg_contents (table_name TEXT NOT NULL PRIMARY KEY, data_type "
    "TEXT NOT NULL, "
    "identifier TEXT UNIQUE, description TEXT DEFAULT '', "
    "last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')), "
    "min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE, srs_id INTEGER, "
    "CONSTRAINT fk_gc_r_srs_id FOREIGN KEY (srs_id) REFERENCES gpkg_spatial_ref_sys(srs_id));"
    "CREATE TABLE IF NOT EXISTS gpkg_geometry_columns (table_name TEXT NOT NULL, column_name TEXT "
    "NOT NULL, "
    "geometry_type_name TEXT NOT NULL, srs_id INTEGER NOT NULL, z TINYINT NOT NULL, m TINYINT NOT "
    "NULL, "
    "CONSTRAINT pk_geom_cols PRIMARY KEY (table_name, column_name), CONSTRAINT uk_gc_table_name "
    "UNIQUE (table_name), "
    "CONSTRAINT fk_gc_tn FOREIGN KEY (table_name) REFERENCES gpkg_contents(table_name), "
    "CONSTRAINT fk_gc_srs FOREIGN KEY (srs_id) REFERENCES gpkg_spatial_ref_sys (srs_id));"
    "CREATE TABLE IF NOT EXISTS gpkg_ogr_contents (table_name TEXT NOT NULL PRIMARY KEY, "
    "feature_count INTEGER DEFAULT NULL);";

/* Finds the file's row for a system, or adds one; and gives the system that row's id. */
static bool register_srs(struct srs *srs, const struct database *database, struct error *error) {
    bool is_taken = false;
    int64_t highest = 0;
    struct statement rows =
        statement_prepare(database,
                          "SELECT srs_id, organization_coordsys_id, organization, definition "
                          "FROM gpkg_spatial_ref_sys ORDER BY srs_id != %d, srs_id",
                          srs->id);
    while (statement_next(&rows)) {
        struct srs row = {(int32_t)statement_integer(&rows, 0),
                          (int32_t)statement_integer(&rows, 1), statement_text(&rows, 2), "",
                          statement_text(&rows, 3)};
        if (srs->id > 0 ? row.id > 0 && srs_equals(srs, &row) : row.id == srs->id) {
            srs->id = row.id;
            return statement_finish(&rows, error);
        }
        is_taken |= row.id == srs->id;
        highest = MAX(highest, row.id);
    }
    if (is_taken) srs->id = (int32_t)MIN(highest + 1, INT32_MAX);
    /* The extension for WKT 2 adds a column, which may have no default. */
    int64_t has_second;
    return statement_finish(&rows, error) &&
           database_integer(database, &has_second, error,
                            "SELECT count(*) FROM pragma_table_info('gpkg_spatial_ref_sys') WHERE "
                            "name = 'definition_12_063'") &&
           database_run(database, error,
                        "INSERT INTO gpkg_spatial_ref_sys (srs_name, srs_id, organization, "
                        "organization_coordsys_id, definition%s) VALUES (%Q, %d, %Q, %d, %Q%s)",
                        has_second ? ", definition_12_063" : "", srs->name, srs->id,
                        srs->organization, srs->code, srs->definition,
                        has_second ? ", 'undefined'" : "");
}

/* A GeoPackage is known by two numbers in its header, which another program may be using. */
static bool check_header(const struct plan *plan, bool is_geopackage,
                         const struct database *database, struct error *error) {
    int64_t application, version;
    if (!database_integer(database, &application, error, "PRAGMA application_id") ||
        !database_integer(database, &version, error, "PRAGMA user_version"))
        return false;
    if (!is_geopackage && (application || version) && application != GPKG_APPLICATION_ID)
        return fail_usage(error,
                          "'%s' is not a GeoPackage, and has an application_id or a user_version "
                          "of its own; use --layout rtree",
                          database->name);
    return !is_geopackage || !plan->options.gpkg_version ||
           plan->options.gpkg_version / 100 == version / 100 ||
           fail_usage(
               error,
               "'%s' is of another version of GeoPackage; leave out --gpkg-version, or use --force",
               database->name);
}

static bool create_container(const struct plan *plan, const struct database *database,
                             struct error *error) {
    struct srs required[] = {SRS_OF_UNDEFINED, SRS_OF_UNDEFINED_GEOGRAPHIC, SRS_OF_WGS84};
    bool exists;
    if (!database_has_table(database, "gpkg_contents", &exists, error) ||
        !check_header(plan, exists, database, error))
        return false;
    /* GDAL 3.6 warns of 1.4. */
    int32_t version = plan->options.gpkg_version ? plan->options.gpkg_version : GPKG_1_3;
    if (!exists &&
        !database_run(database, error, "PRAGMA application_id = %d; PRAGMA user_version = %d",
                      GPKG_APPLICATION_ID, version))
        return false;
    if (!database_run(database, error, "%s", CONTAINER)) return false;
    for (size_t i = 0; i < COUNT_OF(required) && !exists; i++)
        if (!register_srs(&required[i], database, error)) return false;
    return true;
}

static bool register_geometry(const struct plan *plan, const struct database *database,
                              struct error *error) {
    const struct layer *layer = &plan->layer;
    if (!database_run(
            database, error,
            "INSERT INTO gpkg_geometry_columns (table_name, column_name, geometry_type_name, "
            "srs_id, z, m) VALUES (%Q, %Q, %Q, %d, %d, %d)",
            layer->table, layer->geometry, layer->geometry_type, layer->srs.id, layer->z, layer->m))
        return false;
    bool is_core = !(gpkg_types_admitted(layer->geometry_type) & GEOMETRY_CURVED_TYPES) ||
                   text_among(span_of(layer->geometry_type), "GEOMETRY GEOMETRYCOLLECTION");
    return is_core || gpkg_register_type(layer, layer->geometry_type, database, error);
}

bool gpkg_register_type(const struct layer *layer, const char *type,
                        const struct database *database, struct error *error) {
    char name[64];
    snprintf(name, sizeof name, "gpkg_geom_%s", type);
    return gpkg_register_extension(layer, name, "extension_geometry_types", "read-write", database,
                                   error);
}

/* A table that replaces another keeps that one's identifier and description. */
static bool register_contents(const struct layer *layer, const struct database *database,
                              struct error *error) {
    const char *type = layer->geometry ? "features" : "attributes";
    return database_run(database, error,
                        "UPDATE gpkg_contents SET table_name = %Q, data_type = %Q, srs_id = %d "
                        "WHERE table_name = %Q COLLATE NOCASE",
                        layer->table, type, layer->srs.id, layer->table) &&
           (sqlite3_changes(database->handle) ||
            database_run(database, error,
                         "INSERT INTO gpkg_contents (table_name, data_type, identifier, "
                         "last_change, srs_id) VALUES (%Q, %Q, "
                         "(SELECT %Q EXCEPT SELECT identifier FROM gpkg_contents), "
                         "'1970-01-01T00:00:00.000Z', %d)",
                         layer->table, type, layer->table, layer->srs.id));
}

bool gpkg_create(struct plan *plan, const struct database *database, struct error *error) {
    struct layer *layer = &plan->layer;
    return create_container(plan, database, error) && register_srs(&layer->srs, database, error) &&
           layer_create_table(layer, " AUTOINCREMENT NOT NULL", layer->geometry_type,
                              plan->attributes, database, error) &&
           register_contents(layer, database, error) &&
           (!layer->geometry || register_geometry(plan, database, error));
}

bool gpkg_finish(const struct plan *plan, const struct database *database, struct error *error) {
    const struct layer *layer = &plan->layer;
    struct totals totals = {
        plan->contents.rows, {0}, plan->contents.member_types, plan->options.timestamp};
    memcpy(totals.extent, layer->extent, sizeof totals.extent);
    /* AUTOINCREMENT keeps the highest key in sqlite_sequence, which the page sink passes by. */
    return database_run(database, error,
                        "DELETE FROM sqlite_sequence WHERE name = %Q; INSERT INTO sqlite_sequence "
                        "VALUES (%Q, %lld)",
                        layer->table, layer->table, (long long)MAX(plan->highest_key, 0)) &&
           gpkg_end_edit(layer, &totals, database, error);
}
