#include "cmd/spx/command.h"
#include "cmd/spx/messages.h"
#include "cmd/spx/verdict.h"

static const struct option_group OPTIONS = {
    "Checks", (const struct option[]){
                  {"no-verify", 0, OPTION_FLAG, FIELD(no_verify), NULL, "publish without checking"},
                  {"deep", 0, OPTION_FLAG, FIELD(deep), NULL,
                   "run SQLite's integrity_check and rtreecheck too"},
                  {0},
              }};

static bool check(const struct settings *settings, const struct build *build,
                  const struct receipt *receipt, struct error *error) {
    struct verify_options options = {.receipt = receipt, .deep = settings->deep};
    struct readers readers = {0};
    struct verdict verdict = {0};
    bool ok = verify_file(build_draft_path(build), settings->output, &options, &settings->job,
                          &readers, &verdict, error);
    bool has_faults = ok && verdict_faults(&verdict);
    if (has_faults || (ok && settings->verbose)) {
        struct buffer text = {0};
        verdict_put_text(&verdict, settings->output, &text);
        print_aside(&text);
    }
    if (has_faults)
        error_set(error, ERROR_FAULT, "the new table did not pass, so nothing was written to '%s'",
                  settings->output);
    readers_close(&readers);
    verdict_release(&verdict);
    return ok && !has_faults;
}

static bool run(struct settings *settings, struct error *error) {
    if (!settings->output)
        return fail_usage(
            error, "name the database to write with -o, as in 'spx load shops.csv -o shops.gpkg'");
    if (!expect_piped_input(settings, "a file to read", error) ||
        !expect_piped_output(settings, "a database", error))
        return false;
    struct build *build = build_new(&settings->build, &settings->job, error);
    struct trailer totals = {0};
    struct receipt receipt;
    bool ok = build &&
              ingest_files(&settings->ingest, settings->operands, settings->operand_count,
                           build_consumer(build), &settings->job, &totals, error) &&
              build_write(build, &receipt, error) &&
              (settings->no_verify || check(settings, build, &receipt, error)) &&
              build_publish(build, error);
    build_free(build);
    return ok;
}

const struct command LOAD_COMMAND = {
    .name = "load",
    .operands = "[FILE...] -o DB",
    .summary = "ingest, build and verify in one step",
    .description = "Does the work of 'spx ingest | spx build | spx verify' in one process, and\n"
                   "publishes the database only if it has passed. It is silent on success.",
    .examples = "  spx load shops.csv -o shops.gpkg\n"
                "  spx load --force --to-srs EPSG:3857 parcels.geojson -o parcels.gpkg",
    .groups = (const struct option_group *const[]){&INPUT_OPTIONS, &BUILD_OPTIONS, &OPTIONS,
                                                   &GENERAL_OPTIONS, NULL},
    .most_operands = SIZE_MAX,
    .run = run,
};
