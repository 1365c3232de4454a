#include "formats/geojson/geometry.h"

/* Returns false, with no failure, when the builder needs more axes. */
static ALWAYS_INLINE bool take_position(struct json *json, struct geometry_builder *builder) {
    double ordinates[4];
    size_t count = 0;
    do {
        struct decimal decimal;
        const char *start = json->at;
        if (count == COUNT_OF(ordinates))
            return json_fail(json, "a position has more than four numbers");
        if (!json_take_number(json, &decimal)) return json_fail_expected(json, "a coordinate");
        ordinates[count] = decimal_to_double(&decimal);
        if (!isfinite(ordinates[count++]))
            return json->at = start, json_fail_expected(json, "a finite number");
    } while (json_take(json, ','));
    if (!json_take(json, ']')) return json_fail_expected(json, "',' or ']'");
    if (count < 2) return json_fail(json, "a position has only one number");

    unsigned axes = count == 2 ? 0 : count == 3 ? AXES_Z : AXES_Z | AXES_M;
    if (!builder_admit(builder, axes)) return false;
    builder_vertex(builder, ordinates, axes);
    return true;
}

/* Takes [x,y] if it is spelled just so, or with a space after the comma, in plain numbers. */
static ALWAYS_INLINE const char *scan_plain_position(const char *at, struct point *point) {
    if (*at != '[') return NULL;
    struct plain_number x = plain_number_scan(at + 1);
    if (!x.end || *x.end != ',') return NULL;
    struct plain_number y = plain_number_scan(x.end + 1 + (x.end[1] == ' '));
    if (!y.end || *y.end != ']') return NULL;
    *point = (struct point){plain_number_to_double(x), plain_number_to_double(y)};
    return y.end + 1;
}

/* The fast path of take_vertices(). It stops after a position, and says how many it took. */
static size_t take_plain_positions(struct json *json, struct geometry_builder *builder) {
    enum { AT_ONCE = 256, REACH = 2 * PLAIN_NUMBER_REACH + 5 };
    char *out = builder->summary.axes
                    ? NULL
                    : buffer_reserve(&builder->wkb, AT_ONCE * sizeof(struct point));
    const char *next = json->at, *taken = next, *end;
    struct point point;
    size_t count = 0;
    double box[4];
    box_clear(2, box);
    while (out && count < AT_ONCE && json->readable_end - next >= REACH &&
           (end = scan_plain_position(next, &point)) && end <= json->end) {
        store_double(out + count * sizeof point, point.x);
        store_double(out + count++ * sizeof point + sizeof point.x, point.y);
        box_add_point(box, point);
        taken = end;
        if (*end != ',') break;
        next = end + 1 + (end[1] == ' ');
    }
    json->at = taken;
    builder->wkb.size += count * sizeof point;
    box_extend(2, builder->summary.box, box);
    return count;
}

static bool open_array(struct json *json) {
    return json_take(json, '[') || json_fail_expected(json, "'[', as the geometry's type has it");
}

static bool take_point(struct json *json, struct geometry_builder *builder) {
    if (!open_array(json)) return false;
    if (!json_take(json, ']')) return take_position(json, builder);
    builder_no_vertex(builder);
    return true;
}

static bool take_vertices(struct json *json, struct geometry_builder *builder,
                          enum geometry_type type) {
    size_t opened = builder_open(builder), count = 0;
    if (!open_array(json)) return false;
    for (size_t taken; json_next_item(json, count); count += MAX(taken, 1))
        if (!(taken = take_plain_positions(json, builder)) &&
            !(open_array(json) && take_position(json, builder)))
            return false;
    builder_close_vertices(builder, type, opened, count);
    return !json->failed_at;
}

static bool take_object(struct json *json, struct geometry_builder *builder, size_t depth);

/* Reads "coordinates", or a collection's "geometries". */
static bool take_contents(struct json *json, struct geometry_builder *builder,
                          enum geometry_type type, size_t depth) {
    builder_begin(builder, type);
    if (type == GEOMETRY_POINT) return take_point(json, builder);
    if (type == GEOMETRY_LINE) return take_vertices(json, builder, type);

    size_t opened = builder_open(builder), count = 0;
    if (!open_array(json)) return false;
    for (; json_next_item(json, count); count++)
        if (!(type == GEOMETRY_POLYGON ? take_vertices(json, builder, type)
              : type == GEOMETRY_COLLECTION
                  ? take_object(json, builder, depth + 1)
                  : take_contents(json, builder, GEOMETRY_KINDS[type].usual_member, depth)))
            return false;
    builder_close(builder, opened, count);
    return !json->failed_at;
}

static enum geometry_type take_type(struct json *json) {
    struct span name = json_string(json);
    enum geometry_type type = geometry_type_named(name);
    if (GEOMETRY_KINDS[type].geojson_name) return type;
    json_fail(json, "'%s' is not a type of GeoJSON geometry", excerpt(name).text);
    return GEOMETRY_ANY;
}

/* Looks ahead for the type of an object whose contents come first. The cursor stays put. */
static enum geometry_type find_type(struct json *json) {
    const char *contents = json->at;
    struct span name = {0};
    json_skip(json);
    while (json_next_member(json, 1, &name) && !span_is(name, "type")) json_skip(json);
    if (json->failed_at) return GEOMETRY_ANY;
    enum geometry_type type = span_is(name, "type") ? take_type(json) : GEOMETRY_ANY;
    if (!json->failed_at) json->at = contents;
    return type;
}

static bool take_object(struct json *json, struct geometry_builder *builder, size_t depth) {
    if (depth > LIMIT_GEOMETRY_DEPTH)
        return json_fail(json, "collections are nested over %d deep", LIMIT_GEOMETRY_DEPTH);
    if (!json_take(json, '{')) return json_fail_expected(json, "a geometry object");

    enum geometry_type type = GEOMETRY_ANY;
    bool has_contents = false;
    struct span name;
    for (size_t i = 0; json_next_member(json, i, &name); i++) {
        bool lists_members = span_is(name, "geometries");
        if (span_is(name, "type")) {
            enum geometry_type stated = take_type(json);
            if (type != GEOMETRY_ANY && stated != type)
                return json_fail(json, "the geometry has two types");
            type = stated;
        } else if (lists_members || span_is(name, "coordinates")) {
            if (type == GEOMETRY_ANY && (type = find_type(json)) == GEOMETRY_ANY) break;
            if (has_contents || lists_members != (type == GEOMETRY_COLLECTION))
                return json_fail(json, "a %s cannot have %s \"%s\"",
                                 GEOMETRY_KINDS[type].geojson_name,
                                 has_contents ? "more" : "the member",
                                 lists_members ? "geometries" : "coordinates");
            if (!take_contents(json, builder, type, depth)) return false;
            has_contents = true;
        } else if (span_is(name, "crs")) {
            int32_t srid = geojson_take_crs(json);
            if (srid && builder->srid && srid != builder->srid)
                return json_fail(json, "the geometry has two reference systems");
            if (srid) builder->srid = srid;
        } else {
            if (!span_is(name, "bbox")) builder->oddities |= ODDITY_FOREIGN;
            json_skip(json);
        }
    }
    if (type == GEOMETRY_ANY) return json_fail(json, "the geometry has no \"type\"");
    if (!has_contents)
        return json_fail(json, "the %s has no \"%s\"", GEOMETRY_KINDS[type].geojson_name,
                         type == GEOMETRY_COLLECTION ? "geometries" : "coordinates");
    return !json->failed_at;
}

bool geojson_take_geometry(struct json *json, struct geometry_builder *builder) {
    const char *start = json->at;
    while (!take_object(json, builder, 0)) {
        if (json->failed_at || !builder_widen(builder)) return false;
        json->at = start;
    }
    return true;
}

/* {"type": "name", "properties": {"name": ...}}, the older {"properties": {"code": ...}}, or the
 * name alone. */
static int32_t take_crs_value(struct json *json, size_t depth) {
    int32_t srid = SRS_UNDEFINED;
    struct span name;
    if (json_peek(json) == '"') return srs_code_named(json_string(json));
    if (depth == 2 || !json_take(json, '{')) return srs_code_named(json_skip(json));
    for (size_t i = 0; json_next_member(json, i, &name); i++) {
        if (text_among(name, depth ? "name code urn" : "properties"))
            srid = take_crs_value(json, depth + 1);
        else
            json_skip(json);
    }
    return srid;
}

int32_t geojson_take_crs(struct json *json) {
    return json_take_word(json, "null") ? SRS_UNSTATED : take_crs_value(json, 0);
}

static bool finish(struct json *json, const struct geometry_builder *builder) {
    json_peek(json);
    if (json->at < json->end) json_fail_expected(json, "nothing more");
    return !json->failed_at && buffer_check(&builder->wkb, json->error);
}

struct wrapping {
    struct span geometry;
    int32_t srid;
    bool has_more; /* than the geometry */
};

static bool is_vacant(struct span value) {
    return span_is(value, "null") || span_is(value, "{}") || span_is(value, "{ }");
}

/* What is around the "geometry" of an object that has one; else `text` is the geometry. */
static struct wrapping unwrap(struct span text) {
    struct error ignored;
    struct json json = json_over(text, &ignored);
    struct wrapping wrapping = {0};
    struct span name;
    json_expect(&json, '{');
    for (size_t i = 0; json_next_member(&json, i, &name) && !span_is(name, "coordinates"); i++) {
        if (span_is(name, "geometry"))
            wrapping.geometry = json_skip(&json);
        else if (span_is(name, "crs"))
            wrapping.srid = geojson_take_crs(&json);
        else
            wrapping.has_more |= !is_vacant(json_skip(&json)) && !text_among(name, "type bbox");
    }
    bool is_wrapped = wrapping.geometry.data && !json.failed_at && !json_peek(&json);
    return is_wrapped ? wrapping : (struct wrapping){.geometry = text};
}

bool geojson_read_geometry(struct span text, struct geometry_builder *builder,
                           struct error *error) {
    struct wrapping wrapping = unwrap(text);
    struct json json = json_over(wrapping.geometry, error);
    geojson_take_geometry(&json, builder);
    if (wrapping.has_more) builder->oddities |= ODDITY_FOREIGN;
    if (!builder->srid) builder->srid = wrapping.srid;
    return finish(&json, builder);
}

bool geojson_read_ring(struct span text, struct geometry_builder *builder, struct error *error) {
    struct json json;
    do {
        json = json_over(text, error);
        builder_begin(builder, GEOMETRY_POLYGON);
        buffer_put_le32(&builder->wkb, 1);
    } while (!take_vertices(&json, builder, GEOMETRY_POLYGON) && !json.failed_at &&
             builder_widen(builder));
    return finish(&json, builder);
}
