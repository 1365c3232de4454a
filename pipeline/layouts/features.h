/* The rows of a stored layer, of any layout, as features: a key, attributes and a location. */
#pragma once

#include "formats/geometry/builder.h"
#include "pipeline/layouts/places.h"

struct feature_table {
    const struct layer *layer;
    enum row_form form;
    size_t dimensions;

    /* The first column is the key, under the name fid. */
    struct column *columns;
    enum column_type *types;
    size_t column_count;

    /* SELECT `select_list` FROM `from` gives `selected` values: the columns, then any geometry.
     * The table's alias is t. */
    const char *select_list, *from;
    size_t selected;
};

bool feature_table_open(struct feature_table *table, const struct layer *layer,
                        const struct database *database, struct pool *pool, struct error *error);

/* The location among the selected values of a row. The builder must be cleared. */
bool feature_geometry(const struct feature_table *table, const struct sql_value *row,
                      struct geometry_builder *builder, struct error *error);
bool feature_box(const struct feature_table *table, const struct sql_value *row, double *box,
                 bool *has_box, struct error *error);
