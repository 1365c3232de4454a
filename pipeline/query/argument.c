#include "pipeline/query/argument.h"

#include <unistd.h>

#include "formats/core/encoding.h"
#include "formats/core/spell.h"
#include "formats/geojson/geometry.h"
#include "formats/geometry/geos.h"
#include "formats/geometry/notation.h"

size_t argument_numbers(struct span text, double *numbers, size_t most) {
    size_t count = 0;
    for (struct span item; text_next_item(&text, ',', &item); count++)
        if (count == most || !parse_double(text_trim(item), &numbers[count])) return 0;
    return count;
}

static bool read_box(struct span text, struct geometry_builder *shape, struct error *error) {
    double corners[4];
    if (argument_numbers(text, corners, 4) != 4)
        return fail_data(error, "a box is four numbers, minx,miny,maxx,maxy, and this is '%s'",
                         excerpt(text).text);
    if (corners[0] > corners[2] || corners[1] > corners[3])
        return fail_data(error,
                         "a box is minx,miny,maxx,maxy, and '%s' has a minimum above its maximum",
                         excerpt(text).text);
    builder_box(shape, (double[]){corners[0], corners[2], corners[1], corners[3]});
    return true;
}

/* The array of a FeatureCollection, which has no data if `text` is something else. */
static struct span find_features(struct span text, int32_t *srid) {
    struct error ignored;
    struct json json = json_over(text, &ignored);
    struct span name, features = {0};
    json_expect(&json, '{');
    for (size_t i = 0; json_next_member(&json, i, &name); i++) {
        if (span_is(name, "crs"))
            *srid = geojson_take_crs(&json);
        else if (span_is(name, "features"))
            features = json_skip(&json);
        else
            json_skip(&json);
    }
    return json.failed_at || json_peek(&json) ? (struct span){0} : features;
}

static bool read_features(struct span features, struct geometry_builder *shape,
                          struct error *error) {
    struct json json = json_over(features, error);
    struct geometry_builder member = {0};
    struct span name;
    size_t count = 0;
    builder_begin(shape, GEOMETRY_COLLECTION);
    size_t opened = builder_open(shape);
    json_expect(&json, '[');
    for (size_t i = 0; json_next_item(&json, i) && json_expect(&json, '{'); i++) {
        for (size_t k = 0; json_next_member(&json, k, &name); k++) {
            builder_clear(&member);
            if (!span_is(name, "geometry") || json_peek(&json) != '{')
                json_skip(&json);
            else if (geojson_take_geometry(&json, &member))
                buffer_put_span(&shape->wkb, buffer_span(&member.wkb)), count++;
        }
    }
    builder_close(shape, opened, count);
    bool ok = !json.failed_at && buffer_check(&member.wkb, error);
    buffer_release(&member.wkb);
    return ok;
}

static bool read_text(struct span text, struct geometry_builder *shape, struct error *error) {
    text = text_trim(text);
    if (!text.size) return fail_data(error, "the shape is missing");
    if (!is_letter(text.data[0]) && !strchr("[{", text.data[0]) &&
        memchr(text.data, ',', text.size))
        return read_box(text, shape, error);
    struct span features = find_features(text, &shape->srid);
    if (features.data) return read_features(features, shape, error);
    struct buffer room = {0};
    bool ok = notation_read_text(text, NOTATION_NONE, shape, &room, error);
    buffer_release(&room);
    return ok;
}

static bool read_file(const char *path, struct geometry_builder *shape, struct error *error) {
    struct input input;
    struct buffer text = {0};
    bool guessed;
    bool ok = input_open(&input, path, error) && input_decode(&input, NULL, &guessed, error);
    for (size_t before = SIZE_MAX; ok && text.size != before;) {
        before = text.size;
        ok = input_read(&input, MIB, &text, error) &&
             (text.size <= LIMIT_RECORD_BYTES ||
              fail_data(error, "'%s' is too large for one shape", path));
    }
    ok = ok && (read_text(buffer_span(&text), shape, error) || fail_at(error, "%s", input.name));
    input_close(&input);
    buffer_release(&text);
    return ok;
}

/* Neither GEOS nor the kernel can be trusted with parts that overlap, or rings that cross. */
static bool mend(const char *option, const struct job *job, struct geometry_builder *shape,
                 struct error *error) {
    struct geos geos = {0};
    struct invalidity invalidity;
    GEOSGeometry *given, *mended = NULL;
    int32_t srid = shape->srid;
    bool ok = buffer_check(&shape->wkb, error) &&
              geos_read(&geos, buffer_span(&shape->wkb), &given, error);
    if (!ok && error->kind == ERROR_DATA && shape->oddities & ODDITY_TOO_FEW)
        error_set(error, ERROR_DATA, "a line needs two vertices, and a ring three corners");
    if (!ok) return geos_release(&geos), false;
    ok = geos_validate(&geos, given, &invalidity, error);
    if (ok && invalidity.reason[0])
        job_warn(job, "the shape of %s is invalid (%s at %s %s), and a mended one is used", option,
                 invalidity.reason, spell_double(invalidity.place.x).text,
                 spell_double(invalidity.place.y).text);
    if (ok && (invalidity.reason[0] || shape->summary.type == GEOMETRY_COLLECTION)) {
        builder_clear(shape);
        ok = ((mended = geos_mend(&geos, given)) || fail_geos(&geos, error)) &&
             geos_write(&geos, mended, shape, error);
        shape->srid = srid;
    }
    geos_free(&geos, given);
    geos_free(&geos, mended);
    geos_release(&geos);
    return ok;
}

bool argument_shape(const char *option, const char *text, const struct job *job,
                    struct geometry_builder *shape, struct error *error) {
    builder_clear(shape);
    if ((text[0] == '@' ? read_file(text + 1, shape, error)
                        : read_text(span_of(text), shape, error)) &&
        mend(option, job, shape, error))
        return true;
    if (error->kind == ERROR_DATA && text[0] != '@') {
        error->kind = ERROR_USAGE;
        if (access(text, F_OK) == 0)
            error_set(error, ERROR_USAGE, "to read the shape from that file, write '@%s'", text);
    }
    return fail_at(error, "%s", option);
}

bool argument_check_srs(const char *option, const struct geometry_builder *shape,
                        const struct srs *srs, struct error *error) {
    return shape->srid <= 0 || srs->id <= 0 || shape->srid == srs->code ||
           fail_usage(
               error,
               "the shape of %s is in EPSG:%d, and the table in %s; give it in the table's system",
               option, shape->srid, srs_label(srs).text);
}
