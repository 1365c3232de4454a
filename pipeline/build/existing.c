/* A table goes into a database that exists: beside the others, or in the place of one. */
#include <stdlib.h>

#include "pipeline/build/loading.h"
#include "pipeline/index/refresh.h"
#include "pipeline/layouts/gpkg.h"

bool check_table_is_free(const struct database *database, const char *name,
                         const struct build_options *options, struct error *error) {
    int64_t count;
    return options->replace || options->append || options->upsert ||
           (database_integer(database, &count, error,
                             "SELECT count(*) FROM sqlite_master WHERE type = 'table' AND (name = "
                             "%Q COLLATE NOCASE OR "
                             "(name = '%q_rtree' COLLATE NOCASE AND rootpage = 0))",
                             name, name) &&
            (!count ||
             fail_usage(error,
                        "'%s' exists, and has a table '%s'; say which: --replace, --append or "
                        "--upsert for that table, or --force for the whole file",
                        database->name, name)));
}

/* Sets `*layer` to the one of this very name, or to NULL. The parts of a layer are not tables to
 * write to. */
static bool find_layer(struct catalog *catalog, const struct database *database, const char *name,
                       struct layer **layer, struct error *error) {
    bool exists;
    for (size_t i = 0; i < catalog->layers.count; i++) {
        const struct layer *other = &catalog->layers.items[i];
        if (text_matches(span_of(name), other->name) || !other->index.name ||
            !text_starts_with(span_of(name), other->index.name))
            continue;
        struct span rest = span_after(span_of(name), strlen(other->index.name));
        if (!rest.size || text_among(rest, "_rowid _node _parent"))
            return fail_usage(
                error, "%s: '%s' belongs to the index of '%s'; choose another name with --table",
                database->name, name, other->name);
    }
    return (*layer = catalog_find(catalog, name)) ||
           (database_has_table(database, name, &exists, error) &&
            (!exists || catalog_choose(catalog, database, name, "--table", layer, error)));
}

struct fitting {
    const char *type, *name, *sql;
};

/* The user's own indexes and triggers on a table. */
struct fittings {
    LIST(struct fitting) list;
    struct pool pool;
};

static bool drop_layer(const struct layer *layer, const struct database *database,
                       struct fittings *kept, struct error *error) {
    if ((layer->layout->begin_edit && !layer->layout->begin_edit(layer, database, error)) ||
        (layer->index.name && !rtree_table_drop(layer->index.name, database, error)))
        return false;
    if (!layer->table || layer->index.is_geopoly) return true;
    if (layer->curve.bits &&
        !database_run(database, error, "DROP INDEX IF EXISTS \"%w_fid\"", layer->table))
        return false;

    struct statement rows = statement_prepare(
        database,
        "SELECT type, name, sql FROM sqlite_master WHERE type IN ('index', 'trigger') AND sql "
        "NOTNULL AND tbl_name = %Q COLLATE NOCASE ORDER BY rowid",
        layer->table);
    while (statement_next(&rows)) {
        const char *texts[3];
        for (int i = 0; i < 3; i++)
            texts[i] = pool_copy(&kept->pool, span_of(statement_text(&rows, i)));
        kept->pool.failed |=
            !list_push(&kept->list, (struct fitting){texts[0], texts[1], texts[2]});
    }
    return statement_finish(&rows, error) && pool_check(&kept->pool, error) &&
           database_run(database, error, "DROP TABLE \"%w\"", layer->table);
}

/* Only the first statement of each is run: a schema can hide others behind it. */
static bool restore(const struct fittings *kept, const struct database *database,
                    struct error *error) {
    /* Otherwise the name of a column that is gone would be taken for text. */
    sqlite3_db_config(database->handle, SQLITE_DBCONFIG_DQS_DDL, 0, NULL);
    for (size_t i = 0; i < kept->list.count; i++) {
        const struct fitting *fitting = &kept->list.items[i];
        struct statement create = statement_prepare(database, "%s", fitting->sql);
        statement_next(&create);
        if (statement_finish(&create, error)) continue;
        if (error->kind == ERROR_DATA)
            error_append(error, "; the %s '%s' does not fit the new table, so drop it first",
                         fitting->type, fitting->name);
        return false;
    }
    sqlite3_db_config(database->handle, SQLITE_DBCONFIG_DQS_DDL, 1, NULL);
    return true;
}

static bool choose_layout(const struct build_options *options, const struct database *database,
                          const struct layout **layout, struct error *error) {
    const struct layout_options *wanted = &options->layout_options;
    bool is_geopackage;
    if (!database_has_table(database, "gpkg_contents", &is_geopackage, error)) return false;
    bool follows_file =
        is_geopackage && !options->layout && !wanted->index_only && !wanted->int32 && !wanted->aux;
    return layout_find(follows_file ? GPKG_LAYOUT.name : options->layout, options->output, layout,
                       error);
}

static bool write_table(struct loading *loading, const struct layer *old,
                        const struct build_options *options, struct receipt *receipt,
                        struct error *error) {
    const struct database *database = &loading->sink->database;
    const struct layout *layout;
    struct fittings kept = {0};
    bool ok = choose_layout(options, database, &layout, error) &&
              (!old || drop_layer(old, database, &kept, error)) &&
              database_check_unused(database, receipt->table, error) &&
              layouts_forget(receipt->table, layout, database, error) &&
              loading_write_new(loading, layout, options, receipt, error) &&
              restore(&kept, database, error) &&
              refresh_statistics(database, &loading->plan.layer, error);
    free(kept.list.items);
    pool_release(&kept.pool);
    return ok;
}

bool loading_write_into(struct loading *loading, const struct build_options *options,
                        struct receipt *receipt, struct error *error) {
    const struct database *database = &loading->sink->database;
    struct catalog catalog = {0};
    struct layer *layer = NULL;
    bool ok = check_table_is_free(database, receipt->table, options, error) &&
              gpkg_supply_functions(database, error) && catalog_read(&catalog, database, error) &&
              find_layer(&catalog, database, receipt->table, &layer, error) &&
              (layer && !options->replace ? loading_append(loading, layer, options, receipt, error)
                                          : write_table(loading, layer, options, receipt, error));
    catalog_release(&catalog);
    return ok;
}
