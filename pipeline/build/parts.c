/* Writes a geopoly table. Each feature is cut into its parts twice, once for their boxes and once
 * for their blobs, which costs less than keeping them would. */
#include <inttypes.h>

#include "pipeline/build/encoder.h"

/* Each is said with a count between its halves. */
static const char *const LOSSES[PART_LOSS_COUNT][3] = {
    [PART_NOT_POLYGON] = {"left out", "point or line",
                          ", as a geopoly table holds only polygons; --layout gpkg keeps them"},
    [PART_EMPTY] = {"left out", "row", " without a geometry"},
    [PART_COLLAPSED] = {"left out", "ring",
                        " that collapsed to no area in float32; --layout gpkg keeps doubles"},
    [PART_OUT_OF_RANGE] = {"left out", "ring", " too large for float32 or for a geopoly blob"},
    [PART_HOLE_FILLED] = {"filled", "hole", ""},
    [PART_BRIDGED] = {"tied the holes of", "polygon",
                      " to the shell by lines, as rings that cross cannot be split"},
    [PART_CURVED] = {"cut the arcs of", "feature", " into short lines"},
    [PART_Z_OR_M] = {"dropped the Z or M of", "feature", ", which geopoly cannot carry"},
};

static void warn_of_losses(const struct loading *loading) {
    const struct job *job = loading->dataset->job;
    for (size_t loss = 0; loss < PART_LOSS_COUNT; loss++) {
        uint64_t count = 0;
        for (size_t i = 0; i < job->threads; i++) count += loading->encoders[i].parts.losses[loss];
        const char *const *words = LOSSES[loss], *noun = loss == PART_NOT_POLYGON && count > 1
                                                             ? "points or line"
                                                             : words[1];
        if (count)
            job_warn(job, "%s %" PRIu64 " %s%s%s", words[0], count, noun, plural(count), words[2]);
    }
}

static bool make_parts(struct encoder *encoder, const struct feature *feature,
                       struct error *error) {
    const char *holes = encoder->loading->plan.options.holes;
    struct span wkb;
    encoder->parts.fills_holes = holes && holes[0] == 'f';
    return dataset_feature_wkb(encoder->loading->dataset, feature, &encoder->rectangle, &wkb,
                               error) &&
           part_maker_run(&encoder->parts, wkb, error);
}

static bool add_boxes(void *context, const struct feature *feature, struct error *error) {
    struct encoder *encoder = context;
    if (!make_parts(encoder, feature, error)) return false;
    for (size_t i = 0; i < rings_count(&encoder->parts.parts); i++) {
        double box[4];
        ring_box(rings_at(&encoder->parts.parts, i), box);
        if (!entry_store_add(encoder->entries, encoder->item, 0, box, error)) return false;
    }
    return true;
}

/* The values of a row are its leaf, then _shape, feature, part and the attributes. */
static bool put_rows(void *context, const struct feature *feature, struct error *error) {
    struct encoder *encoder = context;
    struct sql_value *aux = encoder->values + 1;
    if (!make_parts(encoder, feature, error)) return false;
    encoder_put_fields(encoder, feature, encoder->loading->fields, aux + GEOPOLY_OWN_COLUMNS);
    for (size_t i = 0; i < rings_count(&encoder->parts.parts); i++) {
        encoder->blob.size = 0;
        ring_put_blob(rings_at(&encoder->parts.parts, i), &encoder->blob);
        aux[0] = sql_blob(buffer_span(&encoder->blob));
        aux[1] = sql_integer(feature->key);
        aux[2] = sql_integer((int64_t)i + 1);
        if (!buffer_check(&encoder->blob, error)) return false;
        if (encoder->aux &&
            !aux_writer_put(encoder->aux, encoder->next_row++, encoder->values, error))
            return false;
        if (!encoder->aux) row_writer_put(encoder->rows, 0, aux);
    }
    return true;
}

struct numbering {
    const struct loading *loading;
    const struct entry_store *boxes;
};

static bool make_new_rows(void *context, struct item item, struct aux_writer *writer,
                          struct error *error) {
    const struct numbering *numbering = context;
    struct encoder *encoder = &numbering->loading->encoders[item.thread];
    encoder->aux = writer;
    encoder->next_row = (int64_t)numbering->boxes->batches.items[item.number].first + 1;
    return dataset_visit_batch(numbering->loading->dataset, item, put_rows, encoder, error);
}

bool loading_write_parts(struct loading *loading, uint64_t *rows, uint64_t *digest,
                         struct error *error) {
    struct job *job = loading->dataset->job;
    struct entry_store boxes;
    bool ok = entry_store_init(&boxes, RTREE_PLANE, job, error);
    boxes.numbers_entries = true;
    ok = ok && encoders_make_entries(loading, add_boxes, &boxes, error);
    if (ok) warn_of_losses(loading);
    loading->dataset->is_last_reading = true;

    struct aux_source aux = {&(struct numbering){loading, &boxes}, boxes.source.batch_count,
                             make_new_rows};
    ok = ok &&
         tree_write(loading->sink,
                    (struct tree_order){&loading->plan.layer.index, &boxes.source, &aux, false},
                    job, digest, error);
    *rows = boxes.count;
    entry_store_release(&boxes);
    return ok;
}

static bool make_more_rows(void *context, struct item item, const struct row_writer *writer,
                           struct error *error) {
    struct encoder *encoder = (struct encoder *)context + item.thread;
    encoder->rows = writer;
    return dataset_visit_batch(encoder->loading->dataset, item, put_rows, encoder, error);
}

bool loading_add_parts(struct loading *loading, const char *insert, struct error *error) {
    struct table_filler filler = {
        .table = {loading->plan.layer.table, insert, GEOPOLY_OWN_COLUMNS + loading->fields.count},
        .context = loading->encoders,
        .make_batch = make_more_rows,
        .activity = "writing rows"};
    if (!dataset_order(loading->dataset, &filler.batch_count, error) ||
        !table_fill(loading->sink, &filler, loading->dataset->job, error))
        return false;
    warn_of_losses(loading);
    return true;
}
