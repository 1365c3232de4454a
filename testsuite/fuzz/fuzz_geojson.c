/* Cutting GeoJSON into features, and reading each. The first byte chooses the cuts. */
#include <stdlib.h>

#include "formats/geojson/feature.h"
#include "formats/geojson/split.h"
#include "formats/stream/frame.h"
#include "testsuite/fuzz/geometry_laws.h"

static void require_same_through_json(const struct value *value) {
    struct buffer text = {0}, room = {0};
    struct error error;
    if (value->kind == VALUE_JSON)
        json_put_compact(&text, value->text);
    else
        json_put_string(&text, value->text);
    struct json json = json_over(exact_copy(buffer_span(&text)), &error);
    if (value->kind == VALUE_JSON)
        json_skip(&json);
    else
        require(span_equals(json_string_into(&json, &room), value->text));
    require(!json.failed_at && json.at == json.end);
    buffer_release(&text);
    buffer_release(&room);
}

static bool check_property(void *context, struct span name, bool is_own_id,
                           const struct value *value, struct error *error) {
    (void)context, (void)is_own_id, (void)error;
    require(utf8_prefix(name) == name.size);
    if (value->kind == VALUE_TEXT || value->kind == VALUE_JSON) require_same_through_json(value);
    if (value_is_number(value)) require(!isnan(value_to_double(value)));
    return true;
}

static bool read_feature(struct span text, struct geometry_builder *builder, struct error *error) {
    struct geojson_feature_reader reader = {.on_property = check_property};
    bool ok = geojson_read_feature(&reader, text, builder, error);
    require(ok || (text.data <= reader.failed_at && reader.failed_at <= span_end(text)));
    geojson_feature_reader_release(&reader);
    return ok;
}

/* Lists the features, and then the reference system or the place of the failure. */
static void split(struct span text, size_t step, struct buffer *list) {
    struct geojson_splitter splitter = {0};
    struct geojson_pieces pieces = {0};
    struct error error = {0};
    size_t used = 0;
    bool ok = true, is_last = false;
    for (size_t seen = step; ok && !is_last; seen += step, used += pieces.used) {
        is_last = seen > text.size;
        struct span chunk =
            exact_copy(span_between(text.data + used, text.data + MIN(seen, text.size)));
        ok = accepted(geojson_split(&splitter, chunk, is_last, &pieces, &error), &error);
        require(pieces.used <= chunk.size);
        for (size_t i = 0; i < pieces.features.count; i++) {
            stream_put_string(list, pieces.features.items[i]);
            if (step > text.size) try_reader(read_feature, exact_copy(pieces.features.items[i]));
        }
    }
    require(!ok || used == text.size);
    buffer_printf(list, "%d %zu", ok ? splitter.srid : 0, used);
    free(pieces.features.items);
}

void fuzz(struct span input) {
    struct buffer whole = {0}, cut = {0};
    size_t step = 1 + take_choice(&input);
    split(input, input.size + 1, &whole);
    split(input, step + input.size / 64, &cut);
    require(span_equals(buffer_span(&whole), buffer_span(&cut)));
    buffer_release(&whole);
    buffer_release(&cut);
    try_reader(geojson_read_geometry, input);
    try_reader(geojson_read_ring, input);
}
