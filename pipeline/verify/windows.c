/* Window queries through SQLite's own R*Tree module, against a scan of every leaf. A geopoly table
 * is asked through spx's search instead, as the module may be missing. */
#include <inttypes.h>

#include "pipeline/tree/stored.h"
#include "pipeline/verify/checks.h"

/* Where all boxes are alike, each window finds every row. This many rows in all are enough. */
#define ROWS_ASKED_FOR 200000

void windows_place(struct windows *windows, struct rtree_entries boxes) {
    /* From a box's very edges, which test the comparisons, to a few times its size. */
    static const double MARGINS[] = {0, -0.4, 0.25, 1.5};
    uint64_t random = boxes.count;
    windows->count = boxes.count ? WINDOW_COUNT : 0;
    for (size_t i = 0; i < windows->count; i++) {
        struct window *window = &windows->items[i];
        *window = (struct window){0};
        rtree_box_values(boxes.space,
                         rtree_entry_at(boxes, random_next(&random) % boxes.count)->box,
                         window->box);
        for (size_t low = 0; low < 2 * boxes.space.dimensions; low += 2) {
            double *range = window->box + low,
                   margin = (range[1] - range[0]) * MARGINS[i % COUNT_OF(MARGINS)];
            if (isfinite(margin)) range[0] -= margin, range[1] += margin;
            if (isunordered(range[0], range[1])) range[0] = range[1] = 0;
        }
    }
}

void windows_scan(struct windows *windows, struct rtree_entries cells, const double *cover) {
    size_t dimensions = cells.space.dimensions;
    for (struct window *window = windows->items; window < windows->items + windows->count;
         window++) {
        if (!box_meets(1, window->box, cover) || !box_meets(dimensions, window->box, cover))
            continue;
        for (size_t i = 0; i < cells.count; i++) {
            const struct rtree_entry *cell = rtree_entry_at(cells, i);
            double box[BOX_MAX_BOUNDS] = {0};
            rtree_box_values(cells.space, cell->box, box);
            if (!box_meets(dimensions, window->box, box)) continue;
            window->count++;
            window->digest += mix64(~(uint64_t)cell->key);
        }
    }
}

static struct statement prepare_query(const struct database *database,
                                      const struct rtree_table *index) {
    struct buffer conditions = {0};
    for (size_t i = 0; i < 2 * index->space.dimensions; i++)
        sql_append(&conditions, "%s t.\"%w\" %s ?%d", i ? " AND" : "", index->bounds[i],
                   i % 2 ? ">=" : "<=", (int)(i ^ 1) + 1);
    struct statement query = statement_prepare(database, "SELECT t.\"%w\" FROM \"%w\" AS t WHERE%s",
                                               index->key, index->name, buffer_string(&conditions));
    buffer_check(&conditions, &query.error);
    buffer_release(&conditions);
    return query;
}

static bool count_entry(void *context, const struct rtree_entry *entry, struct error *error) {
    struct window *found = context;
    (void)error;
    found->count++;
    found->digest += mix64(~(uint64_t)entry->key);
    return true;
}

static bool ask_sqlite(struct statement *query, size_t dimensions, const double *box,
                       struct window *found, struct error *error) {
    for (size_t i = 0; i < 2 * dimensions; i++) statement_bind(query, (int)i + 1, sql_real(box[i]));
    while (statement_next(query))
        count_entry(found, &(struct rtree_entry){statement_integer(query, 0)}, error);
    return statement_check(query, error);
}

bool check_windows(struct inspection *inspection, struct error *error) {
    const struct rtree_table *index = &inspection->layer->index;
    const struct windows *windows = &inspection->windows;
    const char *asked = index->is_geopoly ? "a search" : "SQLite";
    /* SQLite follows every path to a shared node, and there can be 51^40 of them. */
    if (inspection->findings->counts[FAULT_NODE_SHARED]) return true;

    struct statement query = index->is_geopoly
                                 ? (struct statement){0}
                                 : prepare_query(inspection->readers->databases, index);
    struct stored_tree tree = {0};
    bool ok =
        !index->is_geopoly || stored_tree_init(&tree, index, inspection->readers->databases, error);
    uint64_t asked_for = 0;
    for (size_t i = 0; ok && i < windows->count && asked_for < ROWS_ASKED_FOR; i++) {
        const struct window *window = &windows->items[i];
        struct window found = {0};
        ok = index->is_geopoly
                 ? rtree_search(&tree.store, window->box, 0, count_entry, &found, error)
                 : ask_sqlite(&query, index->space.dimensions, window->box, &found, error);
        if (ok && (found.count != window->count || found.digest != window->digest))
            findings_add(inspection->findings, FAULT_WINDOW,
                         "in the window %s %s finds %" PRIu64 " entries, and a full scan %" PRIu64
                         "%s",
                         box_text(index->space.dimensions, window->box).text, asked, found.count,
                         window->count, found.count == window->count ? " others" : "");
        asked_for += window->count;
        inspection->verdict->windows++;
    }
    stored_tree_release(&tree);
    if (statement_finish(&query, error) && ok) return true;
    if (error->kind == ERROR_DATA)
        findings_add(inspection->findings, FAULT_WINDOW, "%s cannot query the index: %s", asked,
                     error->message);
    return error->kind == ERROR_DATA;
}
