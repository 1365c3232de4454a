#include "pipeline/layouts/layer.h"

#include "formats/core/text.h"
#include "formats/sqlite/tokens.h"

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
            (struct attribute){i < bounds ? index->bounds[i] : index->aux[i - bounds], ""};
    return pool_check(pool, error);
}

bool layer_read_attributes(const struct layer *layer, const struct database *database,
                           struct pool *pool, struct attributes *attributes, struct error *error) {
    if (!layer->table) return index_attributes(&layer->index, pool, attributes, error);
    *attributes = (struct attributes){pool_array(pool, LIMIT_COLUMNS, sizeof(struct attribute)), 0};
    struct statement columns = statement_prepare(database, "PRAGMA table_xinfo(%Q)", layer->table);
    while (attributes->items && attributes->count < LIMIT_COLUMNS && statement_next(&columns)) {
        const char *name = statement_text(&columns, 1);
        if (is_named(name, layer->key) || is_named(name, layer->geometry)) continue;
        attributes->items[attributes->count++] = (struct attribute){
            pool_copy(pool, span_of(name)), pool_copy(pool, span_of(statement_text(&columns, 2)))};
    }
    return statement_finish(&columns, error) && pool_check(pool, error);
}

bool layer_find_key(struct layer *layer, const struct database *database, struct pool *pool,
                    struct error *error) {
    return database_text(database, pool, &layer->key, error,
                         "WITH c AS (SELECT * FROM pragma_table_info(%Q)) "
                         "SELECT name FROM c WHERE pk AND upper(type) = 'INTEGER' AND (SELECT "
                         "sum(pk > 0) FROM c) = 1 "
                         "UNION ALL SELECT column1 FROM (VALUES ('rowid'), ('_rowid_'), ('oid')) "
                         "WHERE column1 NOT IN (SELECT lower(name) FROM c)",
                         layer->table) &&
           (layer->key ||
            fail_data(error, "%s: table '%s' has no integer key", database->name, layer->table));
}

/* Takes a column's definition, up to the comma or bracket that ends it, and gives its name. */
static bool take_column(struct span *sql, struct span *name, bool *is_aux) {
    struct span token;
    if (!sql_next_token(sql, name) || span_is(*name, ")")) return false;
    if ((*is_aux = span_is(*name, "+")) && !sql_next_token(sql, name)) return false;
    for (int depth = 0; sql_next_token(sql, &token) && !(depth == 0 && span_is(token, ","));)
        depth += span_is(token, "(") - span_is(token, ")");
    return true;
}

static const char *take_module(struct span *sql, struct pool *pool) {
    struct span token, bracket;
    while (sql_next_token(sql, &token) && !text_matches(token, "USING")) continue;
    if (!sql_next_token(sql, &token)) return "";
    sql_next_token(sql, &bracket);
    return sql_token_name(pool, token);
}

bool rtree_table_parse(const char *name, const char *sql, struct pool *pool,
                       struct rtree_table *table) {
    struct span rest = span_of(sql), column;
    struct span module = span_of(take_module(&rest, pool));
    if (!text_among(module, "rtree rtree_i32 geopoly")) return false;
    *table = (struct rtree_table){
        .name = pool_copy(pool, span_of(name)),
        .sql = pool_copy(pool, span_of(sql)),
        .space.integer = text_matches(module, "rtree_i32"),
        .is_geopoly = text_matches(module, "geopoly"),
        .aux = pool_array(pool, LIMIT_COLUMNS, sizeof *table->aux),
    };
    if (!table->aux) return false;
    if (table->is_geopoly) table->key = "rowid", table->aux[table->aux_count++] = "_shape";

    size_t bounds = 0;
    for (bool is_aux; take_column(&rest, &column, &is_aux);) {
        if (!table->key)
            table->key = sql_token_name(pool, column);
        else if ((is_aux || table->is_geopoly) && table->aux_count < LIMIT_COLUMNS)
            table->aux[table->aux_count++] = sql_token_name(pool, column);
        else if (bounds < BOX_MAX_BOUNDS)
            table->bounds[bounds++] = sql_token_name(pool, column);
    }
    table->space.dimensions = table->is_geopoly ? 2 : bounds / 2;
    return table->space.dimensions > 0;
}

/* GeoPackage's tests compare this statement as text, and want plain names left unquoted. */
static void append_name(struct buffer *sql, const char *prefix, const char *name) {
    bool is_plain = is_letter(name[0]) && !sqlite3_keyword_check(name, (int)strlen(name));
    for (const char *at = name; *at; at++)
        is_plain &= is_letter(*at) || is_digit(*at) || *at == '_';
    sql_append(sql, is_plain ? "%s%s" : "%s\"%w\"", prefix, name);
}

void rtree_table_sql(const struct rtree_table *index, struct buffer *sql) {
    sql_append(sql, "CREATE VIRTUAL TABLE \"%w\" USING %s", index->name,
               index->space.integer ? "rtree_i32" : "rtree");
    append_name(sql, "(", index->key);
    for (size_t i = 0; i < 2 * index->space.dimensions; i++)
        append_name(sql, ", ", index->bounds[i]);
    for (size_t i = 0; i < index->aux_count; i++) append_name(sql, ", +", index->aux[i]);
    buffer_put_char(sql, ')');
}

bool layer_create_table(const struct layer *layer, const char *key_extras,
                        const char *geometry_column_type, struct attributes attributes,
                        const struct database *database, struct error *error) {
    struct buffer sql = {0};
    if (layer->table) {
        sql_append(&sql, "CREATE TABLE \"%w\" (\"%w\" INTEGER PRIMARY KEY%s", layer->table,
                   layer->key, key_extras);
        if (layer->geometry) sql_append(&sql, ", \"%w\" %s", layer->geometry, geometry_column_type);
        for (size_t i = 0; i < attributes.count; i++)
            sql_append(&sql, ", \"%w\" %s", attributes.items[i].name, attributes.items[i].type);
        buffer_put_string(&sql, ");");
    }
    if (layer->index.name) rtree_table_sql(&layer->index, &sql);
    return database_run_buffer(database, &sql, error);
}
