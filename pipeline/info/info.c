#include "pipeline/info/info.h"

#include <stdlib.h>

#include "pipeline/dataset/fields.h"
#include "pipeline/layouts/places.h"
#include "pipeline/runtime/database_file.h"
#include "pipeline/runtime/receipt.h"
#include "pipeline/stream/reader.h"
#include "rtree/check.h"

static bool read_stream(struct input *input, struct job *job, struct info *info,
                        struct error *error) {
    struct dataset *dataset = info->dataset = dataset_new(job);
    struct trailer totals = {0};
    struct fields fields;
    info->is_stream = true;
    if (!dataset) return fail_memory(error);
    if (!stream_read(input, &dataset->consumer, job, &totals, error) ||
        !dataset_settle(dataset, error) ||
        !dataset_fields(dataset, (struct naming){"", NO_COLUMN, false}, &fields, error))
        return false;

    const struct contents *contents = &dataset->contents;
    struct table_info table = {
        .name = dataset->source.name,
        .rows = totals.rows,
        .rejected = totals.rejected,
        .geometry_type = contents->form == FORM_GEOMETRY
                             ? GEOMETRY_KINDS[geometry_type_of_all(contents->types)].name
                             : NULL,
        .dimensions = contents->dimensions,
        .srs = dataset->source.srs,
        .columns = {pool_array(&dataset->pool, fields.count, sizeof(struct attribute)),
                    fields.count},
    };
    memcpy(table.extent, contents->extent, sizeof table.extent);
    for (size_t i = 0; table.columns.items && i < fields.count; i++)
        table.columns.items[i] =
            (struct attribute){fields.items[i].name, fields.items[i].type_name};
    return (table.columns.items && list_push(&info->tables, table)) || fail_memory(error);
}

/* The root gives the depth, and an extent for a layer that stores none. */
static void read_root(struct span root, struct rtree_space space, struct table_info *table) {
    _Alignas(struct rtree_entry) char room[RTREE_MAX_NODE_SIZE];
    size_t count;
    if (root.size < RTREE_MIN_NODE_SIZE ||
        rtree_check_blob(space, root, root.size, &count) != RTREE_SOUND)
        return;
    struct rtree_entries cells = {space, room, count};
    table->tree.depth = rtree_node_depth(root);
    table->tree.capacity = rtree_node_capacity(space, root.size);
    if (!count || !box_is_empty(table->extent)) return;

    union rtree_bound cover[BOX_MAX_BOUNDS] = {0};
    rtree_node_decode(root, cells);
    rtree_box_cover(cells, cover);
    rtree_box_values(space, cover, table->extent);
}

static bool fail_damaged(const struct database *database, const char *index, struct error *error) {
    return fail_data(error, "%s: the index '%s' is damaged; 'spx verify' says how", database->name,
                     index);
}

static bool read_tree(const struct rtree_table *index, const struct database *database,
                      struct table_info *table, struct error *error) {
    const char *name = index->name;
    int64_t tables;
    if (!database_integer(
            database, &tables, error,
            "SELECT count(*) FROM sqlite_master WHERE type = 'table' AND rootpage > 0 AND "
            "name COLLATE NOCASE IN ('%q_node', '%q_rowid', '%q_parent')",
            name, name, name))
        return false;
    if (tables != 3) return fail_damaged(database, name, error);

    struct statement row = statement_prepare(
        database,
        "SELECT data, (SELECT count(*) FROM \"%w_rowid\"), (SELECT count(*) FROM \"%w_parent\"), "
        "(SELECT count(DISTINCT parentnode) FROM \"%w_parent\") FROM \"%w_node\" WHERE nodeno = 1",
        name, name, name, name);
    if (statement_next(&row)) {
        struct sql_value root = statement_value(&row, 0);
        if (root.type == SQL_BLOB) read_root(root.bytes, index->space, table);
        table->tree.entries = (uint64_t)statement_integer(&row, 1);
        table->tree.nodes = (uint64_t)statement_integer(&row, 2) + 1;
        table->tree.leaves = table->tree.nodes - (uint64_t)statement_integer(&row, 3);
    }
    return statement_finish(&row, error) &&
           (table->tree.capacity || fail_damaged(database, name, error));
}

static bool read_layer(const struct layer *layer, const struct database *database,
                       struct info *info, struct error *error) {
    struct table_info table = {.name = layer->name,
                               .layout = layer->layout->name,
                               .geometry_type = layer->geometry ? layer->geometry_type : NULL,
                               .dimensions = layer->index.name ? layer->index.space.dimensions
                                                               : layer_dimensions(layer),
                               .srs = layer->srs,
                               .index = layer->index.name,
                               .curve = layer->curve};
    int64_t rows = 0;
    memcpy(table.extent, layer->extent, sizeof table.extent);
    if ((layer->index.name && !read_tree(&layer->index, database, &table, error)) ||
        !layer_read_attributes(layer, database, &info->catalog.pool, &table.columns, error) ||
        (layer->table &&
         !database_integer(database, &rows, error, "SELECT count(*) FROM \"%w\"", layer->table)))
        return false;
    table.rows = layer->table ? (uint64_t)rows : table.tree.entries;
    return list_push(&info->tables, table) || fail_memory(error);
}

static bool read_layers(const struct database *database, const char *name, struct info *info,
                        struct error *error) {
    struct catalog *catalog = &info->catalog;
    struct layer *layer;
    if (!catalog_read(catalog, database, error)) return false;
    if (name || !catalog->layers.count)
        return catalog_choose(catalog, database, name, "--table", &layer, error) &&
               read_layer(layer, database, info, error);
    for (size_t i = 0; i < catalog->layers.count; i++)
        if (!read_layer(&catalog->layers.items[i], database, info, error)) return false;
    return true;
}

bool info_read(struct input *input, const char *table, struct job *job, struct info *info,
               struct error *error) {
    struct span head;
    if (!input_peek(input, DATABASE_MAGIC.size, &head, error)) return false;
    if (span_starts_with(head, STREAM_MAGIC) && table)
        return fail_usage(error,
                          "%s: --table chooses among a database's tables, and this is a stream",
                          input->name);
    if (span_starts_with(head, STREAM_MAGIC) || !head.size)
        return read_stream(input, job, info, error);
    if (receipt_starts(head)) return database_file_expect(input, error);
    if (!span_equals(head, DATABASE_MAGIC))
        return fail_data(error,
                         "%s: this is neither a database nor a stream; for another format, use "
                         "'spx ingest FILE | spx info'",
                         input->name);

    struct temporary copy = {0};
    struct readers readers = {0};
    const char *path;
    bool ok = database_file_of(input, job, &copy, &path, error) &&
              readers_open(&readers, path, input->name,
                           &(struct job){.threads = 1, .lock_timeout = job->lock_timeout}, error) &&
              read_layers(readers.databases, table, info, error);
    readers_close(&readers);
    temporary_release(&copy);
    return ok;
}

void info_release(struct info *info) {
    free(info->tables.items);
    catalog_release(&info->catalog);
    dataset_free(info->dataset);
}
