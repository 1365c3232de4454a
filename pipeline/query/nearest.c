/* The features nearest to a point. All within a radius are found as by any query, and sorted. For a
 * number of them, the index alone gives a radius to start from, which grows until it holds enough.
 */
#include <stdlib.h>

#include "pipeline/query/filter.h"
#include "pipeline/query/walk.h"
#include "pipeline/runtime/sorter.h"

/* The payload of a record whose key is the bits of its distance, which are in the same order. */
struct neighbour {
    int64_t key, row;
};

struct hunt {
    struct feature_cursor cursor; /* for what is emitted */
    struct filter *filter;
    double radius;
    struct sorter *found;
    _Atomic uint64_t count;

    struct results *results;
    struct sql_value *values; /* with room for the distance */
    uint64_t emitted;
};

static struct search_windows windows_of(const struct filter *filter, double radius) {
    return isinf(radius) ? filter_windows(filter)
                         : measure_windows(&filter->measure, filter->centre.summary.box, radius);
}

static bool count_down(void *context, int64_t row, bool *stops, struct error *error) {
    uint64_t *wanted = context;
    (void)row, (void)error;
    *stops = --*wanted == 0;
    return true;
}

/* Narrows `*radius` to about the least whose windows have `wanted` entries of the index; or leaves
 * it, if none has. */
static bool find_radius(const struct filter *filter, uint64_t wanted, double *radius,
                        struct error *error) {
    /* Halving the range of a double's bits halves that of its exponent first. */
    const uint64_t precision = (uint64_t)1 << 48;
    const struct layer *layer = filter->source.table.layer;
    uint64_t low = double_to_bits(1e-30), high = double_to_bits(*radius);
    while (layer_is_searchable(layer) && low + precision < high) {
        uint64_t middle = low + (high - low) / 2, left = wanted;
        struct search_windows windows = windows_of(filter, double_from_bits(middle));
        if (!search_rows(layer, filter->source.readers.databases, &windows, count_down, &left,
                         error))
            return false;
        *(left ? &low : &high) = middle;
    }
    *radius = double_from_bits(high);
    return true;
}

static bool measure_feature(void *context, struct item item, const struct feature_cursor *feature,
                            struct error *error) {
    struct hunt *hunt = context;
    struct inspector *inspector = &hunt->filter->inspectors[item.thread];
    double distance;
    bool passes;
    if (!filter_test(hunt->filter, inspector, feature, &passes, error)) return false;
    if (!passes || !inspector->has_box) return true;
    if (!measure_between(&hunt->filter->measure, &inspector->feature, &inspector->centre,
                         &inspector->judge, &distance, error))
        return filter_fail_at(feature, error);
    if (!(distance <= hunt->radius)) return true;

    struct neighbour neighbour = {feature->values[0].integer, feature->row};
    void *payload = sorter_add(hunt->found, item.thread, (int64_t)double_to_bits(distance),
                               sizeof neighbour, error);
    hunt->count++;
    return payload && memcpy(payload, &neighbour, sizeof neighbour);
}

static bool find_within_radius(struct hunt *hunt, struct error *error) {
    struct query_source *source = &hunt->filter->source;
    struct feature_walk walk = {.readers = &source->readers,
                                .table = &source->table,
                                .windows = windows_of(hunt->filter, hunt->radius),
                                .context = hunt,
                                .visit = measure_feature,
                                .activity = "measuring"};
    sorter_free(hunt->found);
    hunt->count = 0;
    return ((hunt->found = sorter_new(&source->readers.job, sizeof(struct neighbour),
                                      (struct sorter_guess){0})) ||
            fail_memory(error)) &&
           feature_walk_run(&walk, error);
}

static bool find_enough(struct hunt *hunt, struct error *error) {
    /* A circle this much wider than a square holds all of it. */
    const double corner = 1.42;
    const struct filter *filter = hunt->filter;
    double farthest = filter->measure.limit, last = 0;
    for (uint64_t wanted = filter->limit;
         hunt->count < filter->limit && (!hunt->found || hunt->radius < farthest);) {
        hunt->radius = farthest;
        if (filter->options->limit && !find_radius(filter, wanted, &hunt->radius, error))
            return false;
        last = hunt->radius = MIN(corner * MAX(hunt->radius, last), farthest);
        wanted = MIN(wanted, UINT64_MAX / 8) * 8;
        if (!find_within_radius(hunt, error)) return false;
    }
    return true;
}

static bool emit(void *context, int64_t distance, const void *payload, bool *stops,
                 struct error *error) {
    struct hunt *hunt = context;
    const struct filter *filter = hunt->filter;
    const struct neighbour *neighbour = payload;
    size_t count = filter->source.table.column_count;
    bool passes;
    *stops = ++hunt->emitted == filter->limit;
    feature_cursor_seek(&hunt->cursor, (struct row_range){neighbour->row, neighbour->row});
    if (!feature_cursor_next(&hunt->cursor)) return feature_cursor_check(&hunt->cursor, error);
    memcpy(hunt->values, hunt->cursor.values, count * sizeof *hunt->values);
    hunt->values[count] = sql_real(double_from_bits((uint64_t)distance));
    return filter_test(filter, filter->inspectors, &hunt->cursor, &passes, error) &&
           filter_emit(filter, filter->inspectors, hunt->values, hunt->results, (struct item){0},
                       error);
}

bool filter_find_nearest(struct filter *filter, struct results *results, struct error *error) {
    const struct query_source *source = &filter->source;
    struct hunt hunt = {.filter = filter,
                        .results = results,
                        .values = calloc(source->table.column_count + 1, sizeof *hunt.values)};
    feature_cursor_init(&hunt.cursor, &source->table, source->readers.databases);
    bool ok =
        (hunt.values || fail_memory(error)) && find_enough(&hunt, error) &&
        (!hunt.found || sorter_drain(hunt.found, sizeof(struct neighbour), emit, &hunt, error)) &&
        results_end_batch(results, (struct item){0}, error) &&
        results_deliver(results, (struct item){0}, error);
    feature_cursor_release(&hunt.cursor);
    sorter_free(hunt.found);
    free(hunt.values);
    return ok;
}
