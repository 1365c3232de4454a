#include "pipeline/query/search.h"

#include <float.h>
#include <inttypes.h>

#include "formats/core/spell.h"
#include "pipeline/layouts/places.h"
#include "pipeline/tree/stored.h"

/* More would cost more seeks than they save rows. */
enum { RANGES_FOR_A_BOX = 32 };

struct relay {
    row_visitor *visit;
    void *context;
    bool stops;
};

static bool relay_entry(void *context, const struct rtree_entry *entry, struct error *error) {
    struct relay *relay = context;
    return relay->stops || relay->visit(relay->context, entry->key, &relay->stops, error);
}

static size_t dimensions_of(const struct layer *layer) {
    return layer->table ? MIN(layer_dimensions(layer), layer->index.space.dimensions)
                        : layer->index.space.dimensions;
}

static bool search_tree(const struct layer *layer, const struct database *database,
                        const struct search_windows *windows, struct relay *relay,
                        struct error *error) {
    struct stored_tree tree;
    bool ok = stored_tree_init(&tree, &layer->index, database, error);
    for (size_t i = 0; ok && i < windows->count; i++) {
        struct rtree_walk walk;
        double window[BOX_MAX_BOUNDS];
        memcpy(window, EVERYWHERE, sizeof window);
        memcpy(window, windows->boxes[i], 2 * dimensions_of(layer) * sizeof *window);
        for (rtree_walk_start(&walk, &tree.store, window, 0); ok && walk.pending && !relay->stops;)
            ok = rtree_walk_step(&walk, relay_entry, relay, error);
    }
    stored_tree_release(&tree);
    return ok;
}

static bool search_curve(const struct layer *layer, const struct database *database,
                         const struct search_windows *windows, struct relay *relay,
                         struct error *error) {
    struct statement rows =
        statement_prepare(database, "SELECT seq FROM \"%w\" WHERE h BETWEEN ? AND ?", layer->table);
    bool ok = true;
    for (size_t i = 0; i < windows->count; i++) {
        struct hilbert_range ranges[RANGES_FOR_A_BOX];
        size_t count = hilbert_cover(&layer->curve, windows->boxes[i], ranges, COUNT_OF(ranges));
        for (size_t k = 0; k < count; k++) {
            statement_bind(&rows, 1, sql_integer((int64_t)ranges[k].first));
            statement_bind(&rows, 2, sql_integer((int64_t)ranges[k].last));
            while (ok && !relay->stops && statement_next(&rows))
                ok =
                    relay->visit(relay->context, statement_integer(&rows, 0), &relay->stops, error);
        }
    }
    return statement_finish(&rows, error) && ok;
}

bool search_rows(const struct layer *layer, const struct database *database,
                 const struct search_windows *windows, row_visitor *visit, void *context,
                 struct error *error) {
    return (layer->curve.bits ? search_curve : search_tree)(
        layer, database, windows, &(struct relay){visit, context, false}, error);
}

static void put_ranges(const struct layer *layer, const double *box, const char **joiner,
                       struct buffer *sql) {
    struct hilbert_range ranges[RANGES_FOR_A_BOX];
    size_t count = hilbert_cover(&layer->curve, box, ranges, COUNT_OF(ranges));
    for (size_t i = 0; i < count; i++, *joiner = "\n    OR ")
        buffer_printf(sql, "%sh BETWEEN %" PRIu64 " AND %" PRIu64, *joiner, ranges[i].first,
                      ranges[i].last);
}

/* Geopoly finds only what reaches into a polygon, so the box is made a little larger. */
static void put_ring(const double *box, struct buffer *sql) {
    static const int CORNERS[][2] = {
        {MIN_X, MIN_Y}, {MAX_X, MIN_Y}, {MAX_X, MAX_Y}, {MIN_X, MAX_Y}, {MIN_X, MIN_Y}};
    struct spelling bounds[4];
    for (size_t i = 0; i < 4; i++) {
        double bound = MAX(MIN(box[i], FLT_MAX / 4), -FLT_MAX / 4),
               slack = 1e-6 * fabs(bound) + 1e-30;
        bounds[i] = spell_double(i % 2 ? bound + slack : bound - slack);
    }
    for (size_t i = 0; i < COUNT_OF(CORNERS); i++)
        buffer_printf(sql, "%s[%s,%s]", i ? "," : "geopoly_overlap(_shape, '[",
                      bounds[CORNERS[i][0]].text, bounds[CORNERS[i][1]].text);
    buffer_put_string(sql, "]')");
}

static void put_bounds(const struct layer *layer, const double *box, struct buffer *sql) {
    const char *joiner = "";
    if (layer->table)
        sql_append(sql, "\"%w\" IN (SELECT \"%w\" FROM \"%w\"\n      WHERE ", layer->key,
                   layer->index.key, layer->index.name);
    for (size_t i = 0; i < 2 * dimensions_of(layer); i++) {
        if (isinf(box[i ^ 1])) continue;
        sql_append(sql, "%s\"%w\" %s %s", joiner, layer->index.bounds[i],
                   i % 2 ? ">=" : "<=", spell_double(box[i ^ 1]).text);
        joiner = " AND ";
    }
    buffer_printf(sql, "%s%s", joiner[0] ? "" : "1", layer->table ? ")" : "");
}

void search_put_sql(const struct layer *layer, const struct search_windows *windows,
                    struct buffer *sql) {
    const char *joiner = "(";
    for (size_t i = 0; i < windows->count; i++) {
        const double *box = windows->boxes[i];
        if (box_is_empty(box)) continue;
        if (layer->curve.bits) {
            put_ranges(layer, box, &joiner, sql);
            continue;
        }
        buffer_put_string(sql, joiner);
        joiner = "\n    OR ";
        if (layer->index.is_geopoly)
            put_ring(box, sql);
        else
            put_bounds(layer, box, sql);
    }
    buffer_put_string(sql, joiner[0] == '(' ? "0" : ")");
}
