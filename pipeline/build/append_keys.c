#include "pipeline/build/append_keys.h"

#include <inttypes.h>

#include "pipeline/runtime/interrupt.h"

struct key_column key_column_of(const struct layer *layer, struct pool *pool) {
    if (!layer->table)
        return (struct key_column){pool_printf(pool, "%s_rowid", layer->index.name), "rowid"};
    return (struct key_column){layer->table, layer->feature ? layer->feature : layer->key};
}

/* The column that gives the new rows their keys may be a mere attribute of the old ones. */
static bool is_keyed_alike(struct loading *loading, const struct layer *layer,
                           struct key_column stored, bool *is_alike, struct error *error) {
    const struct database *database = &loading->sink->database;
    struct dataset *dataset = loading->dataset;
    struct attributes attributes = {0};
    int64_t differs = 0;
    if (layer->table && !layer_read_attributes(layer, database, &dataset->pool, &attributes, error))
        return false;
    const struct attribute *twin =
        attributes_find(attributes, dataset->columns.items[dataset->key_column].name);
    const char *name = !twin ? NULL
                       : layer->index.is_geopoly
                           ? pool_printf(&dataset->pool, "a%td", twin - layer->index.aux)
                           : twin->name;
    bool ok = pool_check(&dataset->pool, error) &&
              (!name || database_integer(database, &differs, error,
                                         "SELECT 1 FROM \"%w\" AS t WHERE t.\"%w\" != t.\"%w\"",
                                         stored.table, name, stored.column));
    *is_alike = !differs;
    return ok;
}

static bool list_keys(const struct loading *loading, struct error *error) {
    const struct database *database = &loading->sink->database;
    const struct dataset *dataset = loading->dataset;
    if (!database_run(database, error,
                      "CREATE TEMP TABLE spx_keys (key INTEGER PRIMARY KEY, old_row)"))
        return false;
    struct statement insert =
        statement_prepare(database, "INSERT INTO temp.spx_keys (key) VALUES (?)");
    bool ok = true;
    for (size_t i = 0; ok && i < dataset->blocks.count; i++) {
        const struct stored_block *block = &dataset->blocks.items[i];
        const int64_t *keys;
        ok = interrupt_check(error) &&
             dataset_block_keys(dataset, dataset->hands, block, &keys, error);
        for (size_t k = 0; ok && k < block->row_count; k++) {
            statement_bind(&insert, 1, sql_integer(keys[k]));
            statement_next(&insert);
        }
    }
    return statement_finish(&insert, error) && ok;
}

static bool check_new(const struct loading *loading, const struct layer *layer,
                      struct key_column stored, struct error *error) {
    const struct database *database = &loading->sink->database;
    struct statement clash = statement_prepare(
        database,
        "SELECT t.\"%w\" FROM main.\"%w\" AS t WHERE t.\"%w\" IN (SELECT key FROM temp.spx_keys)",
        stored.column, stored.table, stored.column);
    if (statement_next(&clash))
        error_set(&clash.error, ERROR_DATA,
                  "%s: '%s' has the key %" PRId64
                  " already; --upsert updates such rows, and --id none numbers them anew",
                  database->name, layer->name, statement_integer(&clash, 0));
    return statement_finish(&clash, error);
}

bool append_settle_keys(struct loading *loading, const struct layer *layer,
                        const struct build_options *options, struct error *error) {
    const struct database *database = &loading->sink->database;
    struct dataset *dataset = loading->dataset;
    struct key_column stored = key_column_of(layer, &dataset->pool);
    int64_t highest;
    bool is_alike = true;
    if (!pool_check(&dataset->pool, error) ||
        !database_integer(database, &highest, error, "SELECT max(t.\"%w\") FROM \"%w\" AS t",
                          stored.column, stored.table) ||
        (dataset->key_column != NO_COLUMN &&
         !is_keyed_alike(loading, layer, stored, &is_alike, error)))
        return false;
    if (!is_alike) {
        struct excerpt name = excerpt(dataset->columns.items[dataset->key_column].name);
        if (options->upsert || options->id)
            return fail_data(error, "%s: '%s' is the key of the new rows, but not of those in '%s'",
                             database->name, name.text, layer->name);
        job_detail(dataset->job, "'%s' is not the key of '%s', so the rows are numbered", name.text,
                   layer->name);
        dataset->key_column = NO_COLUMN;
    }

    if (options->upsert) return !layer->index.is_geopoly || list_keys(loading, error);
    if (dataset->key_column == NO_COLUMN)
        return highest < INT64_MAX
                   ? dataset_number_from(dataset, highest + 1, error)
                   : fail_data(error, "%s: '%s' has no keys left to number rows with",
                               database->name, layer->name);
    return dataset->lowest_key > highest ||
           (list_keys(loading, error) && check_new(loading, layer, stored, error));
}
