/* The layout of a table that someone else made. Its index is T_rtree, and spx_indexes lists the
 * columns that locate its rows: at position 0 a geometry in any notation, or from 1 the bounds. */
#include "pipeline/layouts/table.h"

#include "formats/geometry/notation.h"
#include "pipeline/layouts/rtree.h"

static bool forget(const char *name, const struct layout *successor,
                   const struct database *database, struct error *error) {
    (void)successor;
    return layout_unlist("spx_indexes", "table_name", name, database, error);
}

bool table_register(const struct layer *layer, const struct database *database,
                    struct error *error) {
    struct buffer sql = {0};
    sql_append(&sql,
               "CREATE TABLE IF NOT EXISTS spx_indexes (table_name TEXT COLLATE NOCASE, position "
               "INTEGER, column_name TEXT, PRIMARY KEY (table_name, position));"
               "DELETE FROM spx_indexes WHERE table_name = %Q;",
               layer->table);
    for (int position = 0; position <= BOX_MAX_BOUNDS; position++) {
        const char *column = position ? layer->bounds[position - 1] : layer->geometry;
        if (column)
            sql_append(&sql, "INSERT INTO spx_indexes VALUES (%Q, %d, %Q);", layer->table, position,
                       column);
    }
    return database_run_buffer(database, &sql, error);
}

static bool read_location(struct layer *layer, const struct database *database, struct pool *pool,
                          struct error *error) {
    struct statement rows = statement_prepare(database,
                                              "SELECT position, column_name FROM spx_indexes WHERE "
                                              "table_name = %Q COLLATE NOCASE ORDER BY 1",
                                              layer->table);
    for (int64_t bounds = 0; statement_next(&rows) && !layer->geometry;) {
        const char *column = pool_copy(pool, span_of(statement_text(&rows, 1)));
        if (statement_integer(&rows, 0) == 0)
            layer->geometry = column;
        else if (statement_integer(&rows, 0) == bounds + 1 && bounds < BOX_MAX_BOUNDS)
            layer->bounds[bounds++] = column;
    }
    layer->geometry_type = GEOMETRY_KINDS[GEOMETRY_ANY].name;
    return statement_finish(&rows, error);
}

static bool discover(struct catalog *catalog, const struct database *database,
                     struct error *error) {
    struct pool *pool = &catalog->pool;
    bool has_list, ok = true;
    if (!database_has_table(database, "spx_indexes", &has_list, error)) return false;
    if (!has_list) return true;
    struct statement tables = statement_prepare(
        database, "SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage > 0 AND name "
                  "COLLATE NOCASE IN (SELECT table_name FROM spx_indexes) ORDER BY 1");
    while (ok && statement_next(&tables)) {
        struct layer layer =
            layer_of_table(&TABLE_LAYOUT, pool_copy(pool, span_of(statement_text(&tables, 0))));
        const struct layer *known = catalog_find(catalog, layer.name);
        if (known && known->geometry) continue;
        if (known)
            catalog->layers.items[known - catalog->layers.items] =
                catalog->layers.items[--catalog->layers.count];
        catalog_claim(catalog, rtree_index_of(&layer, RTREE_PLANE, pool).name, &layer);
        ok = read_location(&layer, database, pool, error) &&
             catalog_add(catalog, database, layer, error);
    }
    return statement_finish(&tables, error) && ok;
}

static bool unwrap(struct span stored, struct geometry_builder *room, struct span *wkb,
                   struct error *error) {
    bool ok = notation_read_blob(stored, NOTATION_NONE, room, error);
    *wkb = buffer_span(&room->wkb);
    return ok;
}

const struct layout TABLE_LAYOUT = {
    .name = "table",
    .own_columns = "",
    .options = "--int32 --aux",
    .reserves = rtree_reserves,
    .forget = forget,
    .discover = discover,
    .unwrap = unwrap,
};
