#include "pipeline/layouts/features.h"

#include "formats/geometry/wkb.h"

static void add_column(struct feature_table *table, struct attribute attribute,
                       const char *const *bounds) {
    struct column *column = &table->columns[table->column_count];
    enum column_type *type = &table->types[table->column_count];
    *column = (struct column){.name = span_of(attribute.name), .ordinal = 1};
    if (table->column_count && span_is(column->name, "fid")) column->ordinal++;
    if (column_type_named(span_of(attribute.type), type))
        column->declared_type = span_of(attribute.type);
    else
        *type = TYPE_TEXT;
    for (size_t i = 0; table->form == FORM_BOX && bounds && i < 2 * table->dimensions; i++)
        if (text_matches(column->name, bounds[i])) column->bounds |= (uint16_t)(1U << i);
    table->column_count++;
}

bool feature_table_open(struct feature_table *table, const struct layer *layer,
                        const struct database *database, struct pool *pool, struct error *error) {
    struct attributes attributes;
    if (!layer_read_attributes(layer, database, pool, &attributes, error)) return false;
    *table = (struct feature_table){
        .layer = layer,
        .dimensions = layer->table ? layer_dimensions(layer) : layer->index.space.dimensions,
        .columns = pool_array(pool, attributes.count + 1, sizeof *table->columns),
        .types = pool_array(pool, attributes.count + 1, sizeof *table->types),
    };
    table->form = layer->geometry ? FORM_GEOMETRY : table->dimensions ? FORM_BOX : FORM_PLAIN;
    if (!pool_check(pool, error)) return false;

    struct buffer sql = {0};
    add_column(table, (struct attribute){"fid", "INTEGER"}, NULL);
    sql_append(&sql, "t.\"%w\"", layer->table ? layer->key : layer->index.key);
    for (size_t i = 0; i < attributes.count; i++) {
        add_column(table, attributes.items[i], layer->table ? layer->bounds : layer->index.bounds);
        sql_append(&sql, ", t.\"%w\"", attributes.items[i].name);
    }
    if (layer->geometry) sql_append(&sql, ", t.\"%w\"", layer->geometry);
    table->selected = table->column_count + (layer->geometry != NULL);
    table->select_list = pool_copy(pool, buffer_span(&sql));

    sql.size = 0;
    sql_append(&sql, "\"%w\" AS t", layer->table ? layer->table : layer->index.name);
    table->from = pool_copy(pool, buffer_span(&sql));
    bool ok = buffer_check(&sql, error) && pool_check(pool, error);
    buffer_release(&sql);
    return ok;
}

bool feature_geometry(const struct feature_table *table, const struct sql_value *row,
                      struct geometry_builder *builder, struct error *error) {
    const struct sql_value *stored = &row[table->selected - 1];
    struct span wkb;
    if (stored->type == SQL_NULL) return true;
    if (stored->type != SQL_BLOB) return fail_data(error, "the geometry is not a blob");
    return table->layer->layout->unwrap(stored->bytes, builder, &wkb, error) &&
           (builder->wkb.size || wkb_read(wkb, builder, error));
}

bool feature_box(const struct feature_table *table, const struct sql_value *row, double *box,
                 bool *has_box, struct error *error) {
    struct sql_value bounds[BOX_MAX_BOUNDS] = {0};
    for (size_t column = 0; column < table->column_count; column++)
        for (size_t i = 0; table->columns[column].bounds >> i; i++)
            if (table->columns[column].bounds >> i & 1) bounds[i] = row[column];
    return box_of_sql(table->layer->table ? table->layer->bounds : table->layer->index.bounds,
                      bounds, table->dimensions, box, has_box, error);
}
