#include "pipeline/layouts/layout.h"

#include <stdlib.h>

/* They look for their layers in this order. The rtree layout takes every index that is left, and
 * the hilbert layout takes its own from among the rtree layout's tables. */
static const struct layout *const LAYOUTS[] = {&GPKG_LAYOUT, &GEOPOLY_LAYOUT, &TABLE_LAYOUT,
                                               &RTREE_LAYOUT, &HILBERT_LAYOUT};

bool layout_find(const char *name, const char *output, const struct layout **layout,
                 struct error *error) {
    if (!name)
        name = output && text_ends_with(span_of(output), ".gpkg") ? GPKG_LAYOUT.name
                                                                  : RTREE_LAYOUT.name;
    for (size_t i = 0; i < COUNT_OF(LAYOUTS); i++)
        if (LAYOUTS[i]->plan && strcmp(name, LAYOUTS[i]->name) == 0)
            return *layout = LAYOUTS[i], true;
    return fail_usage(error, "unknown layout '%s'", name);
}

static bool check_option(const struct layout *layout, const char *option, bool is_given,
                         struct error *error) {
    if (!is_given || text_among(span_of(option), layout->options)) return true;
    error_set(error, ERROR_USAGE, "the %s layout has no place for %s; it goes with", layout->name,
              option);
    for (size_t i = 0, listed = 0; i < COUNT_OF(LAYOUTS); i++)
        if (LAYOUTS[i]->plan && text_among(span_of(option), LAYOUTS[i]->options))
            error_append(error, "%s %s", listed++ ? " or" : " --layout", LAYOUTS[i]->name);
    return false;
}

bool layout_check(const struct layout *layout, const struct layout_options *options,
                  const char *name, struct error *error) {
    if (name && (!name[0] || utf8_prefix(span_of(name)) < strlen(name)))
        return fail_usage(error, "--table needs a name, in UTF-8");
    if (name && text_starts_with(span_of(name), "sqlite_"))
        return fail_usage(
            error, "SQLite keeps names like '%s' for itself; choose another with --table", name);
    if (name && layout->reserves(span_of(name)))
        return fail_usage(
            error, "the %s layout keeps names like '%s' for itself; choose another with --table",
            layout->name, name);
    return check_option(layout, "--index-only", options->index_only, error) &&
           check_option(layout, "--int32", options->int32, error) &&
           check_option(layout, "--aux", options->aux, error) &&
           check_option(layout, "--holes", options->holes, error) &&
           check_option(layout, "--cluster", options->cluster, error) &&
           check_option(layout, "--hilbert-bits", options->curve_bits, error) &&
           check_option(layout, "--hilbert-extent", options->curve_extent, error) &&
           check_option(layout, "--gpkg-version", options->gpkg_version, error);
}

bool layouts_forget(const char *name, const struct layout *successor,
                    const struct database *database, struct error *error) {
    for (size_t i = 0; i < COUNT_OF(LAYOUTS); i++)
        if (!LAYOUTS[i]->forget(name, successor, database, error)) return false;
    return true;
}

bool layout_unlist(const char *list, const char *column, const char *name,
                   const struct database *database, struct error *error) {
    bool exists;
    return database_has_table(database, list, &exists, error) &&
           (!exists || database_run(database, error, "DELETE FROM %s WHERE %s = %Q COLLATE NOCASE",
                                    list, column, name));
}

static bool read_indexes(struct catalog *catalog, const struct database *database,
                         struct error *error) {
    struct statement tables =
        statement_prepare(database, "SELECT name, sql FROM sqlite_master WHERE type = 'table' "
                                    "AND sql LIKE 'CREATE VIRTUAL TABLE%%' ORDER BY rowid");
    while (statement_next(&tables)) {
        struct rtree_table index;
        if (rtree_table_parse(statement_text(&tables, 0), statement_text(&tables, 1),
                              &catalog->pool, &index))
            catalog->pool.failed |= !list_push(&catalog->unclaimed, index);
    }
    return statement_finish(&tables, error);
}

bool catalog_read(struct catalog *catalog, const struct database *database, struct error *error) {
    if (!read_indexes(catalog, database, error)) return false;
    for (size_t i = 0; i < COUNT_OF(LAYOUTS); i++)
        if (!LAYOUTS[i]->discover(catalog, database, error)) return false;
    return pool_check(&catalog->pool, error);
}

void catalog_release(struct catalog *catalog) {
    free(catalog->layers.items);
    free(catalog->unclaimed.items);
    pool_release(&catalog->pool);
    *catalog = (struct catalog){0};
}

struct layer *catalog_find(const struct catalog *catalog, const char *name) {
    struct layer *by_index = NULL;
    for (size_t i = 0; i < catalog->layers.count; i++) {
        struct layer *layer = &catalog->layers.items[i];
        if (text_matches(span_of(name), layer->name)) return layer;
        if (layer->index.name && text_matches(span_of(name), layer->index.name)) by_index = layer;
    }
    return by_index;
}

static void append_layer_names(struct error *error, const struct catalog *catalog) {
    for (size_t i = 0; i < catalog->layers.count; i++)
        error_append(error, "%s'%s'", i ? ", " : "",
                     excerpt(span_of(catalog->layers.items[i].name)).text);
}

bool catalog_choose(struct catalog *catalog, const struct database *database, const char *name,
                    const char *option, struct layer **layer, struct error *error) {
    *layer = name                         ? catalog_find(catalog, name)
             : catalog->layers.count == 1 ? catalog->layers.items
                                          : NULL;
    if (name && !*layer) { /* an ordinary table is a layer only when it is asked for */
        const char *table;
        if (!database_text(database, &catalog->pool, &table, error,
                           "SELECT name FROM sqlite_master WHERE type = 'table' "
                           "AND rootpage > 0 AND name = %Q COLLATE NOCASE",
                           name) ||
            (table && !catalog_add(catalog, database, layer_of_table(&TABLE_LAYOUT, table), error)))
            return false;
        *layer = catalog_find(catalog, name);
    }
    if (*layer) return true;

    if (name)
        error_set(error, ERROR_USAGE, "'%s' has no table '%s'%s", database->name, name,
                  catalog->layers.count ? "; it has " : "");
    else if (catalog->layers.count)
        error_set(error, ERROR_USAGE, "'%s' has several tables; choose with %s among ",
                  database->name, option);
    else
        error_set(error, ERROR_DATA, "'%s' has no spatial table; name an ordinary one with %s",
                  database->name, option);
    append_layer_names(error, catalog);
    return false;
}

void catalog_claim(struct catalog *catalog, const char *index, struct layer *layer) {
    for (size_t i = 0; i < catalog->unclaimed.count; i++) {
        struct rtree_table *found = &catalog->unclaimed.items[i];
        if (!text_matches(span_of(index), found->name)) continue;
        layer->index = *found;
        memmove(found, found + 1, (--catalog->unclaimed.count - i) * sizeof *found);
        return;
    }
}

struct layer layer_of_table(const struct layout *layout, const char *table) {
    struct layer layer = {.layout = layout, .name = table, .table = table, .srs = SRS_OF_UNDEFINED};
    box_clear(LIMIT_DIMENSIONS, layer.extent);
    return layer;
}

bool catalog_add(struct catalog *catalog, const struct database *database, struct layer layer,
                 struct error *error) {
    return (!layer.table || layer.key || layer_find_key(&layer, database, &catalog->pool, error)) &&
           (list_push(&catalog->layers, layer) || fail_memory(error));
}
