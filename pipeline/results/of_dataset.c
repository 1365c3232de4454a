#include "pipeline/results/of_dataset.h"

#include <stdlib.h>

#include "formats/geometry/wkb.h"

struct showing {
    const struct dataset *dataset;
    struct results *results;
    struct workbench {
        SEPARATE struct geometry_builder geometry, rectangle;
    } * benches; /* by thread */
};

struct block_showing {
    const struct showing *showing;
    struct item block;
};

static bool show_feature(void *context, const struct feature *feature, struct error *error) {
    const struct block_showing *at = context;
    struct workbench *bench = &at->showing->benches[at->block.thread];
    struct sql_value key = sql_integer(feature->key);
    struct span wkb;
    builder_clear(&bench->geometry);
    return dataset_feature_wkb(at->showing->dataset, feature, &bench->rectangle, &wkb, error) &&
           (!wkb.data || wkb_read(wkb, &bench->geometry, error)) &&
           results_put(at->showing->results, at->block,
                       &(struct result){&key, &bench->geometry, NULL}, error);
}

static bool show_block(void *context, struct item item, struct error *error) {
    const struct showing *showing = context;
    return dataset_visit_block(showing->dataset, item, show_feature,
                               &(struct block_showing){showing, item}, error) &&
           results_end_batch(showing->results, item, error);
}

static bool deliver_shown(void *context, struct item item, struct error *error) {
    return results_deliver(((const struct showing *)context)->results, item, error);
}

static bool show_all(void *context, struct error *error) {
    const struct dataset *dataset = ((const struct showing *)context)->dataset;
    struct conveyor blocks = {.context = context,
                              .count = dataset->blocks.count,
                              .work = show_block,
                              .deliver = deliver_shown,
                              .activity = "exporting"};
    return conveyor_run(&blocks, dataset->job, error);
}

bool results_of_dataset(struct results *results, struct dataset *dataset, struct error *error) {
    struct showing showing = {dataset, results,
                              separate_array(dataset->job->threads, sizeof *showing.benches)};
    struct layer layer = {.name = dataset->source.name, .srs = dataset->source.srs};
    results->table->layer = &layer;
    results->table->form = dataset->contents.form;
    results->table->dimensions = dataset->contents.dimensions;
    bool ok = (showing.benches || fail_memory(error)) && dataset_settle(dataset, error) &&
              dataset_choose_key(dataset, error) &&
              results_gather(results, show_all, &showing, error);
    results->table->layer = NULL;
    for (size_t i = 0; showing.benches && i < dataset->job->threads; i++) {
        buffer_release(&showing.benches[i].geometry.wkb);
        buffer_release(&showing.benches[i].rectangle.wkb);
    }
    free(showing.benches);
    return ok;
}
