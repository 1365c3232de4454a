/* Writes the rows of a layer's table. */
#include "formats/geometry/wkb.h"
#include "pipeline/build/encoder.h"

static bool encode_geometry(struct encoder *encoder, const struct feature *feature,
                            struct sql_value *value, struct error *error) {
    const struct dataset *dataset = encoder->loading->dataset;
    const struct layer *layer = &encoder->loading->plan.layer;
    struct span wkb;
    if (!dataset_feature_wkb(dataset, feature, &encoder->rectangle, &wkb, error)) return false;
    value->type = wkb.data ? SQL_BLOB : SQL_NULL;
    return !wkb.data || layer->layout->wrap(layer, wkb, &encoder->blob, &value->bytes, error);
}

/* The key and the code of a point whose row is numbered along a curve. */
static bool encode_code(struct encoder *encoder, const struct feature *feature,
                        struct sql_value values[2], struct error *error) {
    struct geometry_summary summary;
    values[0] = sql_integer(feature->own_key);
    values[1] = SQL_NULL_VALUE;
    if (!feature->wkb.data) return true;
    if (!wkb_summarize(feature->wkb, &summary, error)) return false;
    if (box_is_empty(summary.box)) return true;
    values[1] = sql_integer((int64_t)hilbert_code(&encoder->loading->plan.layer.curve,
                                                  summary.box[MIN_X], summary.box[MIN_Y]));
    encoder->digest += rtree_digest_of_box(feature->own_key, summary.box);
    return true;
}

static size_t code_columns(const struct loading *loading) {
    return loading->plan.layer.curve.bits && loading->dataset->curve.bits ? 2 : 0;
}

static bool encode_feature(void *context, const struct feature *feature, struct error *error) {
    struct encoder *encoder = context;
    struct sql_value *value = encoder->values + code_columns(encoder->loading);
    if (code_columns(encoder->loading) && !encode_code(encoder, feature, encoder->values, error))
        return false;
    if (encoder->loading->plan.layer.geometry && !encode_geometry(encoder, feature, value++, error))
        return false;
    encoder_put_fields(encoder, feature, encoder->loading->fields, value);
    row_writer_put(encoder->rows, feature->key, encoder->values);
    return true;
}

static bool encode_batch(void *context, struct item item, const struct row_writer *writer,
                         struct error *error) {
    struct encoder *encoder = (struct encoder *)context + item.thread;
    encoder->rows = writer;
    return dataset_visit_batch(encoder->loading->dataset, item, encode_feature, encoder, error);
}

bool loading_write_features(struct loading *loading, const char *insert, struct error *error) {
    const struct layer *layer = &loading->plan.layer;
    struct table_filler filler = {
        .table = {layer->table, insert,
                  code_columns(loading) + (layer->geometry != NULL) + loading->fields.count},
        .context = loading->encoders,
        .make_batch = encode_batch,
        .activity = "writing rows"};
    return dataset_order(loading->dataset, &filler.batch_count, error) &&
           table_fill(loading->sink, &filler, loading->dataset->job, error);
}
