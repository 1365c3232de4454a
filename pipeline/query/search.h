/* Asks a layer's index, an R*Tree or a curve, which rows may lie in some boxes. */
#pragma once

#include "pipeline/layouts/layer.h"

/* Boxes, of the layer's dimensions. It takes three to go round the globe. */
struct search_windows {
    double boxes[3][BOX_MAX_BOUNDS];
    size_t count;
};

static inline struct search_windows search_window(const double box[4]) {
    return (struct search_windows){{{box[0], box[1], box[2], box[3]}}, 1};
}

static inline bool layer_is_searchable(const struct layer *layer) {
    return layer->index.name || layer->curve.bits;
}

/* It sets `*stops` when it has seen enough. */
typedef bool row_visitor(void *context, int64_t row, bool *stops, struct error *error);

/* Shows every row that does, and some more; in no order, and once for each box. */
bool search_rows(const struct layer *layer, const struct database *database,
                 const struct search_windows *windows, row_visitor *visit, void *context,
                 struct error *error);

/* Appends the SQL condition for those rows of the layer's table, or of its index if that stands
 * alone. */
void search_put_sql(const struct layer *layer, const struct search_windows *windows,
                    struct buffer *sql);
