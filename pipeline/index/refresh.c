#include "pipeline/index/refresh.h"

#include "pipeline/layouts/places.h"
#include "pipeline/runtime/interrupt.h"
#include "pipeline/tree/stored.h"
#include "pipeline/tree/writer.h"

static bool run_for(struct statement *statement, struct keys keys, struct error *error) {
    for (size_t i = 0; i < (keys.items ? keys.count : 1); i++) {
        if (keys.items) statement_bind(statement, 1, sql_integer(keys.items[i]));
        statement_next(statement);
    }
    return statement_finish(statement, error);
}

/* Drops the rows of T_rowid that have no leaf, and copies auxiliary values to the others: for some
 * keys, or with no items for all. */
static bool settle_map(const struct database *database, const struct layer *layer, struct keys keys,
                       struct error *error) {
    const struct rtree_table *index = &layer->index;
    const char *which = keys.items ? "m.rowid = ?" : "1";
    struct attributes attributes = {0};
    struct pool pool = {0};
    struct buffer targets = {0}, sources = {0};
    if (index->is_geopoly) return true;
    struct statement prune = statement_prepare(
        database, "DELETE FROM \"%w_rowid\" AS m WHERE nodeno ISNULL AND %s", index->name, which);
    bool ok = run_for(&prune, keys, error) &&
              (!layer->table || layer_read_attributes(layer, database, &pool, &attributes, error));
    for (size_t i = 0; ok && i < index->aux_count; i++) {
        if (!attributes_find(attributes, span_of(index->aux[i].name))) continue;
        sql_append(&targets, "%sa%d", targets.size ? ", " : "", (int)i);
        sql_append(&sources, "%st.\"%w\"", sources.size ? ", " : "", index->aux[i].name);
    }
    if (ok && targets.size) {
        struct statement copy =
            statement_prepare(database,
                              "UPDATE \"%w_rowid\" AS m SET (%s) = (SELECT %s FROM \"%w\" AS t "
                              "WHERE t.\"%w\" = m.rowid) WHERE %s",
                              index->name, buffer_string(&targets), buffer_string(&sources),
                              layer->table, layer->key, which);
        ok = run_for(&copy, keys, error);
    }
    ok = buffer_check(&targets, error) && buffer_check(&sources, error) && ok;
    buffer_release(&targets);
    buffer_release(&sources);
    pool_release(&pool);
    return ok;
}

bool refresh_all(struct sink *sink, const struct layer *layer, const struct entry_source *entries,
                 struct job *job, uint64_t *digest, struct error *error) {
    const struct rtree_table *index = &layer->index;
    bool has_aux = index->aux_count > 0,
         may_have_strays = has_aux && layer->table && !index->is_geopoly;
    return (!may_have_strays ||
            database_run(&sink->database, error, "UPDATE \"%w_rowid\" SET nodeno = NULL",
                         index->name)) &&
           tree_write(sink,
                      (struct tree_order){.index = index, .entries = entries, .keeps_aux = has_aux},
                      job, digest, error) &&
           (!has_aux || settle_map(&sink->database, layer, (struct keys){0}, error));
}

static bool insert_row(struct stored_tree *tree, const struct place *place, struct error *error) {
    union rtree_cell cell = {.room = {0}};
    cell.entry.key = place->key;
    if (place->kind != PLACE_BOX) return true;
    return (rtree_box_around(tree->store.space, place->box, cell.entry.box) ||
            fail_beyond_int32(error, place->key, tree->store.space, place->box)) &&
           rtree_insert(&tree->store, &cell.entry, error);
}

static bool insert_rows(struct stored_tree *tree, const struct layer *layer, struct keys keys,
                        struct error *error) {
    struct statement row = places_prepare(layer, tree->database);
    struct place place = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < keys.count; i++) {
        statement_bind(&row, 1, sql_integer(keys.items[i]));
        statement_bind(&row, 2, sql_integer(keys.items[i]));
        ok = interrupt_check(error) &&
             (!statement_next(&row) ||
              (place_read_or_fail(layer, &row, &place, error) && insert_row(tree, &place, error)));
    }
    place_release(&place);
    return statement_finish(&row, error) && ok;
}

static bool insert_entries(struct stored_tree *tree, const struct entry_source *source,
                           struct error *error) {
    struct rtree_space space = tree->store.space;
    struct buffer room = {0};
    bool ok = true;
    for (uint64_t batch = 0; ok && batch < source->batch_count; batch++) {
        size_t count = source->batch_size(source->context, batch);
        struct rtree_entries entries = {
            space, buffer_resize(&room, count * rtree_entry_size(space)), count};
        ok = buffer_check(&room, error) && interrupt_check(error) &&
             source->load(source->context, (struct item){.number = batch}, entries, error);
        for (size_t i = 0; ok && i < count; i++)
            ok = rtree_insert(&tree->store, rtree_entry_at(entries, i), error);
    }
    buffer_release(&room);
    return ok;
}

bool refresh_some(const struct database *database, const struct layer *layer, struct keys keys,
                  const struct entry_source *entries, struct error *error) {
    struct stored_tree tree;
    if (!keys.count) return true;
    bool ok = stored_tree_init(&tree, &layer->index, database, error);
    for (size_t i = 0; ok && i < keys.count; i++)
        ok = interrupt_check(error) && stored_tree_remove(&tree, keys.items[i], error);
    ok = ok &&
         (entries ? insert_entries(&tree, entries, error) : insert_rows(&tree, layer, keys, error));
    stored_tree_release(&tree);
    return ok && settle_map(database, layer, keys, error);
}

bool refresh_statistics(const struct database *database, const struct layer *layer,
                        struct error *error) {
    bool has_statistics;
    if (!database_has_table(database, "sqlite_stat1", &has_statistics, error)) return false;
    for (size_t i = 0; has_statistics && layer->index.name && i < COUNT_OF(RTREE_SHADOWS); i++)
        if (!database_run(database, error, "ANALYZE main.\"%w_%s\"", layer->index.name,
                          RTREE_SHADOWS[i]))
            return false;
    return !has_statistics || !layer->table ||
           database_run(database, error, "ANALYZE main.\"%w\"", layer->table);
}
