/* From a query's options to its filter. */
#include <stdlib.h>

#include "formats/core/coordinate.h"
#include "formats/geometry/wkb.h"
#include "pipeline/query/argument.h"
#include "pipeline/query/filter.h"

static bool read_bbox(struct filter *filter, const char *text, struct error *error) {
    double corners[4];
    if (argument_numbers(span_of(text), corners, 4) != 4)
        return fail_usage(error, "--bbox takes four numbers, MINX,MINY,MAXX,MAXY, not '%s'", text);
    if (corners[1] > corners[3])
        return fail_usage(error, "--bbox takes MINX,MINY,MAXX,MAXY, and '%s' has MINY above MAXY",
                          text);
    filter->range_dimensions = 2;
    filter->range = search_window((double[]){corners[0], corners[2], corners[1], corners[3]});
    if (corners[0] > corners[2])
        filter->range = (struct search_windows){{{corners[0], INFINITY, corners[1], corners[3]},
                                                 {-INFINITY, corners[2], corners[1], corners[3]}},
                                                2};
    return true;
}

/* A bound is a number or a timestamp, or blank for no bound. */
static bool read_range(struct filter *filter, const char *text, struct error *error) {
    double *box = filter->range.boxes[0];
    size_t count = 0;
    for (struct span list = span_of(text), item; text_next_item(&list, ',', &item); count++) {
        if (count == BOX_MAX_BOUNDS)
            return fail_usage(error, "--range takes at most %d dimensions", LIMIT_DIMENSIONS);
        box[count] = text_trim(item).size ? bound_of_text(text_trim(item))
                     : count % 2          ? INFINITY
                                          : -INFINITY;
        if (isnan(box[count]))
            return fail_usage(error, "--range takes numbers or ISO timestamps, not '%s'",
                              excerpt(item).text);
        if (count % 2 && box[count] < box[count - 1])
            return fail_usage(
                error, "--range takes MIN,MAX for each dimension, and '%s' is below its minimum",
                excerpt(item).text);
    }
    filter->range.count = 1;
    filter->range_dimensions = count / 2;
    return count % 2 == 0 ||
           fail_usage(
               error,
               "--range takes MIN,MAX for each dimension, and '%s' has an odd number of bounds",
               text);
}

static bool read_near(struct filter *filter, const struct query_options *options,
                      struct error *error) {
    double centre[4] = {0};
    int64_t limit = INT64_MAX;
    if (!options->near && (options->distance || options->limit || options->with_distance))
        return fail_usage(error, "--%s goes with --near X,Y",
                          options->distance ? "distance"
                          : options->limit  ? "limit"
                                            : "with-distance");
    if (!options->near) return true;
    if (!options->distance && !options->limit)
        return fail_usage(error, "--near needs --distance, --limit or both");
    if (argument_numbers(span_of(options->near), centre, 2) != 2)
        return fail_usage(error, "--near takes two numbers, X,Y, not '%s'", options->near);
    if (options->limit && (!parse_integer(span_of(options->limit), &limit) || limit < 0))
        return fail_usage(error, "--limit takes a whole number, not '%s'", options->limit);
    filter->limit = (uint64_t)limit;
    builder_clear(&filter->centre);
    builder_point(&filter->centre, centre, 0);
    return buffer_check(&filter->centre.wkb, error) &&
           measure_parse(&filter->measure, options->distance, error);
}

static bool read_options(struct filter *filter, const struct query_options *options,
                         const struct job *job, struct error *error) {
    bool has_clipper = options->bbox || options->range;
    if (options->bbox && options->range) return fail_usage(error, "give one of --bbox and --range");
    for (size_t i = 0; i < PREDICATE_COUNT; i++) {
        if (!options->shapes[i]) continue;
        has_clipper |= i != PREDICATE_DISJOINT;
        if (!argument_shape(pool_printf(&filter->source.catalog.pool, "--%s", PREDICATES[i].name),
                            options->shapes[i], job, &filter->shapes[i], error))
            return false;
    }
    if (options->clip && !has_clipper)
        return fail_usage(
            error, "--clip needs something to cut to: --bbox, or a SHAPE that the features meet");
    return (!options->bbox || read_bbox(filter, options->bbox, error)) &&
           (!options->range || read_range(filter, options->range, error)) &&
           read_near(filter, options, error);
}

/* Longitudes may be stored past 180, so in degrees each side of a box that crosses ends where the
 * other does, a turn away. */
static bool suit_crossing(struct search_windows *range, const struct layer *layer,
                          struct error *error) {
    double *east = range->boxes[0], *west = range->boxes[1];
    if (range->count != 2 || layer->srs.id <= 0) return true;
    if (srs_unit(&layer->srs) != UNIT_DEGREES)
        return fail_usage(error,
                          "--bbox has MINX above MAXX, which crosses the antimeridian, but '%s' is "
                          "not in degrees",
                          layer->name);
    if (east[MIN_X] - west[MAX_X] > 360)
        return fail_usage(error, "--bbox has MINX more than 360 degrees above MAXX");
    east[MAX_X] = MAX(west[MAX_X] + 360, east[MIN_X]);
    west[MIN_X] = MIN(east[MIN_X] - 360, west[MAX_X]);
    return true;
}

static bool check_layer(struct filter *filter, struct error *error) {
    const struct query_options *options = filter->options;
    const struct feature_table *table = &filter->source.table;
    const struct layer *layer = table->layer;
    bool needs_plane = options->near || options->bbox;
    for (size_t i = 0; i < PREDICATE_COUNT; i++) {
        needs_plane |= options->shapes[i] != NULL;
        if (options->shapes[i] &&
            !argument_check_srs("the query", &filter->shapes[i], &layer->srs, error))
            return false;
    }
    if (!table->dimensions && (needs_plane || options->range))
        return fail_usage(
            error,
            "the rows of '%s' have no location; 'spx index --help' shows how to give them one",
            layer->name);
    if ((needs_plane && table->dimensions != 2) ||
        (options->range && filter->range_dimensions != table->dimensions))
        return fail_usage(error, "'%s' has %zu dimension%s; give --range with MIN,MAX for each",
                          layer->name, table->dimensions, plural(table->dimensions));
    if (!suit_crossing(&filter->range, layer, error)) return false;
    if (options->clip && table->form != FORM_GEOMETRY)
        return fail_usage(error, "--clip cuts geometries, and '%s' has only boxes", layer->name);
    if (!measure_suit(&filter->measure, layer, error)) return false;
    return !filter->measure.is_on_globe || fabs(filter->centre.summary.box[MIN_Y]) <= 90 ||
           fail_usage(error,
                      "--near takes longitude,latitude, and the latitude of '%s' is out of range",
                      options->near);
}

static bool copy_shape(struct shape *copy, const struct judge *judge,
                       const struct geometry_builder *given, struct error *error) {
    shape_clear(copy, judge);
    return !given->wkb.size || wkb_read(buffer_span(&given->wkb), &copy->geometry, error);
}

static bool make_inspectors(struct filter *filter, struct error *error) {
    size_t count = filter->source.readers.job.threads;
    if (!(filter->inspectors = separate_array(count, sizeof *filter->inspectors)))
        return fail_memory(error);
    filter->inspector_count = count;
    for (struct inspector *inspector = filter->inspectors; inspector < filter->inspectors + count;
         inspector++) {
        if (!copy_shape(&inspector->centre, &inspector->judge, &filter->centre, error))
            return false;
        for (size_t i = 0; i < PREDICATE_COUNT; i++)
            if (!copy_shape(&inspector->shapes[i], &inspector->judge, &filter->shapes[i], error))
                return false;
    }
    return true;
}

bool filter_open(struct filter *filter, const char *path, const struct query_options *options,
                 const char *select, const struct job *job, struct error *error) {
    struct source_request request = {
        path, options->table, "--table", {select, options->where}, false};
    *filter = (struct filter){.options = options};
    return read_options(filter, options, job, error) &&
           query_source_open(&filter->source, request, job, error) && check_layer(filter, error) &&
           make_inspectors(filter, error);
}

void filter_release(struct filter *filter) {
    for (size_t thread = 0; thread < filter->inspector_count; thread++) {
        struct inspector *inspector = &filter->inspectors[thread];
        for (size_t i = 0; i < PREDICATE_COUNT; i++)
            shape_release(&inspector->shapes[i], &inspector->judge);
        shape_release(&inspector->centre, &inspector->judge);
        shape_release(&inspector->feature, &inspector->judge);
        shape_release(&inspector->window, &inspector->judge);
        buffer_release(&inspector->clipped.wkb);
        judge_release(&inspector->judge);
    }
    free(filter->inspectors);
    for (size_t i = 0; i < PREDICATE_COUNT; i++) buffer_release(&filter->shapes[i].wkb);
    buffer_release(&filter->centre.wkb);
    query_source_release(&filter->source);
}
