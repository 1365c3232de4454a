#include "testsuite/fuzz/stages.h"

#include "pipeline/build/build.h"
#include "pipeline/export/exporter.h"

#define NOWHERE "/dev/null"

static const char *const FORMS[] = {"csv", "geojson", "wkt", "wkb"};

static const struct build_options BUILDS[] = {
    {.output = NOWHERE, .layout = "gpkg"},
    {.output = NOWHERE, .layout = "rtree", .writer = "sql"},
    {.output = NOWHERE, .layout = "rtree", .id = "id"},
    {.output = NOWHERE, .layout_options = {.index_only = true}},
};

static bool try_export(const char *form, block_source *source, const char *path,
                       struct error *error) {
    struct job job = quiet_job();
    struct output output = {0};
    struct dataset *dataset = dataset_new(&job);
    require(dataset);
    dataset->keeps_rows = true;
    bool ok = output_open(&output, NOWHERE, error) && source(path, &dataset->consumer, &job, error);
    dataset->source.srs = SRS_OF_WGS84; /* or the time would go to PROJ's parser */
    ok = ok && export_dataset(dataset, export_form_named(form), true, &output, error);
    output_release(&output);
    dataset_free(dataset);
    return ok;
}

static bool try_build(const struct build_options *options, block_source *source, const char *path,
                      struct error *error) {
    struct job job = quiet_job();
    struct receipt receipt;
    struct build *build = build_new(options, &job, error);
    require(build);
    bool ok =
        source(path, build_consumer(build), &job, error) && build_write(build, &receipt, error);
    build_free(build);
    return ok;
}

void try_stage(unsigned choice, block_source *source, const char *path) {
    struct error error = {0};
    choice %= COUNT_OF(FORMS) + COUNT_OF(BUILDS);
    accepted(choice < COUNT_OF(FORMS)
                 ? try_export(FORMS[choice], source, path, &error)
                 : try_build(&BUILDS[choice - COUNT_OF(FORMS)], source, path, &error),
             &error);
}
