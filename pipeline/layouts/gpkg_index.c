/* The R*Tree extension of GeoPackage. Conformance tests compare the triggers with the standard's
 * own, so their wording is fixed. */
#include "pipeline/layouts/gpkg.h"

#define NEW_IS_PLACED "(NEW.<c> NOTNULL AND NOT ST_IsEmpty(NEW.<c>))"
#define NEW_IS_EMPTY "(NEW.<c> ISNULL OR ST_IsEmpty(NEW.<c>))"
#define OLD_IS_PLACED "(OLD.<c> NOTNULL AND NOT ST_IsEmpty(OLD.<c>))"
#define OLD_IS_EMPTY "(OLD.<c> ISNULL OR ST_IsEmpty(OLD.<c>))"
#define ON_RESHAPE "AFTER UPDATE OF <c> ON <t> WHEN OLD.<i> = NEW.<i> AND "
#define KEY_CHANGED " ON <t> WHEN OLD.<i> != NEW.<i> AND "
#define NEW_ENTRY                                                                                  \
    "INTO <r> VALUES (NEW.<i>,ST_MinX(NEW.<c>), ST_MaxX(NEW.<c>),ST_MinY(NEW.<c>), "               \
    "ST_MaxY(NEW.<c>));"
#define DELETE_OLD "DELETE FROM <r> WHERE id = OLD.<i>;"
#define MOVE_ENTRY                                                                                 \
    KEY_CHANGED NEW_IS_PLACED " BEGIN " DELETE_OLD " INSERT OR REPLACE " NEW_ENTRY " END"

#define ALWAYS INT32_MIN, INT32_MAX
#define BEFORE_1_4 INT32_MIN, GPKG_1_4
#define FROM_1_4 GPKG_1_4, INT32_MAX

const struct gpkg_trigger GPKG_TRIGGERS[] = {
    {"insert", ALWAYS,
     "AFTER INSERT ON <t> WHEN (new.<c> NOT NULL AND NOT ST_IsEmpty(NEW.<c>)) BEGIN INSERT OR "
     "REPLACE " NEW_ENTRY " END"},
    {"update1", BEFORE_1_4, ON_RESHAPE NEW_IS_PLACED " BEGIN INSERT OR REPLACE " NEW_ENTRY " END"},
    {"update2", ALWAYS, ON_RESHAPE NEW_IS_EMPTY " BEGIN " DELETE_OLD " END"},
    {"update3", BEFORE_1_4, "AFTER UPDATE" MOVE_ENTRY},
    {"update4", ALWAYS,
     "AFTER UPDATE" KEY_CHANGED NEW_IS_EMPTY
     " BEGIN DELETE FROM <r> WHERE id IN (OLD.<i>, NEW.<i>); END"},
    {"update5", FROM_1_4, "AFTER UPDATE" MOVE_ENTRY},
    {"update6", FROM_1_4,
     ON_RESHAPE NEW_IS_PLACED " AND " OLD_IS_PLACED
                              " BEGIN UPDATE <r> SET minx = ST_MinX(NEW.<c>), "
                              "maxx = ST_MaxX(NEW.<c>), miny = ST_MinY(NEW.<c>), maxy = "
                              "ST_MaxY(NEW.<c>) WHERE id = NEW.<i>; END"},
    {"update7", FROM_1_4,
     ON_RESHAPE NEW_IS_PLACED " AND " OLD_IS_EMPTY " BEGIN INSERT " NEW_ENTRY " END"},
    {"delete", ALWAYS, "AFTER DELETE ON <t> WHEN old.<c> NOT NULL BEGIN " DELETE_OLD " END"},
};

const struct gpkg_trigger GPKG_FAULTY_UPDATE3 = {"update3", INT32_MIN, GPKG_1_2_1,
                                                 "AFTER UPDATE OF <c>" MOVE_ENTRY};

struct rtree_table gpkg_index_of(const struct layer *layer, struct pool *pool) {
    return (struct rtree_table){.name =
                                    pool_printf(pool, "rtree_%s_%s", layer->table, layer->geometry),
                                .space = RTREE_PLANE,
                                .key = "id",
                                .bounds = {"minx", "maxx", "miny", "maxy"}};
}

void gpkg_trigger_sql(const struct gpkg_trigger *trigger, const struct layer *layer,
                      struct buffer *sql) {
    sql_append(sql, "CREATE TRIGGER \"%w_%s\" ", layer->index.name, trigger->suffix);
    for (const char *at = trigger->template; *at; at++) {
        if (*at != '<') {
            buffer_put_char(sql, *at);
            continue;
        }
        sql_append(sql, "\"%w\"",
                   at[1] == 't'   ? layer->table
                   : at[1] == 'c' ? layer->geometry
                   : at[1] == 'i' ? layer->key
                                  : layer->index.name);
        at += 2;
    }
}

bool gpkg_register_extension(const struct layer *layer, const char *name, const char *section,
                             const char *scope, const struct database *database,
                             struct error *error) {
    return database_run(
        database, error,
        "CREATE TABLE IF NOT EXISTS gpkg_extensions (table_name TEXT, column_name TEXT, "
        "extension_name TEXT NOT NULL, definition TEXT NOT NULL, scope TEXT NOT NULL, "
        "CONSTRAINT ge_tce UNIQUE (table_name, column_name, extension_name));"
        "DELETE FROM gpkg_extensions WHERE table_name = %Q COLLATE NOCASE AND extension_name = %Q;"
        "INSERT INTO gpkg_extensions (table_name, column_name, extension_name, definition, scope) "
        "VALUES (%Q, %Q, %Q, 'http://www.geopackage.org/spec120/#%s', %Q)",
        layer->table, name, layer->table, layer->geometry, name, section, scope);
}

bool gpkg_register_index(const struct layer *layer, const struct database *database,
                         struct error *error) {
    int64_t version;
    if (!database_integer(database, &version, error, "PRAGMA user_version") ||
        !gpkg_register_extension(layer, GPKG_INDEX_EXTENSION, "extension_rtree", "write-only",
                                 database, error))
        return false;
    struct buffer sql = {0};
    for (size_t i = 0; i < COUNT_OF(GPKG_TRIGGERS); i++) {
        if (!gpkg_trigger_belongs(&GPKG_TRIGGERS[i], version)) continue;
        gpkg_trigger_sql(&GPKG_TRIGGERS[i], layer, &sql);
        buffer_put_char(&sql, ';');
    }
    return database_run_buffer(database, &sql, error);
}
