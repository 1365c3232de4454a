/* Which layers `spx index` works on, and what their indexes are to be. */
#include "pipeline/index/index.h"
#include "pipeline/layouts/gpkg.h"
#include "pipeline/layouts/places.h"
#include "pipeline/layouts/rtree.h"

static bool names_columns(const struct index_options *options) {
    return options->x || options->y || options->box || options->geometry;
}

/* The only ordinary table that has the first of the named columns. */
static bool guess_table(const struct index_options *options, const struct database *database,
                        struct pool *pool, const char **table, struct error *error) {
    struct span list = span_of(options->geometry ? options->geometry
                               : options->box    ? options->box
                                                 : options->x),
                column;
    text_next_item(&list, ',', &column);
    const char *name = pool_copy(pool, text_trim(column));
    return database_text(
               database, pool, table, error,
               "SELECT min(t.name) FROM sqlite_master AS t, pragma_table_xinfo(t.name) AS c WHERE "
               "t.type = 'table' AND t.rootpage > 0 AND c.name = %Q COLLATE NOCASE "
               "GROUP BY NULL HAVING count(*) = 1",
               name) &&
           (*table ||
            fail_usage(error,
                       "%s: not just one table has a column '%s'; name the table with --table",
                       database->name, name));
}

static bool find_column(const struct layer *layer, struct attributes columns, struct span name,
                        const char **column, struct error *error) {
    const struct attribute *found = attributes_find(columns, text_trim(name));
    *column = found ? found->name : text_matches(text_trim(name), layer->key) ? layer->key : NULL;
    if (*column) return true;
    error_set(error, ERROR_USAGE, "the table '%s' has no column '%s'", layer->table,
              excerpt(name).text);
    for (size_t i = 0; i < columns.count; i++)
        error_append(error, "%s'%s'", i ? ", " : "; it has ",
                     excerpt(span_of(columns.items[i].name)).text);
    return false;
}

static bool locate(struct layer *layer, const struct index_options *options,
                   struct attributes columns, struct error *error) {
    if (options->geometry)
        return find_column(layer, columns, span_of(options->geometry), &layer->geometry, error);
    for (size_t i = 0; options->x && i < 4; i++)
        if (!find_column(layer, columns, span_of(i < MIN_Y ? options->x : options->y),
                         &layer->bounds[i], error))
            return false;
    if (options->x) return true;

    size_t count = 0;
    for (struct span list = span_of(options->box), name; text_next_item(&list, ',', &name); count++)
        if (count < BOX_MAX_BOUNDS &&
            !find_column(layer, columns, name, &layer->bounds[count], error))
            return false;
    return (count % 2 == 0 && count <= BOX_MAX_BOUNDS) ||
           fail_usage(error, "--box takes a minimum and a maximum for each of 1 to %d dimensions",
                      LIMIT_DIMENSIONS);
}

/* Makes a layer of an ordinary table, with a new index. */
static bool define(struct catalog *catalog, const char *table, const struct index_options *options,
                   const struct database *database, struct layer *layer, struct error *error) {
    struct pool *pool = &catalog->pool;
    struct attributes columns;
    *layer = layer_of_table(&TABLE_LAYOUT, NULL);
    if (!database_text(database, pool, &layer->table, error,
                       "SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage > 0 AND "
                       "name = %Q COLLATE NOCASE",
                       table))
        return false;
    if (!(layer->name = layer->table))
        return fail_usage(error, "'%s' has no ordinary table '%s'", database->name, table);
    if (!layer_find_key(layer, database, pool, error) || !layer_check_key(layer, database, error) ||
        !layer_read_attributes(layer, database, pool, &columns, error) ||
        !locate(layer, options, columns, error))
        return false;

    struct layer named = *layer;
    if (options->x) named.bounds[0] = NULL; /* which gives a point's index the usual names */
    layer->index = rtree_index_of(
        &named, (struct rtree_space){layer_dimensions(layer), options->layout_options.int32}, pool);
    return rtree_choose_aux(&layer->index, options->layout_options.aux, columns, pool, error);
}

static bool choose_by_columns(struct catalog *catalog, const struct index_options *options,
                              const struct database *database, const struct job *job,
                              struct layer *layer, struct error *error) {
    const char *table = options->table;
    if (!table && !guess_table(options, database, &catalog->pool, &table, error)) return false;
    const struct layer *known = catalog_find(catalog, table);
    if (known && known->geometry && known->layout != &TABLE_LAYOUT) {
        *layer = *known;
        return (options->geometry && text_matches(span_of(options->geometry), known->geometry) &&
                !options->layout_options.int32 && !options->layout_options.aux) ||
               fail_usage(error, "the layout of '%s' says how it is indexed; give only --table",
                          known->name);
    }
    if (!define(catalog, table, options, database, layer, error)) return false;
    if (text_among(span_of(layer->key), "rowid _rowid_ oid"))
        job_warn(job,
                 "'%s' has no INTEGER PRIMARY KEY, so VACUUM may renumber its rows; index it again "
                 "after that",
                 layer->name);
    return true;
}

static bool check_request(const struct index_options *options, struct error *error) {
    if (!options->x != !options->y) return fail_usage(error, "--x and --y go together");
    if (!!options->x + !!options->box + !!options->geometry > 1)
        return fail_usage(error, "give one of --x with --y, --box and --geometry");
    return names_columns(options) ||
           !(options->layout_options.int32 || options->layout_options.aux) ||
           fail_usage(error, "--int32 and --aux are for a new index of an ordinary table; give --x "
                             "and --y, --box or --geometry too");
}

/* False if the layer has nothing to index. */
static bool give_index(struct layer *layer, struct pool *pool) {
    size_t dimensions = layer->table ? layer_dimensions(layer) : layer->index.space.dimensions;
    if (!dimensions || layer->curve.bits) return dimensions > 0;
    if (layer->layout == &GPKG_LAYOUT)
        layer->index = gpkg_index_of(layer, pool);
    else if (!layer->index.name || layer->index.space.dimensions != dimensions)
        layer->index = rtree_index_of(layer, (struct rtree_space){dimensions, false}, pool);
    return true;
}

bool index_choose_layers(struct catalog *catalog, const struct index_options *options,
                         const struct database *database, const struct job *job,
                         struct error *error) {
    struct layer one, *found = &one;
    if (!check_request(options, error) || !catalog_read(catalog, database, error)) return false;
    if (names_columns(options) || options->table) {
        if (!(names_columns(options)
                  ? choose_by_columns(catalog, options, database, job, &one, error)
                  : catalog_choose(catalog, database, options->table, "--table", &found, error)))
            return false;
        one = *found;
        catalog->layers.count = 0;
        if (!list_push(&catalog->layers, one)) return fail_memory(error);
    }

    size_t kept = 0;
    for (size_t i = 0; i < catalog->layers.count; i++)
        if (give_index(&catalog->layers.items[i], &catalog->pool))
            catalog->layers.items[kept++] = catalog->layers.items[i];
    catalog->layers.count = kept;
    return pool_check(&catalog->pool, error) &&
           (kept || fail_usage(error,
                               "%s: there is no spatial table to index; for an ordinary one, give "
                               "--x and --y, --box or --geometry",
                               database->name));
}
