#include "pipeline/build/build.h"

#include <inttypes.h>
#include <stdlib.h>

#include "pipeline/build/loading.h"
#include "pipeline/runtime/transaction.h"

struct build {
    const struct build_options *options;
    struct job *job;
    const struct layout *layout;
    bool is_in_place;         /* the output is a database that stays */
    struct output output;     /* then only its target is set */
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

static bool check_modes(const struct build_options *options, struct error *error) {
    if (options->force + options->replace + options->append + options->upsert > 1)
        return fail_usage(error, "give only one of --force, --replace, --append and --upsert");
    if (options->layout_options.cluster &&
        (options->upsert || (options->id && strcmp(options->id, "none") != 0)))
        return fail_usage(error, "--cluster gives the rows new keys, and so does not go with %s",
                          options->upsert ? "--upsert" : "--id");
    return !options->upsert || !options->id || strcmp(options->id, "none") != 0 ||
           fail_usage(error, "--upsert goes by the rows' keys, and --id none gives them none");
}

/* Finds what can be found wrong with a database that exists before any input is read. */
static bool look_inside(const struct build *build, struct error *error) {
    const struct build_options *options = build->options;
    const struct target *target = &build->output.target;
    struct database database;
    bool ok =
        database_open(&database, target->path, DATABASE_READ, build->job->lock_timeout, error);
    database.name = target->name;
    ok = ok && database_run(&database, error, "SELECT count(*) FROM sqlite_master");
    if (!ok && database.handle && sqlite3_errcode(database.handle) == SQLITE_NOTADB)
        error_set(error,
                  options->replace || options->append || options->upsert ? ERROR_DATA : ERROR_USAGE,
                  "'%s' exists, and is not a database; replace it with --force", target->name);
    ok = ok && (!options->table || check_table_is_free(&database, options->table, options, error));
    database_close(&database);
    if (ok && options->writer && strcmp(options->writer, "pages") == 0)
        return fail_usage(
            error,
            "'%s' exists, and --writer pages makes only new files; leave it out, or use --force",
            target->name);
    return ok;
}

/* It is asked again after the input has come, as another job may have made the file by then. */
static bool choose_way(struct build *build, struct error *error) {
    const struct build_options *options = build->options;
    struct target target;
    if (build->is_in_place || is_piped(build) || options->force) return true;
    if (!target_find(&target, options->output, error)) return false;
    if (target.kind != TARGET_FILE) return true;
    output_release(&build->output);
    build->output.target = target;
    build->is_in_place = true;
    return look_inside(build, error);
}

static bool open_output(struct build *build, struct error *error) {
    const struct build_options *options = build->options;
    if (!output_open(&build->output, options->output, error)) return false;
    if (!is_piped(build)) return choose_way(build, error);
    if (options->replace || options->append || options->upsert)
        return fail_usage(error, "--replace, --append and --upsert change a file; name it with -o");
    return temporary_create(&build->scratch, build->job->temp_dir, "output", 0600, error);
}

static bool open_dataset(struct build *build, struct error *error) {
    const struct build_options *options = build->options;
    const struct layout_options *wanted = &options->layout_options;
    struct dataset *dataset = build->loading.dataset = dataset_new(build->job);
    if (!dataset) return fail_memory(error);
    dataset->keeps_rows = !wanted->index_only || wanted->int32 || wanted->aux || wanted->cluster ||
                          options->append || options->upsert;
    dataset->keeps_boxes = build->layout != &GEOPOLY_LAYOUT && build->layout != &HILBERT_LAYOUT &&
                           !wanted->int32 && !wanted->cluster;
    dataset->wants_key = !wanted->cluster && (!options->id || strcmp(options->id, "none") != 0);
    dataset->key_name = dataset->wants_key ? options->id : NULL;
    return true;
}

/* In a database that exists, the layout that is not named may turn out another. */
static bool check_layout(const struct build *build, struct error *error) {
    const struct build_options *options = build->options;
    return (build->is_in_place && !options->layout) ||
           layout_check(build->layout, &options->layout_options, options->table, error);
}

struct build *build_new(const struct build_options *options, struct job *job, struct error *error) {
    struct build *build = calloc(1, sizeof *build);
    if (!build) return (void)fail_memory(error), NULL;
    build->options = options;
    build->job = job;
    if (check_modes(options, error) &&
        layout_find(options->layout, options->output, &build->layout, error) &&
        open_output(build, error) && check_layout(build, error) && open_dataset(build, error))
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

static bool write_new_file(struct build *build, struct receipt *receipt, struct error *error) {
    struct loading *loading = &build->loading;
    struct sink_file file = {draft_of(build)->path, build->output.target.name, draft_of(build)->fd,
                             .syncer = is_piped(build) ? NULL : &build->output.syncer};
    bool through_sql = build->options->writer && strcmp(build->options->writer, "sql") == 0;
    if (!(loading->sink = (through_sql ? sql_sink_new : page_sink_new)(file, error)) ||
        !loading_write_new(loading, build->layout, build->options, receipt, error) ||
        !loading->sink->methods->finish(loading->sink, error))
        return false;
    free_sink(build);
    return true;
}

static bool check_keyed(const struct build *build, struct error *error) {
    const struct dataset *dataset = build->loading.dataset;
    return !build->options->upsert || dataset->key_column != NO_COLUMN || !dataset->contents.rows ||
           fail_data(error, "--upsert goes by the rows' keys, and they have none: no column fid or "
                            "id of distinct integers; name one with --id");
}

bool build_write(struct build *build, struct receipt *receipt, struct error *error) {
    struct loading *loading = &build->loading;
    const struct target *target = &build->output.target;
    *receipt = (struct receipt){
        .path = target->path,
        .table = pool_copy(&build->pool, span_of(loading_name(loading, build->options)))};
    if (!pool_check(&build->pool, error) || !loading_settle(loading, error) ||
        !check_keyed(build, error) || !choose_way(build, error))
        return false;
    if (!(build->is_in_place ? (loading->sink = transaction_begin(target->path, target->name,
                                                                  build->job, error)) &&
                                   loading_write_into(loading, build->options, receipt, error)
                             : write_new_file(build, receipt, error)))
        return false;
    job_detail(build->job, "wrote %" PRIu64 " rows to the table '%s', in the %s layout",
               build->is_in_place ? loading->plan.contents.rows : receipt->rows, receipt->table,
               loading->plan.layer.layout->name);
    loading_release(loading);
    return true;
}

bool build_open_draft(const struct build *build, struct readers *readers, struct error *error) {
    if (build->is_in_place)
        return readers_borrow(readers, &build->loading.sink->database, build->job), true;
    return readers_open(readers, draft_of(build)->path, build->output.target.name, build->job,
                        error);
}

static bool pipe_out(const struct build *build, struct error *error) {
    struct input input;
    bool ok = input_open(&input, build->scratch.path, error) &&
              input_copy(&input, build->output.fd, build->output.target.name, error);
    input_close(&input);
    return ok;
}

bool build_publish(struct build *build, struct error *error) {
    if (!build->is_in_place)
        return is_piped(build)
                   ? pipe_out(build, error)
                   : database_publish(&build->output, build->options->force, build->job, error);
    bool ok = transaction_commit(build->loading.sink, error);
    free_sink(build);
    return ok;
}
