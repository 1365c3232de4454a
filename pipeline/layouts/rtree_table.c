#include "pipeline/layouts/rtree_table.h"

#include "formats/core/text.h"
#include "formats/sqlite/tokens.h"
#include "rtree/store.h"

struct attribute *attributes_find(struct attributes attributes, struct span name) {
    for (size_t i = 0; i < attributes.count; i++)
        if (text_matches(name, attributes.items[i].name)) return &attributes.items[i];
    return NULL;
}

struct definition {
    struct span name, type;
    bool is_aux;
};

/* Takes a column's definition, up to the comma or bracket that ends it. */
static bool take_column(struct span *sql, struct definition *column) {
    struct span token;
    if (!sql_next_token(sql, &column->name) || span_is(column->name, ")")) return false;
    if ((column->is_aux = span_is(column->name, "+")) && !sql_next_token(sql, &column->name))
        return false;
    column->type = (struct span){sql->data, 0};
    for (int depth = 0; sql_next_token(sql, &token) &&
                        !(depth == 0 && (span_is(token, ",") || span_is(token, ")")));) {
        depth += span_is(token, "(") - span_is(token, ")");
        column->type = span_between(column->type.data, span_end(token));
    }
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
    struct span rest = span_of(sql);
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
    if (table->is_geopoly)
        table->key = "rowid", table->aux[table->aux_count++] = (struct attribute){"_shape", ""};

    size_t bounds = 0;
    for (struct definition column; take_column(&rest, &column);) {
        const char *column_name = sql_token_name(pool, column.name);
        if (!table->key)
            table->key = column_name;
        else if ((column.is_aux || table->is_geopoly) && table->aux_count < LIMIT_COLUMNS - 2)
            table->aux[table->aux_count++] =
                (struct attribute){column_name, pool_copy(pool, text_trim(column.type))};
        else if (bounds < BOX_MAX_BOUNDS)
            table->bounds[bounds++] = column_name;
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
    sql_append(sql, "CREATE VIRTUAL TABLE \"%w\" USING %s(", index->name,
               index->is_geopoly      ? "geopoly"
               : index->space.integer ? "rtree_i32"
                                      : "rtree");
    if (!index->is_geopoly) append_name(sql, "", index->key);
    for (size_t i = 0; !index->is_geopoly && i < 2 * index->space.dimensions; i++)
        append_name(sql, ", ", index->bounds[i]);
    for (size_t i = index->is_geopoly; i < index->aux_count; i++) {
        append_name(sql, !index->is_geopoly ? ", +" : i > 1 ? ", " : "", index->aux[i].name);
        if (index->aux[i].type[0]) sql_append(sql, " %s", index->aux[i].type);
    }
    buffer_put_char(sql, ')');
}

static bool create_shadow(const struct rtree_table *index, const char *suffix,
                          const struct database *database, struct error *error) {
    struct buffer sql = {0};
    sql_append(&sql, "CREATE TABLE \"%w_%s\"", index->name, suffix);
    if (strcmp(suffix, "rowid") == 0) {
        buffer_put_string(&sql, RTREE_ROWID_COLUMNS);
        for (size_t i = 0; i < index->aux_count; i++) buffer_printf(&sql, ",a%zu", i);
        buffer_put_char(&sql, ')');
    } else {
        buffer_put_string(&sql,
                          strcmp(suffix, "node") == 0 ? RTREE_NODE_COLUMNS : RTREE_PARENT_COLUMNS);
    }
    return database_run_buffer(database, &sql, error);
}

static bool drop_shadow(const char *name, const char *suffix, const struct database *database,
                        struct error *error) {
    int64_t is_view;
    return database_integer(database, &is_view, error,
                            "SELECT type = 'view' FROM sqlite_master WHERE type != 'trigger' AND "
                            "name = '%q_%s' COLLATE NOCASE",
                            name, suffix) &&
           database_run(database, error, "DROP %s IF EXISTS \"%w_%s\"", is_view ? "VIEW" : "TABLE",
                        name, suffix);
}

bool rtree_table_create(const struct rtree_table *index, const struct database *database,
                        struct error *error) {
    int64_t page_size;
    if (!database_check_unused(database, index->name, error) ||
        !database_integer(database, &page_size, error, "PRAGMA page_size"))
        return false;
    for (size_t i = 0; i < COUNT_OF(RTREE_SHADOWS); i++)
        if (!create_shadow(index, RTREE_SHADOWS[i], database, error)) return false;

    struct buffer sql = {0};
    rtree_table_sql(index, &sql);
    const char *text = buffer_string(&sql);
    bool ok = buffer_check(&sql, error) &&
              database_run(database, error, "INSERT INTO \"%w_node\" VALUES (1, zeroblob(%d))",
                           index->name, (int)rtree_node_size(index->space, (size_t)page_size)) &&
              database_edit_schema(database, error,
                                   "INSERT INTO sqlite_master VALUES ('table', %Q, %Q, 0, %Q)",
                                   index->name, index->name, text);
    buffer_release(&sql);
    return ok;
}

bool rtree_table_add_aux(struct rtree_table *index, struct attribute column,
                         const struct database *database, struct pool *pool, struct error *error) {
    struct span rest = span_of(index->sql), token, head = rest;
    while (sql_next_token(&rest, &token))
        if (span_is(token, ")")) head = span_between(index->sql, token.data);
    struct buffer sql = {0};
    buffer_put_span(&sql, head);
    append_name(&sql, index->is_geopoly ? ", " : ", +", column.name);
    sql_append(&sql, " %s)", column.type);
    index->sql = pool_copy(pool, buffer_span(&sql));
    bool ok =
        buffer_check(&sql, error) && pool_check(pool, error) &&
        database_run(database, error, "ALTER TABLE \"%w_rowid\" ADD COLUMN a%d", index->name,
                     (int)index->aux_count) &&
        database_edit_schema(database, error,
                             "UPDATE sqlite_master SET sql = %Q WHERE type = 'table' AND name = %Q",
                             index->sql, index->name);
    index->aux[index->aux_count++] = column;
    buffer_release(&sql);
    return ok;
}

bool rtree_table_drop(const char *name, const struct database *database, struct error *error) {
    bool ok = database_edit_schema(database, error,
                                   "DELETE FROM sqlite_master WHERE type = 'table' AND rootpage = "
                                   "0 AND name = %Q COLLATE NOCASE",
                                   name);
    for (size_t i = 0; ok && i < COUNT_OF(RTREE_SHADOWS); i++)
        ok = drop_shadow(name, RTREE_SHADOWS[i], database, error);
    return ok;
}

bool rtree_table_has_shadow(const struct rtree_table *index, const char *suffix,
                            const struct database *database, bool *is_sound, struct error *error) {
    bool is_map = strcmp(suffix, "rowid") == 0;
    size_t aux_count = is_map ? index->aux_count : 0;
    int64_t columns;
    bool ok = database_integer(
        database, &columns, error,
        "SELECT count(*) FROM sqlite_master AS t, pragma_table_info(t.name) AS c WHERE t.type = "
        "'table' AND t.rootpage > 0 AND t.name = '%q_%s' COLLATE NOCASE AND "
        "((c.cid, c.name, upper(c.type), c.pk) = (0, %Q, 'INTEGER', 1) OR (c.cid, c.name, c.pk) = "
        "(1, %Q, 0) OR (c.name = 'a' || (c.cid - 2) AND c.cid < %d))",
        index->name, suffix, is_map ? "rowid" : "nodeno",
        is_map                        ? "nodeno"
        : strcmp(suffix, "node") == 0 ? "data"
                                      : "parentnode",
        2 + (int)aux_count);
    *is_sound = (size_t)columns == 2 + aux_count;
    return ok;
}

bool rtree_table_renew_shadow(const struct rtree_table *index, const char *suffix,
                              const struct database *database, struct error *error) {
    return drop_shadow(index->name, suffix, database, error) &&
           create_shadow(index, suffix, database, error);
}
