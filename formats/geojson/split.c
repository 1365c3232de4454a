#include "formats/geojson/split.h"

#include "formats/core/marks.h"
#include "formats/geojson/geometry.h"

#define RECORD_SEPARATOR '\x1e'

/* A failure this near the end of the text may only be a token that was cut in two. */
enum { LONGEST_TOKEN = 16 };

struct split {
    struct geojson_splitter state; /* kept only if the step in hand succeeds */
    struct json json;
    struct marks marks;
    bool is_last;
    struct span feature; /* what the step found */
};

enum skim { SKIM_CLOSED, SKIM_DAMAGED, SKIM_RAN_OUT };

/* JSON never has a '{' right after a '}', so a line that does has begun another feature. */
static bool starts_another(const char *line_end, const char *end) {
    if (line_end + 1 == end || (line_end[1] != '{' && line_end[1] != RECORD_SEPARATOR))
        return false;
    while (is_space(*line_end)) line_end--;
    return *line_end == '}';
}

/* Finds the '}' that matches the '{' at `start`. */
static enum skim skim_object(struct marks *marks, const char *start, const char **end) {
    size_t depth = 0;
    marks_seek(marks, start);
    for (const char *at; (at = marks_next(marks)) != marks->end;) {
        if (*at == '"') {
            while ((at = marks_next(marks)) != marks->end && *at != '"') {
                if (*at == '\n') return SKIM_DAMAGED;
                if (*at == '\\' && at + 1 < marks->end && (at[1] == '"' || at[1] == '\\'))
                    marks_next(marks);
            }
        } else if (*at == '{') {
            if (++depth > LIMIT_JSON_DEPTH + 2 * LIMIT_GEOMETRY_DEPTH) return SKIM_DAMAGED;
        } else if (*at == '}') {
            if (--depth == 0) return *end = at + 1, SKIM_CLOSED;
        } else if (*at == '\n' && starts_another(at, marks->end)) {
            return SKIM_DAMAGED;
        }
    }
    return SKIM_RAN_OUT;
}

static void run_out(struct json *json) {
    json->at = json->end;
    json_fail_expected(json, "the rest");
}

static void take_feature(struct split *split, const char *end) {
    split->feature = span_between(split->json.at, end);
    split->json.at = end;
}

/* Takes what cannot be a feature, up to a line that may start one, for a reader to refuse. */
static void take_damaged(struct split *split) {
    struct json *json = &split->json;
    bool was_object = *json->at == '{';
    for (const char *at = json->at + 1; at < json->end; at++) {
        if (*at == RECORD_SEPARATOR || (at[-1] == '\n' && (*at == '{' || !was_object))) {
            take_feature(split, at);
            return;
        }
    }
    if (split->is_last)
        take_feature(split, json->end);
    else
        run_out(json);
}

/* GDAL gives every collection a "name", which is the file's. */
static void skip_collection_member(struct split *split, struct span name) {
    if (!split->state.foreign_member.data && !text_among(name, "bbox name"))
        split->state.foreign_member = name;
    json_skip(&split->json);
}

static void take_collection_member(struct split *split, struct span name) {
    struct json *json = &split->json;
    if (span_is(name, "crs"))
        split->state.collection_srid = geojson_take_crs(json);
    else if (span_is(name, "features"))
        json_fail(json, "\"features\" must be one array");
    else if (!span_is(name, "type"))
        skip_collection_member(split, name);
    else if (!text_matches(name = json_string(json), "FeatureCollection"))
        json_fail(json, "an object with \"features\" must be a FeatureCollection, not a '%s'",
                  excerpt(name).text);
}

static void adopt_collection_srid(struct split *split) {
    struct geojson_splitter *state = &split->state;
    if (state->collection_srid && state->srid && state->collection_srid != state->srid)
        json_fail(&split->json, "this collection's \"crs\" is not that of the one before");
    if (state->collection_srid) state->srid = state->collection_srid;
}

static void close_collection(struct split *split) {
    struct geojson_splitter *state = &split->state;
    struct span name;
    while (json_next_member(&split->json, 1, &name)) take_collection_member(split, name);
    adopt_collection_srid(split);
    state->saw_plain_collection |= !state->collection_srid;
    if (state->saw_plain_collection && state->srid && state->srid != SRS_WGS84)
        json_fail(&split->json, "only some of the collections have a \"crs\"");
}

/* Reads an object up to the '[' of its "features". False, with nothing taken, if it has none. */
static bool open_collection(struct split *split) {
    struct json *json = &split->json;
    const struct json start = *json;
    const struct span foreign_member = split->state.foreign_member;
    bool is_collection = false;
    struct span name;
    split->state.collection_srid = SRS_UNSTATED;
    json_expect(json, '{');
    for (size_t i = 0; json_next_member(json, i, &name); i++) {
        if (span_is(name, "features") && json_take(json, '[')) {
            split->state.place = GEOJSON_IN_COLLECTION;
            adopt_collection_srid(split);
            return true;
        }
        if (span_is(name, "type")) {
            if (!(is_collection = text_matches(json_string(json), "FeatureCollection"))) break;
        } else if (!is_collection && (span_is(name, "geometry") || span_is(name, "coordinates"))) {
            break;
        } else {
            take_collection_member(split, name);
        }
    }
    if (is_collection) return !json_fail(json, "the FeatureCollection has no \"features\"");
    if (json->failed_at && !split->is_last && json->end - json->failed_at < LONGEST_TOKEN)
        return true;
    *json = start;
    split->state.foreign_member = foreign_member;
    return false;
}

static void step_at_top(struct split *split) {
    struct json *json = &split->json;
    const char *end = NULL;
    split->state.after_item = false;
    if (json_take(json, RECORD_SEPARATOR) || json_take(json, ',')) return;
    if (json_take(json, '[')) {
        split->state.place = GEOJSON_IN_ARRAY;
    } else if (*json->at != '{') {
        take_damaged(split);
    } else if (!open_collection(split)) {
        enum skim skim = skim_object(&split->marks, json->at, &end);
        if (skim == SKIM_CLOSED)
            take_feature(split, end);
        else if (skim == SKIM_DAMAGED || split->is_last)
            take_damaged(split);
        else
            run_out(json);
    }
}

static void step_in_array(struct split *split) {
    struct json *json = &split->json;
    const char *end = NULL;
    if (!json_next_item(json, split->state.after_item)) {
        if (split->state.place == GEOJSON_IN_COLLECTION) close_collection(split);
        split->state.place = GEOJSON_AT_TOP;
        return;
    }
    split->state.after_item = true;
    enum skim skim =
        json_peek(json) == '{' ? skim_object(&split->marks, json->at, &end) : SKIM_DAMAGED;
    if (skim == SKIM_CLOSED) {
        take_feature(split, end);
    } else if (skim == SKIM_RAN_OUT && !split->is_last) {
        run_out(json);
    } else { /* either it is whole, and no object; or this finds the fault */
        split->feature = json_skip(json);
        if (json->end - json->at < LONGEST_TOKEN && !split->is_last) run_out(json);
    }
}

bool geojson_split(struct geojson_splitter *splitter, struct span text, bool is_last,
                   struct geojson_pieces *pieces, struct error *error) {
    struct split split = {.state = *splitter, .json = json_over(text, error), .is_last = is_last};
    struct json *json = &split.json;
    marks_init(&split.marks, text, "\"\\{}\n");
    pieces->features.count = 0;
    for (;;) {
        json_peek(json);
        pieces->used = (size_t)(json->at - text.data);
        if (json->at == json->end && (split.state.place == GEOJSON_AT_TOP || !is_last)) return true;

        split.feature.size = 0;
        (split.state.place == GEOJSON_AT_TOP ? step_at_top : step_in_array)(&split);
        if (json->failed_at) break;
        if (split.feature.size && !list_push(&pieces->features, split.feature))
            return fail_memory(error);
        *splitter = split.state;
    }
    if (!is_last && json->end - json->failed_at < LONGEST_TOKEN) return true;
    pieces->used = (size_t)(json->failed_at - text.data);
    return false;
}
