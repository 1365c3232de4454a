/* Adds rows to a layer that exists, or updates it by key.
 *
 * The rows go in through SQL, so the user's constraints hold and their triggers run. The index is
 * then made to follow whatever rows have changed, by whichever cause. */

#include <stdlib.h>

#include "pipeline/build/append_keys.h"
#include "pipeline/index/leaves.h"
#include "pipeline/index/refresh.h"
#include "pipeline/layouts/places.h"
#include "pipeline/tree/stored.h"
#include "pipeline/tree/survey.h"

/* Inserting an entry costs about as much as packing this many. */
enum { INSERT_COST = 24 };

struct appending {
    struct loading *loading;
    struct layer *layer;
    const struct database *database;
    bool upserts;
    const char *table; /* that takes the rows */
    int64_t last_old_row;

    LIST(int64_t) changed; /* rows, until they are too many to be worth listing */
    size_t most_changed;
    bool repacks;
    bool lost_count; /* memory ran out */
};

static void note_change(void *context, int operation, const char *schema, const char *table,
                        sqlite3_int64 row) {
    struct appending *appending = context;
    (void)operation;
    if (appending->repacks || strcmp(schema, "main") != 0 ||
        sqlite3_stricmp(table, appending->table) != 0)
        return;
    appending->repacks = appending->changed.count == appending->most_changed;
    appending->lost_count |= !list_push(&appending->changed, row);
}

static struct keys changed_rows(struct appending *appending) {
    return (struct keys){appending->changed.items,
                         sort_distinct(appending->changed.items, appending->changed.count)};
}

static bool check_options(const struct layer *layer, const struct build_options *options,
                          struct error *error) {
    const struct layout_options *wanted = &options->layout_options;
    const char *misfit = options->layout && strcmp(options->layout, layer->layout->name) != 0
                             ? "--layout"
                         : wanted->index_only && layer->table           ? "--index-only"
                         : wanted->int32 && !layer->index.space.integer ? "--int32"
                         : wanted->cluster && layer->curve.bits         ? "--cluster"
                                                                        : NULL;
    for (struct span names = span_of(wanted->aux ? wanted->aux : ""), name;
         wanted->aux && text_next_item(&names, ',', &name);)
        if (!attributes_find((struct attributes){layer->index.aux, layer->index.aux_count},
                             text_trim(name)))
            misfit = "--aux";
    if (misfit)
        return fail_usage(
            error,
            "'%s' is in the %s layout, and not as %s has it; leave that out, or use --replace",
            layer->name, layer->layout->name, misfit);
    return !layer->index.is_geopoly || layer->feature ||
           fail_data(error, "cannot add to '%s': its first columns are not feature and part",
                     layer->name);
}

static bool check_index(const struct layer *layer, const struct database *database,
                        struct error *error) {
    bool is_sound = true;
    for (size_t i = 0; is_sound && layer->index.name && i < COUNT_OF(RTREE_SHADOWS); i++)
        if (!rtree_table_has_shadow(&layer->index, RTREE_SHADOWS[i], database, &is_sound, error))
            return false;
    return is_sound || fail_data(error, "%s: the index of '%s' is damaged; try 'spx index' first",
                                 database->name, layer->name);
}

/* The column that takes a field, which in a shadow table goes by its number. */
static void put_column(const struct layer *layer, const char *name, struct buffer *sql) {
    const struct rtree_table *index = &layer->index;
    if (layer->table && !index->is_geopoly)
        sql_append(sql, "\"%w\"", name);
    else
        sql_append(sql, "a%d",
                   (int)(attributes_find((struct attributes){index->aux, index->aux_count},
                                         span_of(name)) -
                         index->aux));
}

static bool is_given(const struct appending *appending, const char *column) {
    const struct fields *fields = &appending->loading->fields;
    const char *geometry = appending->loading->plan.layer.geometry;
    for (size_t i = 0; i < fields->count; i++)
        if (text_matches(span_of(fields->items[i].name), column)) return true;
    return geometry && text_matches(span_of(geometry), column);
}

/* SQLite tests NOT NULL before it finds that a key is taken. So a row that is to be updated brings
 * along its own values of the required columns that the input lacks. */
static bool put_required(const struct appending *appending, const char *key, struct buffer *columns,
                         struct buffer *values, struct error *error) {
    struct statement required = statement_prepare(
        appending->database,
        "SELECT name FROM pragma_table_info(%Q) WHERE \"notnull\" AND dflt_value ISNULL AND NOT pk "
        "AND name != %Q COLLATE NOCASE",
        appending->table, key);
    while (statement_next(&required)) {
        const char *name = statement_text(&required, 0);
        if (is_given(appending, name)) continue;
        sql_append(columns, ", \"%w\"", name);
        sql_append(values, ", (SELECT \"%w\" FROM main.\"%w\" WHERE \"%w\" = ?1)", name,
                   appending->table, key);
    }
    return statement_finish(&required, error);
}

static void put_on_conflict(const struct appending *appending, const char *key, const char *columns,
                            const char *values, struct buffer *sql) {
    if (!appending->layer->table)
        sql_append(sql, " ON CONFLICT DO UPDATE SET (nodeno%s) = (%s%s)", columns,
                   appending->repacks ? "NULL" : "nodeno", values);
    else if (columns[0] && values[0])
        sql_append(sql, " ON CONFLICT (\"%w\") DO UPDATE SET (%s) = (%s)", key, columns + 1,
                   values + 1);
    else
        sql_append(sql, " ON CONFLICT (\"%w\") DO NOTHING", key);
}

/* Its parameters are the key, the geometry or geopoly's own three columns, and the fields. */
static bool put_insert(const struct appending *appending, struct buffer *sql, struct error *error) {
    const struct layer *layer = appending->layer;
    const struct fields *fields = &appending->loading->fields;
    const char *key = layer->curve.bits ? layer->feature
                      : layer->table    ? layer->key
                                        : "rowid",
               *geometry = appending->loading->plan.layer.geometry;
    size_t own = layer->index.is_geopoly ? GEOPOLY_OWN_COLUMNS : geometry != NULL;
    struct buffer columns = {0}, values = {0}, ending = {0};
    for (size_t i = 0; i < own + fields->count; i++) {
        buffer_put_string(&columns, ", ");
        put_column(layer,
                   i >= own                  ? fields->items[i - own].name
                   : layer->index.is_geopoly ? layer->index.aux[i].name
                                             : geometry,
                   &columns);
        sql_append(&values, ", ?%d", (int)i + 2);
    }
    bool updates = appending->upserts && !layer->index.is_geopoly;
    if (updates)
        put_on_conflict(appending, key, buffer_string(&columns), buffer_string(&values), &ending);
    bool ok = !updates || put_required(appending, key, &columns, &values, error);
    sql_append(sql, "INSERT OR ABORT INTO main.\"%w\" (\"%w\"%s) VALUES (%s%s)%s", appending->table,
               key, buffer_string(&columns), layer->index.is_geopoly ? "NULL" : "?1",
               buffer_string(&values), buffer_string(&ending));
    sql->failed |= columns.failed || values.failed || ending.failed;
    buffer_release(&columns);
    buffer_release(&values);
    buffer_release(&ending);
    return ok;
}

/* A feature's new parts take the values of its old ones in the columns that the input lacks. */
static bool carry_over(const struct appending *appending, struct error *error) {
    const struct rtree_table *index = &appending->layer->index;
    struct buffer columns = {0};
    for (size_t i = GEOPOLY_OWN_COLUMNS; i < index->aux_count; i++)
        if (!is_given(appending, index->aux[i].name))
            sql_append(&columns, "%sa%d", columns.size ? ", " : "", (int)i);
    const char *list = buffer_string(&columns);
    bool ok = buffer_check(&columns, error) &&
              (!columns.size ||
               database_run(appending->database, error,
                            "UPDATE temp.spx_keys SET old_row = o.rowid FROM \"%w\" AS o WHERE "
                            "o.rowid <= %lld AND o.a1 = key;"
                            "UPDATE \"%w\" AS n SET (%s) = (SELECT %s FROM temp.spx_keys, \"%w\" "
                            "AS o WHERE key = n.a1 AND o.rowid = old_row) WHERE n.rowid > %lld",
                            appending->table, (long long)appending->last_old_row, appending->table,
                            list, list, appending->table, (long long)appending->last_old_row));
    buffer_release(&columns);
    return ok;
}

#define OLD_PARTS "FROM \"%w\" WHERE rowid <= %lld AND a1 IN (SELECT key FROM temp.spx_keys)"

/* A geopoly table keeps a row's leaf in the row, which must therefore leave the tree before it
 * goes. */
static bool drop_old_parts(const struct appending *appending, struct error *error) {
    struct stored_tree tree = {0};
    struct statement old = statement_prepare(appending->database, "SELECT rowid " OLD_PARTS,
                                             appending->table, (long long)appending->last_old_row);
    bool ok = carry_over(appending, error) &&
              stored_tree_init(&tree, &appending->layer->index, appending->database, error);
    while (ok && !appending->repacks && statement_next(&old))
        ok = stored_tree_remove(&tree, statement_integer(&old, 0), error);
    stored_tree_release(&tree);
    return statement_finish(&old, error) && ok &&
           database_run(appending->database, error, "DELETE " OLD_PARTS, appending->table,
                        (long long)appending->last_old_row);
}

static bool write_rows(struct appending *appending, struct error *error) {
    struct loading *loading = appending->loading;
    const struct layer *layer = appending->layer;
    struct layer *planned = &loading->plan.layer;
    struct buffer insert = {0};
    *planned = *layer;
    planned->table = appending->table;
    if (loading->plan.contents.form == FORM_PLAIN)
        planned->geometry = NULL; /* so an upsert leaves it alone */
    bool ok = put_insert(appending, &insert, error);

    const char *sql = buffer_string(&insert);
    database_trust(appending->database);
    sqlite3_update_hook(appending->database->handle, note_change, appending);
    ok =
        ok && buffer_check(&insert, error) &&
        (layer->index.is_geopoly ? loading_add_parts : loading_write_features)(loading, sql, error);
    sqlite3_update_hook(appending->database->handle, NULL, NULL);
    buffer_release(&insert);
    return ok && (!appending->lost_count || fail_memory(error)) &&
           (!layer->index.is_geopoly || !appending->upserts || drop_old_parts(appending, error));
}

/* Leaves the extent in `survey` as it is unless the rows had to be read. */
static bool update_index(struct appending *appending, struct survey *survey, uint64_t *digest,
                         struct error *error) {
    const struct layer *layer = appending->layer;
    struct loading *loading = appending->loading;
    struct job *job = loading->dataset->job;
    struct entry_store entries = {0};
    struct readers readers;
    readers_borrow(&readers, &loading->sink->database, job);
    /* An update can shrink the extent, and only a GeoPackage keeps one. */
    bool needs_extent = layer->layout == &GPKG_LAYOUT && layer->geometry &&
                        (appending->upserts || box_is_empty(layer->extent));
    if (!layer->index.name)
        return !needs_extent || survey_rows(&readers, layer, NULL, survey, error);

    job_detail(job, appending->repacks ? "the batch is large, so the tree is packed anew"
                                       : "the batch is small, so it is inserted into the tree");
    bool ok = entry_store_init(&entries, layer->index.space, job, error) &&
              (layer->table || loading_find_boxes(loading, &entries, error));
    if (appending->repacks)
        ok = ok &&
             (layer->table
                  ? survey_rows(&readers, layer, &entries, survey, error)
                  : leaves_read(&layer->index,
                                appending->upserts ? LEAVES_STILL_MAPPED : LEAVES_AS_THEY_ARE,
                                appending->database, &entries, error)) &&
             refresh_all(loading->sink, layer, &entries.source, job, digest, error);
    else
        ok = ok &&
             refresh_some(appending->database, layer, changed_rows(appending),
                          layer->table ? NULL : &entries.source, error) &&
             leaves_digest(&layer->index, appending->database, digest, error) &&
             (!needs_extent || survey_rows(&readers, layer, NULL, survey, error));
    entry_store_release(&entries);
    return ok;
}

static bool digest_points(const struct layer *layer, const struct database *database,
                          uint64_t *digest, struct error *error) {
    struct statement rows =
        statement_prepare(database, "SELECT fid, geom FROM \"%w\" WHERE h NOTNULL", layer->table);
    struct place place = {0};
    bool ok = true;
    while (ok && statement_next(&rows))
        if ((ok = place_read_or_fail(layer, &rows, &place, error)))
            *digest += rtree_digest_of_box(place.key, place.box);
    place_release(&place);
    return statement_finish(&rows, error) && ok;
}

static bool count_rows(const struct appending *appending, uint64_t *rows, struct error *error) {
    int64_t count;
    bool ok = database_integer(appending->database, &count, error, "SELECT count(*) FROM \"%w\"",
                               appending->table);
    *rows = (uint64_t)count;
    return ok;
}

/* SQLite reports a change by its rowid, and not at all in a table without one. */
static bool can_follow_changes(const struct appending *appending, bool *can, struct error *error) {
    int64_t has_other_key;
    bool ok = database_integer(appending->database, &has_other_key, error,
                               "SELECT 1 FROM pragma_index_list(%Q) WHERE origin = 'pk'",
                               appending->table);
    *can = !has_other_key;
    return ok;
}

static bool choose_way(struct appending *appending, struct error *error) {
    const struct dataset *dataset = appending->loading->dataset;
    uint64_t rows;
    bool can_follow;
    if (!count_rows(appending, &rows, error) || !can_follow_changes(appending, &can_follow, error))
        return false;
    appending->most_changed = MIN(rows / INSERT_COST, dataset->job->memory / 8 / sizeof(int64_t));
    appending->repacks = !can_follow || dataset->contents.rows > appending->most_changed;
    /* The statement for an index alone depends on the choice, which therefore must stand. */
    if (!appending->layer->table) appending->most_changed = SIZE_MAX;
    return !appending->layer->index.is_geopoly ||
           database_integer(appending->database, &appending->last_old_row, error,
                            "SELECT max(rowid) FROM \"%w\"", appending->table);
}

bool loading_append(struct loading *loading, struct layer *layer,
                    const struct build_options *options, struct receipt *receipt,
                    struct error *error) {
    const struct layout *layout = layer->layout;
    const struct database *database = &loading->sink->database;
    const struct contents *contents = &loading->dataset->contents;
    struct appending appending = {.loading = loading,
                                  .layer = layer,
                                  .database = database,
                                  .upserts = options->upsert,
                                  .table = key_column_of(layer, &loading->dataset->pool).table};
    struct survey survey = {0};
    memcpy(survey.extent, layer->extent, sizeof survey.extent);
    box_extend(contents->dimensions, survey.extent, contents->extent);

    bool ok = check_options(layer, options, error) && check_index(layer, database, error) &&
              (!layer->table || layer_check_key(layer, database, error)) &&
              append_settle_keys(loading, layer, options, error) &&
              loading_describe(loading, layout, options, error) &&
              loading_fit(loading, layer, error) && choose_way(&appending, error) &&
              (!layout->begin_edit || layout->begin_edit(layer, database, error)) &&
              write_rows(&appending, error) &&
              update_index(&appending, &survey, &receipt->digest, error) &&
              count_rows(&appending, &receipt->rows, error);
    if (ok && !layer->table) warn_of_unplaced(loading);
    free(appending.changed.items);

    struct totals totals = {
        receipt->rows, {0}, contents->member_types, options->layout_options.timestamp};
    memcpy(totals.extent, survey.extent, sizeof totals.extent);
    return ok && (!layout->end_edit || layout->end_edit(layer, &totals, database, error)) &&
           (!layer->curve.bits || digest_points(layer, database, &receipt->digest, error)) &&
           refresh_statistics(database, layer, error);
}
