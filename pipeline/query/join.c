/* The first layer is read through, and each of its features is looked up in the second one's tree.
 */
#include "pipeline/query/join.h"

#include <stdlib.h>

#include "pipeline/query/filter.h"
#include "pipeline/query/gazetteer.h"
#include "pipeline/query/walk.h"
#include "pipeline/tree/forest.h"

/* A larger gazetteer would no longer be in a processor's cache. */
#define MOST_GAZETTEER_BYTES (4 * MIB)

/* One thread's. */
struct joiner {
    SEPARATE struct judge judge;
    struct shape feature;
    struct shape_cache partners;
    struct gazetteer gazetteer;
    struct sql_value values[LIMIT_COLUMNS];
};

struct joining {
    const struct join_options *options;
    const struct predicate *predicate; /* NULL for a distance */
    struct measure measure;
    struct query_source sources[2];
    struct forest forest;
    struct joiner *joiners;
    size_t joiner_count;
    struct results *results;
};

static struct search_windows windows_of(const struct joining *joining,
                                        const struct shape *feature) {
    if (shape_is_empty(feature)) return (struct search_windows){.count = 0};
    if (!joining->predicate)
        return measure_windows(&joining->measure, shape_box(feature), joining->measure.limit);
    return search_window(predicate_when_apart(joining->predicate) ? EVERYWHERE
                                                                  : shape_box(feature));
}

/* The larger of the two is the one to prepare. */
static bool test_pair(const struct joining *joining, struct joiner *joiner, struct shape *partner,
                      bool *holds, struct error *error) {
    struct shape *feature = &joiner->feature;
    bool turns = feature->geometry.wkb.size > partner->geometry.wkb.size;
    struct shape *smaller = turns ? partner : feature, *larger = turns ? feature : partner;
    if (shape_is_empty(partner)) return *holds = false, true;
    if (!joining->predicate)
        return measure_is_within(&joining->measure, smaller, larger, &joiner->judge, holds, error);
    return shape_holds(turns ? predicate_converse(joining->predicate) : joining->predicate, smaller,
                       larger, &joiner->judge, holds, error);
}

/* With no partner, its columns are NULL. */
static bool emit(const struct joining *joining, struct item item,
                 const struct feature_cursor *feature, const struct shape *partner,
                 struct error *error) {
    const struct result_table *table = joining->results->table;
    struct joiner *joiner = &joining->joiners[item.thread];
    const char *packed = partner ? partner->values.data : NULL;
    double box[BOX_MAX_BOUNDS];
    bool has_box = false;
    memcpy(joiner->values, feature->values, table->second_key * sizeof *joiner->values);
    for (size_t i = table->second_key; i < table->column_count; i++)
        joiner->values[i] = partner ? sql_value_unpack(&packed) : SQL_NULL_VALUE;
    return (table->form != FORM_BOX ||
            feature_box(feature->table, feature->values, box, &has_box, error)) &&
           results_put(
               joining->results, item,
               &(struct result){joiner->values, &joiner->feature.geometry, has_box ? box : NULL},
               error);
}

static bool join_feature(void *context, struct item item, const struct feature_cursor *feature,
                         struct error *error) {
    const struct joining *joining = context;
    struct joiner *joiner = &joining->joiners[item.thread];
    bool is_matched = false;
    if (!shape_read(&joiner->feature, &joiner->judge, feature, error) ||
        !measure_admits(&joining->measure, &joiner->feature, error))
        return filter_fail_at(feature, error);
    struct search_windows windows = windows_of(joining, &joiner->feature);
    if (!gazetteer_find(&joiner->gazetteer, &windows, error)) return false;
    for (size_t i = 0; i < joiner->gazetteer.candidates.count; i++) {
        struct candidate candidate = joiner->gazetteer.candidates.items[i];
        struct shape *partner;
        bool holds = !joining->predicate || joining->predicate->when_deep_inside;
        if (!shape_cache_get(&joiner->partners, candidate.row, NULL, &partner, error))
            return filter_fail_at(&joiner->partners.cursor, error);
        if (!candidate.is_all_round && !test_pair(joining, joiner, partner, &holds, error))
            return error_prefix(error, "with id %lld", (long long)partner->key),
                   filter_fail_at(feature, error);
        if (holds && !emit(joining, item, feature, partner, error)) return false;
        is_matched |= holds;
    }
    return is_matched || !joining->options->left || emit(joining, item, feature, NULL, error);
}

static bool end_batch(void *context, struct item item, struct error *error) {
    return results_end_batch(((const struct joining *)context)->results, item, error);
}

static bool deliver_batch(void *context, struct item item, struct error *error) {
    return results_deliver(((const struct joining *)context)->results, item, error);
}

static bool produce(void *context, struct error *error) {
    struct joining *joining = context;
    struct query_source *first = joining->sources;
    return feature_walk_run(&(struct feature_walk){&first->readers,
                                                   &first->table,
                                                   {.count = 0},
                                                   joining,
                                                   join_feature,
                                                   end_batch,
                                                   deliver_batch,
                                                   "joining"},
                            error);
}

static bool read_condition(struct joining *joining, struct error *error) {
    const struct join_options *options = joining->options;
    if (!options->predicate == !options->distance)
        return fail_usage(error, "say what joins two features: --predicate NAME, such as "
                                 "intersects or within, or --distance D");
    if (options->predicate && !(joining->predicate = predicate_named(options->predicate)))
        return fail_usage(error, "unknown predicate '%s'", options->predicate);
    return measure_parse(&joining->measure, options->distance, error);
}

/* A table of boxes records no reference system, and so is taken to be in the other's. */
static bool check_layers(struct joining *joining, struct error *error) {
    const struct layer *a = joining->sources[0].table.layer, *b = joining->sources[1].table.layer;
    for (size_t i = 0; i < 2; i++) {
        const struct feature_table *table = &joining->sources[i].table;
        if (table->dimensions != 2 || table->layer->index.space.dimensions > 2)
            return fail_usage(error, "a join needs features in a plane, and those of '%s' are not",
                              table->layer->name);
    }
    if (layer_has_srs(a) && layer_has_srs(b) && (a->srs.id > 0 || b->srs.id > 0) &&
        !srs_equals(&a->srs, &b->srs))
        return fail_data(error,
                         "the reference system of '%s' is %s, and that of '%s' is %s; load one "
                         "again with --to-srs, or with --srs",
                         a->name, srs_label(&a->srs).text, b->name, srs_label(&b->srs).text);
    return measure_suit(&joining->measure, layer_has_srs(a) ? a : b, error);
}

static bool open_sources(struct joining *joining, const char *const paths[2], struct error *error) {
    const struct join_options *options = joining->options;
    struct query_source *sources = joining->sources;
    for (size_t i = 0; i < 2; i++) {
        const char *select = options->selects[i] || results_want_attributes(joining->results)
                                 ? options->selects[i]
                                 : "";
        struct source_request request = {
            paths[i], options->tables[i], i ? "--table-b" : "--table", {.select = select}, true};
        if (!query_source_open(&sources[i], request, joining->results->job, error) ||
            !results_add_columns(joining->results, &sources[i].table, error))
            return false;
    }
    readers_limit(&sources[0].readers, sources[1].readers.job.threads);
    return check_layers(joining, error) &&
           forest_open(&joining->forest, &sources[1].readers, sources[1].table.layer, error);
}

static bool make_joiners(struct joining *joining, struct error *error) {
    const struct query_source *second = &joining->sources[1];
    const struct job *job = &joining->sources[0].readers.job;
    if (!(joining->joiners = separate_array(job->threads, sizeof *joining->joiners)))
        return fail_memory(error);
    joining->joiner_count = job->threads;
    for (size_t i = 0; i < job->threads; i++) {
        struct joiner *joiner = &joining->joiners[i];
        if (!shape_cache_init(&joiner->partners, &second->table, &second->readers.databases[i],
                              &joiner->judge, job->memory / 2 / job->threads, error))
            return false;
        joiner->partners.is_strict = true;
        joiner->gazetteer = (struct gazetteer){
            .tree = &joining->forest.trees[i].store,
            .shapes = &joiner->partners,
            .surveys = !joining->measure.is_on_globe,
            .most_bytes = MIN(job->memory / 8 / job->threads, MOST_GAZETTEER_BYTES)};
        if (!gazetteer_open(&joiner->gazetteer, error)) return false;
    }
    return true;
}

bool join_run(const char *const paths[2], const struct join_options *options,
              struct results *results, struct error *error) {
    struct joining joining = {.options = options, .results = results};
    bool ok = read_condition(&joining, error) && open_sources(&joining, paths, error) &&
              make_joiners(&joining, error) && results_gather(results, produce, &joining, error);
    for (size_t i = 0; i < joining.joiner_count; i++) {
        struct joiner *joiner = &joining.joiners[i];
        shape_cache_release(&joiner->partners);
        shape_release(&joiner->feature, &joiner->judge);
        judge_release(&joiner->judge);
        gazetteer_release(&joiner->gazetteer);
    }
    free(joining.joiners);
    forest_release(&joining.forest);
    for (size_t i = 0; i < 2; i++) query_source_release(&joining.sources[i]);
    return ok;
}
