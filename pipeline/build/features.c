/* Writes the rows of a layer's table. */
#include <stdlib.h>

#include "formats/geometry/builder.h"
#include "pipeline/build/loading.h"

/* One thread's. */
struct encoder {
    SEPARATE const struct loading *loading;
    const struct row_writer *writer;
    struct geometry_builder rectangle;
    struct buffer blob;
    struct sql_value values[LIMIT_COLUMNS];
    struct spelling spellings[LIMIT_COLUMNS];
};

static bool encode_geometry(struct encoder *encoder, const struct feature *feature,
                            struct sql_value *value, struct error *error) {
    const struct dataset *dataset = encoder->loading->dataset;
    const struct layer *layer = &encoder->loading->plan.layer;
    struct span wkb;
    if (!dataset_feature_wkb(dataset, feature, &encoder->rectangle, &wkb, error)) return false;
    value->type = wkb.data ? SQL_BLOB : SQL_NULL;
    return !wkb.data || layer->layout->wrap(layer, wkb, &encoder->blob, &value->bytes, error);
}

static bool encode_feature(void *context, const struct feature *feature, struct error *error) {
    struct encoder *encoder = context;
    const struct fields *fields = &encoder->loading->fields;
    struct sql_value *value = encoder->values;
    if (encoder->loading->plan.layer.geometry && !encode_geometry(encoder, feature, value++, error))
        return false;
    for (size_t i = 0; i < fields->count; i++)
        *value++ = sql_of_value(&feature->values[fields->items[i].column], fields->items[i].type,
                                &encoder->spellings[i]);
    row_writer_put(encoder->writer, feature->key, encoder->values);
    return true;
}

static bool encode_batch(void *context, struct item item, const struct row_writer *writer,
                         struct error *error) {
    struct encoder *encoder = (struct encoder *)context + item.thread;
    encoder->writer = writer;
    return dataset_visit_batch(encoder->loading->dataset, item, encode_feature, encoder, error);
}

bool loading_write_features(struct loading *loading, const char *insert, struct error *error) {
    const struct layer *layer = &loading->plan.layer;
    const struct job *job = loading->dataset->job;
    struct encoder *encoders = separate_array(job->threads, sizeof *encoders);
    if (!encoders) return fail_memory(error);
    for (size_t i = 0; i < job->threads; i++) encoders[i].loading = loading;

    struct table_filler filler = {
        .table = {layer->table, insert, loading->fields.count + (layer->geometry != NULL)},
        .context = encoders,
        .make_batch = encode_batch,
        .activity = "writing rows"};
    bool ok = dataset_order(loading->dataset, &filler.batch_count, error) &&
              table_fill(loading->sink, &filler, job, error);
    dataset_end_order(loading->dataset);
    for (size_t i = 0; i < job->threads; i++) {
        buffer_release(&encoders[i].rectangle.wkb);
        buffer_release(&encoders[i].blob);
    }
    free(encoders);
    return ok;
}
