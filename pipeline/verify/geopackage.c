/* The conformance tests of GeoPackage's R*Tree extension, and the totals that GDAL believes. */
#include <inttypes.h>

#include "formats/sqlite/tokens.h"
#include "pipeline/layouts/gpkg.h"
#include "pipeline/verify/checks.h"

struct audit {
    const struct database *database;
    struct layer layer; /* with the index that the standard gives it, whether it has that or not */
    bool has_index;
    int64_t version;
    struct findings *findings;
    struct pool pool;
};

static bool check_extension_row(struct audit *audit, struct error *error) {
    const struct layer *layer = &audit->layer;
    const char *scope = NULL;
    bool has_table;
    if (!database_has_table(audit->database, "gpkg_extensions", &has_table, error) ||
        (has_table && !database_text(audit->database, &audit->pool, &scope, error,
                                     "SELECT scope FROM gpkg_extensions WHERE extension_name = %Q "
                                     "AND table_name = %Q COLLATE NOCASE "
                                     "AND column_name = %Q COLLATE NOCASE",
                                     GPKG_INDEX_EXTENSION, layer->table, layer->geometry)))
        return false;
    if (!scope && audit->has_index)
        findings_add(audit->findings, FAULT_EXTENSION_ROW,
                     "gpkg_extensions has no " GPKG_INDEX_EXTENSION " row for the column '%s'",
                     layer->geometry);
    if (scope && strcmp(scope, "write-only") != 0)
        findings_add(audit->findings, FAULT_EXTENSION_ROW,
                     "the " GPKG_INDEX_EXTENSION
                     " row of gpkg_extensions has the scope '%s', not 'write-only'",
                     scope);
    if (scope && !audit->has_index)
        findings_add(audit->findings, FAULT_INDEX_NAME,
                     "gpkg_extensions declares an index, but there is no R*Tree called %s",
                     layer->index.name);
    return true;
}

static bool is_trigger(struct audit *audit, const struct gpkg_trigger *trigger, const char *sql) {
    struct buffer expected = {0};
    gpkg_trigger_sql(trigger, &audit->layer, &expected);
    bool matches = sql_equivalent(buffer_span(&expected), span_of(sql));
    audit->pool.failed |= expected.failed;
    buffer_release(&expected);
    return matches;
}

static void check_trigger(struct audit *audit, const struct gpkg_trigger *trigger, const char *name,
                          const char *sql) {
    struct findings *findings = audit->findings;
    const char *era = audit->version < GPKG_1_4 ? "before 1.4" : "from 1.4 on";
    if (!audit->has_index) {
        if (sql)
            findings_add(findings, FAULT_TRIGGER,
                         "the trigger %s is left from an index that is gone, and makes edits fail",
                         name);
    } else if (!gpkg_trigger_belongs(trigger, audit->version)) {
        if (sql)
            findings_add(findings, FAULT_TRIGGER, "the trigger %s has no place in a GeoPackage %s",
                         name, era);
    } else if (!sql) {
        findings_add(findings, FAULT_TRIGGER, "the trigger %s is missing; a GeoPackage %s needs it",
                     name, era);
    } else if (is_trigger(audit, &GPKG_FAULTY_UPDATE3, sql)) {
        findings_add(findings,
                     gpkg_trigger_belongs(&GPKG_FAULTY_UPDATE3, audit->version) ? NOTE_OLD_UPDATE3
                                                                                : FAULT_TRIGGER,
                     "the trigger %s is the faulty one of GeoPackage 1.2.0 and before, which "
                     "misses a change of key",
                     name);
    } else if (!is_trigger(audit, trigger, sql)) {
        findings_add(findings, FAULT_TRIGGER, "the trigger %s is not the one in the standard",
                     name);
    }
}

static bool check_triggers(struct audit *audit, struct error *error) {
    for (size_t i = 0; i < COUNT_OF(GPKG_TRIGGERS); i++) {
        const char *name = pool_printf(&audit->pool, "%s_%s", audit->layer.index.name,
                                       GPKG_TRIGGERS[i].suffix),
                   *sql;
        if (!database_text(
                audit->database, &audit->pool, &sql, error,
                "SELECT sql FROM sqlite_master WHERE type = 'trigger' AND name = %Q COLLATE NOCASE",
                name))
            return false;
        check_trigger(audit, &GPKG_TRIGGERS[i], name, sql);
    }
    return pool_check(&audit->pool, error);
}

static bool check_index(struct audit *audit, const struct rtree_table *found, struct error *error) {
    struct buffer expected = {0};
    audit->layer.index = gpkg_index_of(&audit->layer, &audit->pool);
    rtree_table_sql(&audit->layer.index, &expected);
    if (found->name && !sql_equivalent(span_of(found->sql), buffer_span(&expected)))
        findings_add(audit->findings, FAULT_INDEX_SQL, "the virtual table is not the standard's %s",
                     buffer_string(&expected));
    bool ok = buffer_check(&expected, error) &&
              database_integer(audit->database, &audit->version, error, "PRAGMA user_version") &&
              check_extension_row(audit, error) && check_triggers(audit, error);
    buffer_release(&expected);
    return ok;
}

/* Without its geometry column, a table of features would pass unread. */
static bool check_attributes_only(struct audit *audit, struct error *error) {
    int64_t has_features;
    if (!database_integer(audit->database, &has_features, error,
                          "SELECT count(*) FROM gpkg_contents WHERE table_name = %Q "
                          "AND lower(data_type) = 'features'",
                          audit->layer.table))
        return false;
    if (has_features)
        findings_add(audit->findings, FAULT_DAMAGED_DATABASE,
                     "gpkg_contents says that the table has features, but gpkg_geometry_columns "
                     "has no row for it");
    return true;
}

static bool check_count(struct audit *audit, uint64_t rows, struct error *error) {
    const char *stored = NULL;
    bool has_table;
    if (!database_has_table(audit->database, "gpkg_ogr_contents", &has_table, error) ||
        (has_table && !database_text(audit->database, &audit->pool, &stored, error,
                                     "SELECT feature_count FROM gpkg_ogr_contents WHERE table_name "
                                     "= %Q COLLATE NOCASE AND feature_count != %llu",
                                     audit->layer.table, (unsigned long long)rows)))
        return false;
    if (stored)
        findings_add(audit->findings, FAULT_FEATURE_COUNT,
                     "the feature count in gpkg_ogr_contents is %s, and the table has %" PRIu64
                     " rows",
                     stored, rows);
    return true;
}

/* Writers round an extent to fewer digits, or take it from the float32 boxes of the index. */
static void check_extent(struct findings *findings, const double *stored, const double *found) {
    bool is_stored = isfinite(stored[MIN_X]) || !box_is_empty(stored), is_stale = false;
    for (size_t i = 0; i < 4 && is_stored && !box_is_empty(found); i++)
        is_stale |= fabs(stored[i] - found[i]) > 1e-6 * (fabs(found[i]) + fabs(found[i ^ 1]));
    if (is_stale)
        findings_add(findings, NOTE_STALE_EXTENT,
                     "the extent in gpkg_contents is %s, and the features lie in %s",
                     box_text(2, stored).text, box_text(2, found).text);
}

bool check_geopackage(struct inspection *inspection, struct error *error) {
    const struct layer *layer = inspection->layer;
    struct audit audit = {.database = inspection->readers->databases,
                          .layer = *layer,
                          .has_index = layer->index.name != NULL,
                          .findings = inspection->findings};
    check_extent(audit.findings, layer->extent, inspection->verdict->extent);
    bool ok = (layer->geometry ? check_index(&audit, &layer->index, error)
                               : check_attributes_only(&audit, error)) &&
              check_count(&audit, inspection->verdict->rows, error);
    pool_release(&audit.pool);
    return ok;
}
