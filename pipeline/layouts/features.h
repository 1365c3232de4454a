/* The rows of a stored layer, of any layout, as features: a key, attributes and a location. */
#pragma once

#include "pipeline/layouts/places.h"
#include "pipeline/layouts/ranges.h"

/* Which attributes, and which features. All zeros is every one. */
struct feature_choice {
    const char *select; /* names, between commas; "" for none */
    const char *where;  /* SQL */
};

struct feature_table {
    const struct layer *layer;
    enum row_form form;
    size_t dimensions;

    /* The first column is the key, under the name fid. */
    struct column *columns;
    enum column_type *types;
    size_t column_count;

    /* A feature's values are those of the columns, and then whatever else locates it. */
    size_t value_count;
    size_t location[BOX_MAX_BOUNDS]; /* which is its geometry, or which are its bounds */

    /* SELECT `select_list` FROM `from` WHERE `condition`, in which `row` is the layer's key. */
    const char *select_list, *from, *condition, *row;
    const char *range_table, *range_key; /* an ordinary table that has the same keys */
    bool has_parts;
};

bool feature_table_open(struct feature_table *table, const struct layer *layer,
                        struct feature_choice choice, const struct database *database,
                        struct pool *pool, struct error *error);

/* How many of a layer's rows are a further part of some feature. */
bool feature_count_parts(const struct layer *layer, const struct database *database, int64_t *count,
                         struct error *error);

/* The location among a feature's values. The builder must be cleared. */
bool feature_geometry(const struct feature_table *table, const struct sql_value *values,
                      struct geometry_builder *builder, struct error *error);
bool feature_box(const struct feature_table *table, const struct sql_value *values, double *box,
                 bool *has_box, struct error *error);

/* Reads features in the order of their rows. A failure sticks, as in a statement. All zeros is safe
 * to release. */
struct feature_cursor {
    SEPARATE const struct feature_table *table;
    int64_t row;              /* the first, if it has several */
    struct sql_value *values; /* they last until the next feature */

    struct statement rows, parts, first_part;
    struct buffer blobs;
};

void feature_cursor_init(struct feature_cursor *cursor, const struct feature_table *table,
                         const struct database *database);
void feature_cursor_release(struct feature_cursor *cursor);

void feature_cursor_seek(struct feature_cursor *cursor, struct row_range range);
bool feature_cursor_next(struct feature_cursor *cursor);

/* The first row of the feature that has this one. */
int64_t feature_cursor_first_row(struct feature_cursor *cursor, int64_t row);

bool feature_cursor_check(const struct feature_cursor *cursor, struct error *error);
