#include <inttypes.h>
#include <stdlib.h>

#include "pipeline/build/encoder.h"
#include "pipeline/layouts/gpkg.h"

static enum axis_use axis_use(const struct contents *contents, unsigned axis) {
    bool with = false, without = false;
    for (unsigned axes = 0; axes <= (AXES_Z | AXES_M); axes++)
        if (contents->axes >> axes & 1) *(axes & axis ? &with : &without) = true;
    return !with ? AXIS_NEVER : without ? AXIS_SOMETIMES : AXIS_ALWAYS;
}

/* The type that the input declared, if it is true; else that of all the geometries, or GEOMETRY. */
static const char *geometry_type_of(const struct dataset *dataset) {
    unsigned types = dataset->contents.types,
             admitted = gpkg_types_admitted(dataset->source.geometry_type);
    if (admitted && !(types & ~admitted)) return dataset->source.geometry_type;
    return GEOMETRY_KINDS[geometry_type_of_all(types)].name;
}

static bool plan_attributes(struct loading *loading, const struct layout *layout,
                            struct error *error) {
    struct dataset *dataset = loading->dataset;
    struct plan *plan = &loading->plan;
    bool key_is_fid = dataset->key_column != NO_COLUMN &&
                      text_matches(dataset->columns.items[dataset->key_column].name, "fid") &&
                      !dataset->columns.items[dataset->key_column].bounds;
    struct naming naming = {layout->own_columns, key_is_fid ? dataset->key_column : NO_COLUMN,
                            false};
    if (!dataset_fields(dataset, naming, &loading->fields, error)) return false;

    plan->attributes =
        (struct attributes){pool_array(plan->pool, loading->fields.count, sizeof(struct attribute)),
                            loading->fields.count};
    if (!pool_check(plan->pool, error)) return false;
    for (size_t i = 0; i < loading->fields.count; i++) {
        const struct field *field = &loading->fields.items[i];
        plan->attributes.items[i] = (struct attribute){field->name, field->type_name};
        for (size_t bound = 0;
             plan->contents.form == FORM_BOX && bound < 2 * plan->contents.dimensions; bound++)
            if (dataset->bound_columns[bound] == field->column)
                plan->bound_names[bound] = field->name;
    }
    return true;
}

static bool choose_aux(struct loading *loading, struct error *error) {
    const struct rtree_table *index = &loading->plan.layer.index;
    struct attributes attributes = loading->plan.attributes;
    size_t count = index->is_geopoly ? 0 : index->aux_count;
    loading->aux =
        (struct fields){pool_array(loading->plan.pool, count, sizeof(struct field)), count};
    if (!pool_check(loading->plan.pool, error)) return false;
    for (size_t i = 0; i < count; i++)
        loading->aux.items[i] =
            loading->fields
                .items[attributes_find(attributes, span_of(index->aux[i].name)) - attributes.items];
    return true;
}

void loading_release(struct loading *loading) {
    for (size_t i = 0; loading->encoders && i < loading->dataset->job->threads; i++) {
        struct encoder *encoder = &loading->encoders[i];
        buffer_release(&encoder->rectangle.wkb);
        buffer_release(&encoder->blob);
        part_maker_release(&encoder->parts);
    }
    free(loading->encoders);
    dataset_free(loading->dataset);
    loading->encoders = NULL;
    loading->dataset = NULL;
}

const char *loading_name(const struct loading *loading, const struct build_options *options) {
    return options->table                     ? options->table
           : loading->dataset->source.name[0] ? loading->dataset->source.name
                                              : "features";
}

bool loading_settle(struct loading *loading, struct error *error) {
    size_t threads = loading->dataset->job->threads;
    if (!(loading->encoders = separate_array(threads, sizeof *loading->encoders)))
        return fail_memory(error);
    for (size_t i = 0; i < threads; i++) loading->encoders[i].loading = loading;
    return dataset_settle(loading->dataset, error) && dataset_choose_key(loading->dataset, error);
}

bool loading_describe(struct loading *loading, const struct layout *layout,
                      const struct build_options *options, struct error *error) {
    struct dataset *dataset = loading->dataset;
    struct plan *plan = &loading->plan;
    struct layer *layer = &plan->layer;
    *plan = (struct plan){.layer = layer_of_table(layout, loading_name(loading, options)),
                          .options = options->layout_options,
                          .contents = dataset->contents,
                          .highest_key = dataset->highest_key,
                          .pool = &dataset->pool};
    if (plan->options.cluster) dataset->curve = layout_curve(&plan->options, &plan->contents);
    layer->key = "fid";
    layer->geometry_type = geometry_type_of(dataset);
    layer->z = axis_use(&plan->contents, AXES_Z);
    layer->m = axis_use(&plan->contents, AXES_M);
    layer->srs = dataset->source.srs;
    memcpy(layer->extent, plan->contents.extent, sizeof layer->extent);
    return plan_attributes(loading, layout, error);
}

static bool plan_layer(struct loading *loading, const struct layout *layout,
                       const struct build_options *options, struct error *error) {
    struct plan *plan = &loading->plan;
    const struct layer *layer = &plan->layer;
    if (!layout_check(layout, &options->layout_options, loading_name(loading, options), error) ||
        !loading_describe(loading, layout, options, error) || !layout->plan(plan, error) ||
        !choose_aux(loading, error))
        return false;
    size_t columns =
        plan->attributes.count + 1 + (layer->geometry != NULL) + (layer->curve.bits ? 2 : 0);
    return !layer->table || columns <= LIMIT_COLUMNS ||
           fail_data(error,
                     "with its key and its geometry the table would have %zu columns, and SQLite "
                     "takes %d; leave some out with --select or --drop",
                     columns, LIMIT_COLUMNS);
}

void warn_of_unplaced(const struct loading *loading) {
    uint64_t unplaced = loading->plan.contents.rows - loading->plan.contents.boxed_rows;
    if (unplaced)
        job_warn(
            loading->dataset->job,
            "%" PRIu64
            " row%s without a place %s not in the index, which is all that --index-only writes",
            unplaced, plural(unplaced), unplaced == 1 ? "is" : "are");
}

static bool sum_digests(const struct loading *loading, uint64_t *digest) {
    for (size_t i = 0; i < loading->dataset->job->threads; i++)
        *digest += loading->encoders[i].digest;
    return true;
}

bool loading_write_new(struct loading *loading, const struct layout *layout,
                       const struct build_options *options, struct receipt *receipt,
                       struct error *error) {
    struct plan *plan = &loading->plan;
    const struct layer *layer = &plan->layer;
    struct sink *sink = loading->sink;
    if (!plan_layer(loading, layout, options, error) ||
        !layout->create(plan, &sink->database, error))
        return false;
    if (layer->curve.bits) loading->dataset->curve = layer->curve;
    if (layer->index.is_geopoly)
        return loading_write_parts(loading, &receipt->rows, &receipt->digest, error);

    receipt->rows = layer->table ? plan->contents.rows : plan->contents.boxed_rows;
    loading->dataset->is_last_reading = layer->table && !loading_index_reads_rows(loading);
    if (!layer->table) warn_of_unplaced(loading);
    return (!layer->table || loading_write_features(loading, NULL, error)) &&
           (layer->index.name ? loading_write_index(loading, &receipt->digest, error)
                              : sum_digests(loading, &receipt->digest)) &&
           (!layout->finish ||
            (sink->methods->connect(sink, error) && layout->finish(plan, &sink->database, error)));
}
