/* GeoJSON. Each block has the columns that its own features bring. */
#include <stdlib.h>

#include "formats/geojson/feature.h"
#include "formats/geojson/split.h"
#include "pipeline/ingest/reader.h"

struct geojson_file {
    struct geojson_splitter splitter;
    uint64_t features;
};

struct geojson_scratch {
    struct geojson_pieces pieces;
    struct geojson_feature_reader reader;
    struct rows *rows;

    /* To tell a name that comes twice in one feature: by column, the last feature that had it. */
    struct {
        uint64_t feature;
        uint16_t times;
    } uses[LIMIT_COLUMNS];
    size_t expected; /* features tend to list their properties in one order */
};

static bool open_geojson(struct reader *reader, struct error *error) {
    reader->state = pool_array(&reader->pool, 1, sizeof(struct geojson_file));
    reader->is_geographic = reader->rules.srs_may_follow = true;
    return pool_check(&reader->pool, error);
}

static size_t cut_geojson(struct reader *reader, struct chunk *chunk, struct span bytes,
                          bool is_last) {
    struct geojson_file *file = reader->state;
    struct geojson_pieces *pieces = &((struct geojson_scratch *)chunk->scratch)->pieces;
    struct error damage;
    if (!geojson_split(&file->splitter, bytes, is_last, pieces, &damage)) chunk->damage = damage;
    chunk->damage_offset = pieces->used;
    chunk->first_record = file->features;
    file->features += pieces->features.count;
    reader->late_srid = file->splitter.srid;
    if (file->splitter.foreign_member.data && !reader->foreign_member.text[0])
        reader->foreign_member = excerpt(file->splitter.foreign_member);
    file->splitter.foreign_member = (struct span){0};
    return pieces->used;
}

static bool take_geojson(struct reader *reader, struct chunk *chunk, bool *ended,
                         struct error *error) {
    return reader_take_bytes(reader, chunk, cut_geojson, ended, error);
}

static bool find_column(struct geojson_scratch *scratch, struct span name, uint16_t ordinal,
                        size_t *index) {
    const struct column_set *columns = &scratch->rows->block.columns;
    const struct column *expected = &columns->items[ *index = scratch->expected];
    if (*index < columns->count && expected->ordinal == ordinal &&
        span_equals(expected->name, name))
        return true;
    if ((*index = column_set_find(columns, name, ordinal)) != NO_COLUMN) return true;
    if (!rows_add_column(scratch->rows, (struct column){.name = name, .ordinal = ordinal}, index))
        return false;
    if (*index != NO_COLUMN) scratch->uses[*index].feature = 0;
    return true;
}

static bool put_property(void *context, struct span name, bool is_own_id, const struct value *value,
                         struct error *error) {
    struct geojson_scratch *scratch = context;
    uint64_t feature = scratch->rows->place.feature;
    size_t index;
    (void)error; /* it is the rows' problem */
    if (!find_column(scratch, name, is_own_id ? ORDINAL_OWN_ID : 1, &index)) return false;
    if (index == NO_COLUMN) return true;

    uint16_t times = scratch->uses[index].feature == feature ? scratch->uses[index].times + 1 : 1;
    scratch->uses[index].feature = feature;
    scratch->uses[index].times = times;
    if (times > 1 && !find_column(scratch, name, times, &index)) return false;
    scratch->expected = index + 1;
    return rows_put_value(scratch->rows, index, value);
}

static bool parse_feature(struct geojson_scratch *scratch, struct rows *rows) {
    struct geojson_feature_reader *reader = &scratch->reader;
    scratch->expected = 0;
    if (!geojson_read_feature(reader, rows->text, &rows->geometry, &rows->problem)) {
        rows->at = MIN(reader->failed_at, span_end(text_trim(rows->text)));
        return false;
    }
    if (!rows_end_geometry(rows, true)) return false;
    if (reader->had_non_finite) rows_notice(rows, NOTICE_NON_FINITE, SPAN(""));
    if (reader->foreign_member.size)
        rows_notice(rows, NOTICE_FOREIGN_MEMBER, reader->foreign_member);
    return true;
}

static void parse_geojson(const struct reader *reader, struct chunk *chunk) {
    struct geojson_scratch *scratch = chunk->scratch;
    struct rows *rows = scratch->rows = &chunk->rows;
    (void)reader;
    scratch->reader.on_property = put_property;
    scratch->reader.context = scratch;
    for (size_t i = 0; i < scratch->pieces.features.count; i++) {
        rows_begin(rows, scratch->pieces.features.items[i]);
        scratch->reader.padding =
            (size_t)(span_end(buffer_span(&chunk->bytes)) - span_end(rows->text));
        rows->place.feature = chunk->first_record + i + 1;
        if (!parse_feature(scratch, rows) && !rows_reject(rows)) return;
    }
    rows->place.feature = 0;
}

static void release_scratch(void *memory) {
    struct geojson_scratch *scratch = memory;
    free(scratch->pieces.features.items);
    geojson_feature_reader_release(&scratch->reader);
}

const struct input_format GEOJSON_FORMAT = {
    .name = "GeoJSON",
    .open = open_geojson,
    .take = take_geojson,
    .parse = parse_geojson,
    .scratch_size = sizeof(struct geojson_scratch),
    .release_scratch = release_scratch,
};
