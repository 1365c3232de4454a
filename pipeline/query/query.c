#include "pipeline/query/query.h"

#include <inttypes.h>

#include "pipeline/query/filter.h"
#include "pipeline/query/walk.h"

struct querying {
    struct filter filter;
    struct results *results;
};

static bool visit_feature(void *context, struct item item, const struct feature_cursor *feature,
                          struct error *error) {
    const struct querying *querying = context;
    struct inspector *inspector = &querying->filter.inspectors[item.thread];
    bool passes;
    return filter_test(&querying->filter, inspector, feature, &passes, error) &&
           (!passes || filter_emit(&querying->filter, inspector, feature->values, querying->results,
                                   item, error));
}

static bool end_batch(void *context, struct item item, struct error *error) {
    return results_end_batch(((const struct querying *)context)->results, item, error);
}

static bool deliver_batch(void *context, struct item item, struct error *error) {
    return results_deliver(((const struct querying *)context)->results, item, error);
}

static bool produce(void *context, struct error *error) {
    struct querying *querying = context;
    struct filter *filter = &querying->filter;
    struct feature_walk walk = {&filter->source.readers, &filter->source.table,
                                filter_windows(filter),  querying,
                                visit_feature,           end_batch,
                                deliver_batch,           "querying"};
    for (size_t i = 0; i < filter->inspector_count; i++) filter->inspectors[i].simplified = 0;
    return filter->options->near ? filter_find_nearest(filter, querying->results, error)
                                 : feature_walk_run(&walk, error);
}

static void warn_of_clipping(const struct filter *filter, const struct job *job) {
    uint64_t count = 0;
    for (size_t i = 0; i < filter->inspector_count; i++) count += filter->inspectors[i].simplified;
    if (count)
        job_warn(job,
                 "--clip dropped the M, or cut the arcs into short lines, of %" PRIu64 " feature%s",
                 count, plural(count));
}

bool query_run(const char *path, const struct query_options *options, struct results *results,
               struct error *error) {
    struct querying querying = {.results = results};
    struct column distance = {.name = SPAN("distance"), .declared_type = SPAN("REAL")};
    bool ok =
        filter_open(&querying.filter, path, options,
                    options->select || results_want_attributes(results) ? options->select : "",
                    results->job, error) &&
        results_add_columns(results, &querying.filter.source.table, error) &&
        (!options->with_distance || results_add_column(results, distance, TYPE_REAL, error));
    ok = ok && results_gather(results, produce, &querying, error);
    if (ok) warn_of_clipping(&querying.filter, results->job);
    filter_release(&querying.filter);
    return ok;
}

static void put_exact_tests(const struct filter *filter, struct buffer *sql) {
    const struct query_options *options = filter->options;
    if (filter->range.count)
        buffer_printf(sql, "-- then the exact test of --%s\n", options->bbox ? "bbox" : "range");
    for (size_t i = 0; i < PREDICATE_COUNT; i++)
        if (options->shapes[i])
            buffer_printf(sql, "-- then ST_%s(geom, the shape)\n", PREDICATES[i].sql_name);
    if (options->near)
        buffer_printf(sql, "-- then the exact distance%s, nearest first\n",
                      filter->measure.is_on_globe ? " on the globe" : "");
    if (options->limit)
        buffer_put_string(
            sql, "-- for --limit, the search starts nearer and widens until it has enough\n");
}

bool query_explain(const char *path, const struct query_options *options, const struct job *job,
                   struct buffer *sql, struct error *error) {
    struct filter filter;
    if (!filter_open(&filter, path, options, options->select, job, error))
        return filter_release(&filter), false;
    const struct layer *layer = filter.source.table.layer;
    struct search_windows windows =
        options->distance
            ? measure_windows(&filter.measure, filter.centre.summary.box, filter.measure.limit)
            : filter_windows(&filter);
    bool searches = windows.count && layer_is_searchable(layer);

    sql_append(sql, "SELECT %s\n  FROM \"%w\" AS t", filter.source.table.select_list,
               layer->table && !layer->index.is_geopoly ? layer->table : layer->index.name);
    if (searches) buffer_put_string(sql, "\n  WHERE "), search_put_sql(layer, &windows, sql);
    if (options->where)
        buffer_printf(sql, "\n  %s %s", searches ? "AND" : "WHERE", filter.source.table.condition);
    buffer_put_string(sql, ";\n");
    put_exact_tests(&filter, sql);
    filter_release(&filter);
    return buffer_check(sql, error);
}
