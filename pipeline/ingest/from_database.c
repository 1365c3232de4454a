/* A layer of a GeoPackage, or of another layout. One thread reads rows from SQLite, and a chunk
 * holds their values packed. A row's key becomes the column fid, and so its key again. */
#include <stdlib.h>

#include "pipeline/ingest/reader.h"
#include "pipeline/layouts/features.h"
#include "pipeline/runtime/database_file.h"

struct database_source {
    struct feature_cursor cursor;
    struct temporary copy;
    struct database database;
    struct catalog catalog;
    struct feature_table features;
    bool has_ended;
};

struct database_scratch {
    struct sql_value stored[LIMIT_COLUMNS + 1];
    size_t indexes[LIMIT_COLUMNS + 1];
};

static bool open_database(struct reader *reader, struct error *error) {
    struct database_source *source = reader->state = separate_array(1, sizeof *source);
    struct layer *layer;
    const char *path;
    if (!source) return fail_memory(error);
    if (!database_file_of(&reader->input, reader->job, &source->copy, &path, error) ||
        !database_open(&source->database, path, DATABASE_READ, reader->job->lock_timeout, error))
        return false;
    source->database.name = reader->input.name;
    if (!database_run(&source->database, error, "BEGIN") ||
        !catalog_read(&source->catalog, &source->database, error) ||
        !catalog_choose(&source->catalog, &source->database, reader->options->layer, "--layer",
                        &layer, error) ||
        !feature_table_open(&source->features, layer, (struct feature_choice){0}, &source->database,
                            &reader->pool, error))
        return false;

    reader->unit = UNIT_KEY;
    reader->geometry_type = layer->index.is_geopoly ? "" : layer->geometry_type;
    reader->rules.form = source->features.form;
    reader->rules.dimensions = source->features.dimensions;
    reader->rules.checks_range = false;
    if (!reader->rules.srs_is_forced && layer->srs.id >= 0) reader->rules.srs = layer->srs;
    feature_cursor_init(&source->cursor, &source->features, &source->database);
    feature_cursor_seek(&source->cursor, ALL_ROWS);
    return feature_cursor_check(&source->cursor, error);
}

static bool take_rows(struct reader *reader, struct chunk *chunk, bool *ended,
                      struct error *error) {
    struct database_source *source = reader->state;
    *ended = source->has_ended;
    for (chunk->bytes.size = 0;
         chunk->bytes.size < CHUNK_BYTES && !chunk->bytes.failed && !source->has_ended;) {
        source->has_ended = !feature_cursor_next(&source->cursor);
        for (size_t i = 0; i < source->features.value_count && !source->has_ended; i++)
            sql_value_pack(&chunk->bytes, source->cursor.values[i]);
    }
    chunk->records = buffer_span(&chunk->bytes);
    return feature_cursor_check(&source->cursor, error) && buffer_check(&chunk->bytes, error);
}

static bool parse_row(const struct feature_table *features, struct database_scratch *scratch,
                      struct rows *rows) {
    double box[BOX_MAX_BOUNDS];
    bool has_box;
    for (size_t i = 0; i < features->column_count; i++) {
        struct value value = value_of_sql(scratch->stored[i], features->types[i]);
        if (value.kind == VALUE_TEXT && utf8_prefix(value.text) < value.text.size)
            return fail_data(&rows->problem, "the text in column '%s' is not UTF-8",
                             features->columns[i].name.data);
        if (!rows_put_value(rows, scratch->indexes[i], &value)) return false;
    }
    if (features->form != FORM_GEOMETRY)
        return feature_box(features, scratch->stored, box, &has_box, &rows->problem) &&
               rows_end_box(rows, has_box ? box : NULL, false);
    return feature_geometry(features, scratch->stored, &rows->geometry, &rows->problem) &&
           rows_end_geometry(rows, false);
}

static void parse_rows(const struct reader *reader, struct chunk *chunk) {
    const struct feature_table *features =
        &((const struct database_source *)reader->state)->features;
    struct database_scratch *scratch = chunk->scratch;
    struct rows *rows = &chunk->rows;
    rows->is_binary = true;
    for (size_t i = 0; i < features->column_count; i++)
        if (!rows_add_column(rows, features->columns[i], &scratch->indexes[i])) return;

    for (const char *at = chunk->records.data; at < span_end(chunk->records);) {
        for (size_t i = 0; i < features->value_count; i++)
            scratch->stored[i] = sql_value_unpack(&at);
        const struct sql_value *last = &scratch->stored[features->value_count - 1];
        rows_begin(rows, last->type == SQL_BLOB ? last->bytes : SPAN(""));
        rows->place.offset = scratch->stored[0].integer;
        if (!parse_row(features, scratch, rows) && !rows_reject(rows)) return;
    }
}

static void close_database(struct reader *reader) {
    struct database_source *source = reader->state;
    if (!source) return;
    feature_cursor_release(&source->cursor);
    database_close(&source->database);
    catalog_release(&source->catalog);
    temporary_release(&source->copy);
    free(source);
}

const struct input_format DATABASE_FORMAT = {
    .name = "a database",
    .open = open_database,
    .take = take_rows,
    .parse = parse_rows,
    .close = close_database,
    .scratch_size = sizeof(struct database_scratch),
};
