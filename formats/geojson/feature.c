#include "formats/geojson/feature.h"

void geojson_feature_reader_release(struct geojson_feature_reader *reader) {
    buffer_release(&reader->name);
    buffer_release(&reader->string);
}

static struct value take_value(struct geojson_feature_reader *reader, struct json *json) {
    struct decimal decimal;
    char first = json_peek(json);
    const char *start = json->at;
    if (first == '"') return value_text(json_string(json));
    struct plain_number number = json->end - start >= PLAIN_NUMBER_REACH ? plain_number_scan(start)
                                                                         : (struct plain_number){0};
    if (number.end) return json->at = number.end, value_of_plain_number(number);
    if (json_take_number(json, &decimal))
        return value_of_number(&decimal, span_between(start, json->at));
    if (first == '{' || first == '[')
        return (struct value){.kind = VALUE_JSON, .trait = TRAIT_TEXT, .text = json_skip(json)};
    if (json_take_word(json, "true") || json_take_word(json, "false"))
        return value_boolean(first == 't');

    if (json_take_non_finite(json))
        reader->had_non_finite = true;
    else if (!json_take_word(json, "null"))
        json_fail_expected(json, "a JSON value");
    return (struct value){0};
}

static void take_property(struct geojson_feature_reader *reader, struct json *json,
                          struct span name, bool is_own_id) {
    const char *start = json->at;
    struct value value = take_value(reader, json);
    if (json->failed_at ||
        reader->on_property(reader->context, name, is_own_id, &value, json->error))
        return;
    json->failed_at = start;
    json->at = json->end;
}

static void take_properties(struct geojson_feature_reader *reader, struct json *json) {
    struct span name;
    if (json_take(json, '{')) {
        for (size_t i = 0; json_next_member(json, i, &name); i++)
            take_property(reader, json, name, false);
    } else if (!json_take_word(json, "null") &&
               !json_take_word(json, "[]")) { /* PHP's empty object */
        json_fail_expected(json, "an object of properties");
    }
}

/* False if the object is a bare geometry. */
static bool take_feature_type(struct json *json) {
    struct span type = json_string(json);
    if (span_is(type, "Feature") || text_matches(type, "Feature")) return true;
    if (text_matches(type, "FeatureCollection"))
        json_fail(json, "a FeatureCollection cannot be inside an array");
    if (geometry_type_named(type) == GEOMETRY_ANY)
        json_fail(json, "'%s' is not a type of GeoJSON object", excerpt(type).text);
    return false;
}

struct members {
    bool type, geometry, properties, id;
    bool coordinates;
    int32_t srid;
};

static bool first_time(struct json *json, bool *seen, struct span name) {
    if (*seen)
        return json_fail(json, "the feature has two members called \"%s\"", excerpt(name).text);
    return *seen = true;
}

static void take_member(struct geojson_feature_reader *reader, struct json *json, struct span name,
                        struct members *seen, struct geometry_builder *builder) {
    if (span_is(name, "geometry")) {
        if (first_time(json, &seen->geometry, name) && !json_take_word(json, "null"))
            geojson_take_geometry(json, builder);
    } else if (span_is(name, "properties")) {
        seen->properties = true;
        take_properties(reader, json);
    } else if (span_is(name, "id")) {
        if (first_time(json, &seen->id, name)) take_property(reader, json, name, true);
    } else if (span_is(name, "crs")) {
        seen->srid = geojson_take_crs(json);
    } else {
        bool is_geometry = span_is(name, "coordinates") || span_is(name, "geometries");
        seen->coordinates |= is_geometry;
        if (!reader->foreign_member.size && !is_geometry && !span_is(name, "bbox"))
            reader->foreign_member = name.data == reader->name.data ? SPAN("...") : name;
        json_skip(json);
    }
}

static void take_feature(struct geojson_feature_reader *reader, struct json *json,
                         struct geometry_builder *builder) {
    const char *start = json->at;
    struct members seen = {0};
    bool is_bare = false;
    struct span name;
    if (!json_take(json, '{')) json_fail_expected(json, "a GeoJSON object");
    for (size_t i = 0; json_next_member(json, i, &name); i++) {
        if (!span_is(name, "type"))
            take_member(reader, json, name, &seen, builder);
        else if (first_time(json, &seen.type, name))
            is_bare = !take_feature_type(json);
    }
    if (skip_spaces(json->at, json->end) < json->end)
        json_fail_expected(json, "nothing after the feature");
    if (json->failed_at) return;

    json->at = start;
    if (is_bare && !seen.geometry)
        geojson_take_geometry(json, builder);
    else if (is_bare || (seen.coordinates && seen.type))
        json_fail(json, "the object mixes the members of a Feature and of a geometry");
    else if (!seen.type && (seen.coordinates || !(seen.geometry || seen.properties)))
        json_fail(json, "the object has no \"type\", and so is not GeoJSON");
    if (!builder->srid) builder->srid = seen.srid;
    if (is_bare && (seen.properties || seen.id || reader->foreign_member.size))
        builder->oddities &= ~(unsigned)ODDITY_FOREIGN; /* they were taken, or told of, above */
}

bool geojson_read_feature(struct geojson_feature_reader *reader, struct span text,
                          struct geometry_builder *builder, struct error *error) {
    struct json json = json_over(text, error);
    json.readable_end += reader->padding;
    json.name = &reader->name;
    json.string = &reader->string;
    reader->had_non_finite = false;
    reader->foreign_member = (struct span){0};
    take_feature(reader, &json, builder);
    reader->failed_at = json.failed_at ? json.failed_at : text.data;
    return !json.failed_at && buffer_check(&builder->wkb, error);
}
