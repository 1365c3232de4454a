#include "pipeline/layouts/layer.h"

#include "formats/core/text.h"

static bool is_named(const char *name, const char *other) {
    return other && text_matches(span_of(name), other);
}

/* An index alone has its bounds and its auxiliary columns for attributes. */
static bool index_attributes(const struct rtree_table *index, struct pool *pool,
                             struct attributes *attributes, struct error *error) {
    size_t bounds = 2 * index->space.dimensions;
    *attributes =
        (struct attributes){pool_array(pool, bounds + index->aux_count, sizeof(struct attribute)),
                            bounds + index->aux_count};
    for (size_t i = 0; attributes->items && i < attributes->count; i++)
        attributes->items[i] =
            i < bounds ? (struct attribute){index->bounds[i], ""} : index->aux[i - bounds];
    return pool_check(pool, error);
}

bool layer_read_attributes(const struct layer *layer, const struct database *database,
                           struct pool *pool, struct attributes *attributes, struct error *error) {
    if (layer->index.is_geopoly) {
        size_t own = layer->feature ? GEOPOLY_OWN_COLUMNS : 1;
        *attributes = (struct attributes){layer->index.aux + own, layer->index.aux_count - own};
        return true;
    }
    if (!layer->table) return index_attributes(&layer->index, pool, attributes, error);
    *attributes = (struct attributes){pool_array(pool, LIMIT_COLUMNS, sizeof(struct attribute)), 0};
    struct statement columns = statement_prepare(database, "PRAGMA table_xinfo(%Q)", layer->table);
    while (attributes->items && attributes->count < LIMIT_COLUMNS && statement_next(&columns)) {
        const char *name = statement_text(&columns, 1);
        if (is_named(name, layer->key) || (layer->curve.bits && is_named(name, "h")) ||
            is_named(name, layer->feature) || is_named(name, layer->geometry))
            continue;
        attributes->items[attributes->count++] = (struct attribute){
            pool_copy(pool, span_of(name)), pool_copy(pool, span_of(statement_text(&columns, 2)))};
    }
    return statement_finish(&columns, error) && pool_check(pool, error);
}

bool layer_find_key(struct layer *layer, const struct database *database, struct pool *pool,
                    struct error *error) {
    int64_t indexes;
    if (!database_text(database, pool, &layer->key, error,
                       "WITH c AS (SELECT * FROM pragma_table_info(%Q)) "
                       "SELECT name FROM c WHERE pk AND upper(type) = 'INTEGER' AND (SELECT "
                       "sum(pk > 0) FROM c) = 1 "
                       "UNION ALL SELECT column1 FROM (VALUES ('rowid'), ('_rowid_'), ('oid')) "
                       "WHERE column1 NOT IN (SELECT lower(name) FROM c)",
                       layer->table))
        return false;
    if (!layer->key)
        return fail_data(error, "%s: table '%s' has no integer key", database->name, layer->table);
    bool ok = database_integer(
        database, &indexes, error,
        "SELECT count(*) FROM pragma_index_list(%Q) AS l, pragma_index_info(l.name) AS c "
        "WHERE l.origin = 'pk' AND c.name = %Q",
        layer->table, layer->key);
    layer->key_is_apart = ok && indexes;
    return ok;
}

bool layer_check_key(const struct layer *layer, const struct database *database,
                     struct error *error) {
    int64_t lacks_key;
    /* A table counts as an index only if it is WITHOUT ROWID. */
    return database_integer(database, &lacks_key, error,
                            "SELECT count(*) > 0 AND sum(name = %Q COLLATE NOCASE) = 0 FROM "
                            "pragma_index_info(%Q)",
                            layer->key, layer->table) &&
           (!lacks_key || fail_data(error,
                                    "%s: '%s' is WITHOUT ROWID and has no INTEGER PRIMARY KEY, so "
                                    "its rows have no integer key",
                                    database->name, layer->table));
}

bool layer_create_table(const struct layer *layer, const char *key_extras,
                        const char *geometry_column_type, struct attributes attributes,
                        const struct database *database, struct error *error) {
    struct buffer sql = {0};
    if (layer->table) {
        sql_append(&sql, "CREATE TABLE \"%w\" (\"%w\" INTEGER PRIMARY KEY%s", layer->table,
                   layer->key, key_extras);
        /* Outside a GeoPackage, GDAL takes an INTEGER to have 32 bits. */
        if (layer->curve.bits)
            sql_append(&sql, ", \"%w\" BIGINT NOT NULL, h BIGINT", layer->feature);
        if (layer->geometry) sql_append(&sql, ", \"%w\" %s", layer->geometry, geometry_column_type);
        for (size_t i = 0; i < attributes.count; i++)
            sql_append(&sql, ", \"%w\" %s", attributes.items[i].name, attributes.items[i].type);
        buffer_put_string(&sql, ");");
    }
    return database_run_buffer(database, &sql, error) &&
           (!layer->index.name || rtree_table_create(&layer->index, database, error));
}
