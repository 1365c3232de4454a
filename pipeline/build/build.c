#include "pipeline/build/build.h"

#include <inttypes.h>
#include <stdlib.h>

#include "formats/core/system.h"
#include "pipeline/build/loading.h"
#include "pipeline/runtime/output.h"

struct build {
    const struct build_options *options;
    struct job *job;
    const struct layout *layout;
    struct output output;
    struct temporary scratch; /* the database, where the output is a pipe */
    struct loading loading;
    struct pool pool;
};

static bool is_piped(const struct build *build) {
    return build->output.target.kind == TARGET_DEVICE;
}

static const struct temporary *draft_of(const struct build *build) {
    return is_piped(build) ? &build->scratch : &build->output.temporary;
}

static bool open_output(struct build *build, struct error *error) {
    const struct build_options *options = build->options;
    if (!output_open(&build->output, options->output, error)) return false;
    if (!output_check_new(&build->output, options->force, error)) return false;
    return !is_piped(build) ||
           temporary_create(&build->scratch, build->job->temp_dir, "output", 0600, error);
}

static bool open_dataset(struct build *build, struct error *error) {
    const struct build_options *options = build->options;
    struct dataset *dataset = build->loading.dataset = dataset_new(build->job);
    if (!dataset) return fail_memory(error);
    const struct layout_options *wanted = &options->layout_options;
    dataset->keeps_rows = !wanted->index_only || wanted->int32 || wanted->aux;
    dataset->keeps_boxes = build->layout != &GEOPOLY_LAYOUT && !wanted->int32;
    dataset->wants_key = !options->id || strcmp(options->id, "none") != 0;
    dataset->key_name = dataset->wants_key ? options->id : NULL;
    return true;
}

struct build *build_new(const struct build_options *options, struct job *job, struct error *error) {
    struct build *build = calloc(1, sizeof *build);
    if (!build) return (void)fail_memory(error), NULL;
    build->options = options;
    build->job = job;
    if (layout_find(options->layout, options->output, &build->layout, error) &&
        layout_check(build->layout, &options->layout_options, options->table, error) &&
        open_output(build, error) && open_dataset(build, error))
        return build;
    build_free(build);
    return NULL;
}

static void free_sink(struct build *build) {
    struct sink *sink = build->loading.sink;
    if (sink) sink->methods->free(sink);
    build->loading.sink = NULL;
}

void build_free(struct build *build) {
    if (!build) return;
    free_sink(build);
    loading_release(&build->loading);
    temporary_release(&build->scratch);
    output_release(&build->output);
    pool_release(&build->pool);
    free(build);
}

const struct consumer *build_consumer(struct build *build) {
    return &build->loading.dataset->consumer;
}

static bool write_layer(struct loading *loading, struct receipt *receipt, struct error *error) {
    struct plan *plan = &loading->plan;
    struct sink *sink = loading->sink;
    const struct layout *layout = plan->layer.layout;
    if (!layout->create(plan, &sink->database, error)) return false;
    if (plan->layer.index.is_geopoly)
        return loading_write_parts(loading, &receipt->rows, &receipt->digest, error);
    return (!plan->layer.table || loading_write_features(loading, NULL, error)) &&
           (!plan->layer.index.name || loading_write_index(loading, &receipt->digest, error)) &&
           (!layout->finish ||
            (sink->methods->connect(sink, error) && layout->finish(plan, &sink->database, error)));
}

bool build_write(struct build *build, struct receipt *receipt, struct error *error) {
    struct loading *loading = &build->loading;
    const struct plan *plan = &loading->plan;
    struct sink_file file = {draft_of(build)->path, build->output.target.name, draft_of(build)->fd,
                             0};
    bool through_sql = build->options->writer && strcmp(build->options->writer, "sql") == 0;
    if (!loading_plan(loading, build->layout, build->options, error)) return false;

    uint64_t unplaced = plan->contents.rows - plan->contents.boxed_rows;
    *receipt = (struct receipt){
        build->output.target.path, pool_copy(&build->pool, span_of(plan->layer.name)),
        plan->layer.table ? plan->contents.rows : plan->contents.boxed_rows, 0};
    if (!plan->layer.table && unplaced)
        job_warn(
            build->job,
            "%" PRIu64
            " row%s without a place %s not in the index, which is all that --index-only writes",
            unplaced, plural(unplaced), unplaced == 1 ? "is" : "are");
    if (!pool_check(&build->pool, error) ||
        !(loading->sink = (through_sql ? sql_sink_new : page_sink_new)(file, error)) ||
        !write_layer(loading, receipt, error) ||
        !loading->sink->methods->finish(loading->sink, error))
        return false;
    job_detail(build->job, "wrote %" PRIu64 " rows to the table '%s', in the %s layout",
               receipt->rows, receipt->table, build->layout->name);

    /* The disk can take the last pages while the memory is given back. */
    if (!is_piped(build)) file_start_writeback(file.fd, 0, 0);
    free_sink(build);
    loading_release(loading);
    return true;
}

const char *build_draft_path(const struct build *build) {
    return draft_of(build)->path;
}

static bool pipe_out(const struct build *build, struct error *error) {
    struct input input;
    bool ok = input_open(&input, build->scratch.path, error) &&
              input_copy(&input, build->output.fd, build->output.target.name, error);
    input_close(&input);
    return ok;
}

bool build_publish(struct build *build, struct error *error) {
    return is_piped(build) ? pipe_out(build, error)
                           : output_publish(&build->output, build->options->force, error);
}
