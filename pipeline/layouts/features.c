#include "pipeline/layouts/features.h"

#include <stdlib.h>

#include "formats/geometry/wkb.h"

/* In a geopoly table, whose shadow table is %w and has the alias p: the row of the first part of
 * p's feature, if p is a later one. */
#define FIRST_PART                                                                                 \
    "(SELECT f.rowid FROM \"%w\" AS f WHERE p.a2 > 1 AND f.rowid = p.rowid - p.a2 + 1 AND f.a1 = " \
    "p.a1 AND f.a2 = 1)"

static const char *const *bound_names(const struct layer *layer) {
    return layer->table ? layer->bounds : layer->index.bounds;
}

static void add_value(struct feature_table *table, const char *name, struct buffer *sql) {
    sql_append(sql, "%st.\"%w\"", table->value_count++ ? ", " : "", name);
}

static void add_column(struct feature_table *table, struct attribute attribute) {
    struct column *column = &table->columns[table->column_count];
    enum column_type *type = &table->types[table->column_count];
    *column = (struct column){.name = span_of(attribute.name), .ordinal = 1};
    if (table->column_count && span_is(column->name, "fid")) column->ordinal++;
    if (column_type_named(span_of(attribute.type), type))
        column->declared_type = span_of(attribute.type);
    else
        *type = TYPE_TEXT;
    for (size_t i = 0; table->form == FORM_BOX && table->column_count && i < 2 * table->dimensions;
         i++) {
        if (!text_matches(column->name, bound_names(table->layer)[i])) continue;
        column->bounds |= (uint16_t)(1U << i);
        table->location[i] = table->column_count;
    }
    table->column_count++;
}

static const char *key_name(const struct layer *layer) {
    if (layer->index.is_geopoly && layer->feature) return layer->index.aux[1].name;
    return layer->feature ? layer->feature : layer->table ? layer->key : layer->index.key;
}

static bool choose_attributes(const struct layer *layer, const char *select, struct pool *pool,
                              struct attributes *attributes, struct error *error) {
    if (!select) return true;
    struct attributes chosen = {pool_array(pool, attributes->count, sizeof *chosen.items), 0};
    if (!pool_check(pool, error)) return false;
    for (struct span names = span_of(select), name;
         select[0] && text_next_item(&names, ',', &name);) {
        const struct attribute *found = attributes_find(*attributes, name = text_trim(name));
        if (found && !attributes_find(chosen, name)) chosen.items[chosen.count++] = *found;
        if (found || text_among(name, "fid geom") || text_matches(name, key_name(layer))) continue;
        error_set(error, ERROR_USAGE, "--select names '%s', and '%s' has no such column",
                  excerpt(name).text, layer->name);
        for (size_t i = 0; i < attributes->count; i++)
            error_append(error, "%s'%s'", i ? ", " : "; it has ",
                         excerpt(span_of(attributes->items[i].name)).text);
        return false;
    }
    *attributes = chosen;
    return true;
}

static void put_select_list(struct feature_table *table, struct attributes attributes,
                            struct buffer *sql) {
    const struct layer *layer = table->layer;
    add_column(table, (struct attribute){"fid", "INTEGER"});
    add_value(table, key_name(layer), sql);
    for (size_t i = 0; i < attributes.count; i++) {
        add_column(table, attributes.items[i]);
        add_value(table, attributes.items[i].name, sql);
    }
    for (size_t i = 0; i < (layer->geometry ? 1 : 2 * table->dimensions); i++) {
        if (table->location[i]) continue;
        table->location[i] = table->value_count;
        add_value(table,
                  layer->index.is_geopoly ? "_shape"
                  : layer->geometry       ? layer->geometry
                                          : bound_names(layer)[i],
                  sql);
    }
}

/* A virtual table gives no range of keys, nor gives them in order; its shadow table does. */
static void put_from(const struct feature_table *table, struct buffer *sql) {
    const struct layer *layer = table->layer;
    const struct rtree_table *index = &layer->index;
    if (index->is_geopoly) {
        buffer_put_string(sql, "(SELECT rowid");
        for (size_t i = 0; i < index->aux_count; i++)
            sql_append(sql, ", a%d AS \"%w\"", (int)i, index->aux[i].name);
        sql_append(sql, " FROM \"%w\" AS p", layer->table);
        if (table->has_parts) sql_append(sql, " WHERE " FIRST_PART " ISNULL", layer->table);
        buffer_put_string(sql, ") AS t");
    } else if (layer->table) {
        sql_append(sql, "\"%w\" AS t%s", layer->table, layer->key_is_apart ? "" : " NOT INDEXED");
    } else {
        sql_append(
            sql,
            "(SELECT rowid AS spx_row FROM \"%w\") CROSS JOIN \"%w\" AS t ON t.\"%w\" = spx_row",
            table->range_table, index->name, index->key);
    }
}

static const char *take_sql(struct buffer *sql, struct pool *pool) {
    const char *text = pool_copy(pool, buffer_span(sql));
    pool->failed |= sql->failed;
    buffer_release(sql);
    return text;
}

bool feature_table_open(struct feature_table *table, const struct layer *layer,
                        struct feature_choice choice, const struct database *database,
                        struct pool *pool, struct error *error) {
    struct attributes attributes;
    if (!layer_read_attributes(layer, database, pool, &attributes, error) ||
        !choose_attributes(layer, choice.select, pool, &attributes, error))
        return false;
    *table = (struct feature_table){
        .layer = layer,
        .dimensions = layer->table ? layer_dimensions(layer) : layer->index.space.dimensions,
        .columns = pool_array(pool, attributes.count + 1, sizeof *table->columns),
        .types = pool_array(pool, attributes.count + 1, sizeof *table->types),
        .condition = choice.where ? pool_printf(pool, "(%s\n)", choice.where) : "1",
        .range_table =
            layer->table ? layer->table : pool_printf(pool, "%s_rowid", layer->index.name),
        .range_key = layer->table ? layer->key : "rowid",
        .has_parts = layer->index.is_geopoly && layer->feature,
    };
    table->form = layer->geometry ? FORM_GEOMETRY : table->dimensions ? FORM_BOX : FORM_PLAIN;
    if (!pool_check(pool, error)) return false;

    struct buffer sql = {0};
    put_select_list(table, attributes, &sql);
    table->select_list = take_sql(&sql, pool);
    put_from(table, &sql);
    table->from = take_sql(&sql, pool);
    sql_append(&sql, layer->table ? "t.\"%w\"" : "spx_row", layer->key);
    table->row = take_sql(&sql, pool);
    return pool_check(pool, error);
}

bool feature_count_parts(const struct layer *layer, const struct database *database, int64_t *count,
                         struct error *error) {
    *count = 0;
    return !layer->index.is_geopoly || !layer->feature ||
           database_integer(database, count, error,
                            "SELECT count(*) FROM \"%w\" AS p WHERE p.a2 > 1 AND " FIRST_PART
                            " NOTNULL",
                            layer->table, layer->table);
}

bool feature_geometry(const struct feature_table *table, const struct sql_value *values,
                      struct geometry_builder *builder, struct error *error) {
    struct span wkb;
    return layer_unwrap(table->layer, values[table->location[0]], builder, &wkb, error) &&
           (!wkb.data || builder->wkb.size || wkb_read(wkb, builder, error));
}

bool feature_box(const struct feature_table *table, const struct sql_value *values, double *box,
                 bool *has_box, struct error *error) {
    struct sql_value bounds[BOX_MAX_BOUNDS] = {0};
    for (size_t i = 0; i < 2 * table->dimensions; i++) bounds[i] = values[table->location[i]];
    return box_of_sql(bound_names(table->layer), bounds, table->dimensions, box, has_box, error);
}

void feature_cursor_init(struct feature_cursor *cursor, const struct feature_table *table,
                         const struct database *database) {
    const char *name = table->layer->table;
    bool has_own_key = table->layer->feature != NULL;
    *cursor = (struct feature_cursor){
        .table = table,
        .values = calloc(table->value_count, sizeof *cursor->values),
        .rows = statement_prepare(
            database, "SELECT %s%s%s FROM %s WHERE %s BETWEEN ?1 AND ?2 AND %s ORDER BY %s",
            table->select_list, has_own_key ? ", " : "", has_own_key ? table->row : "", table->from,
            table->row, table->condition, table->row)};
    if (!cursor->values) (void)fail_memory(&cursor->rows.error);
    if (!table->has_parts) return;
    cursor->parts = statement_prepare(
        database,
        "SELECT rowid - a2 + 1 = ?1, a1 = ?2, a0 FROM \"%w\" WHERE rowid > ?1 ORDER BY rowid",
        name);
    cursor->first_part = statement_prepare(
        database, "SELECT coalesce(" FIRST_PART ", p.rowid) FROM \"%w\" AS p WHERE p.rowid = ?",
        name, name);
}

void feature_cursor_release(struct feature_cursor *cursor) {
    statement_release(&cursor->rows);
    statement_release(&cursor->parts);
    statement_release(&cursor->first_part);
    buffer_release(&cursor->blobs);
    free(cursor->values);
    cursor->values = NULL;
}

void feature_cursor_seek(struct feature_cursor *cursor, struct row_range range) {
    statement_bind(&cursor->rows, 1, sql_integer(range.first));
    statement_bind(&cursor->rows, 2, sql_integer(range.last));
}

/* Puts the blobs of the later parts after the first one's. */
static void join_parts(struct feature_cursor *cursor) {
    struct sql_value *geometry = &cursor->values[cursor->table->location[0]];
    struct buffer *blobs = &cursor->blobs;
    blobs->size = 0;
    statement_bind(&cursor->parts, 1, sql_integer(cursor->row));
    statement_bind(&cursor->parts, 2, cursor->values[0]);
    while (geometry->type == SQL_BLOB && statement_next(&cursor->parts) &&
           statement_integer(&cursor->parts, 0)) {
        struct sql_value part = statement_value(&cursor->parts, 2);
        if (!statement_integer(&cursor->parts, 1) || part.type != SQL_BLOB) continue;
        if (!blobs->size) buffer_put_span(blobs, geometry->bytes);
        buffer_put_span(blobs, part.bytes);
    }
    if (blobs->size) geometry->bytes = buffer_span(blobs);
    buffer_check(blobs, &cursor->rows.error);
}

bool feature_cursor_next(struct feature_cursor *cursor) {
    const struct feature_table *table = cursor->table;
    if (!statement_next(&cursor->rows)) return false;
    for (size_t i = 0; i < table->value_count; i++)
        cursor->values[i] = statement_value(&cursor->rows, (int)i);
    cursor->row =
        statement_integer(&cursor->rows, table->layer->feature ? (int)table->value_count : 0);
    if (cursor->values[0].type != SQL_INTEGER) cursor->values[0] = sql_integer(cursor->row);
    if (table->has_parts) join_parts(cursor);
    return !cursor->rows.error.kind && !cursor->parts.error.kind;
}

int64_t feature_cursor_first_row(struct feature_cursor *cursor, int64_t row) {
    if (!cursor->table->has_parts) return row;
    statement_bind(&cursor->first_part, 1, sql_integer(row));
    return statement_next(&cursor->first_part) ? statement_integer(&cursor->first_part, 0) : row;
}

bool feature_cursor_check(const struct feature_cursor *cursor, struct error *error) {
    return statement_check(&cursor->rows, error) && statement_check(&cursor->parts, error) &&
           statement_check(&cursor->first_part, error);
}
