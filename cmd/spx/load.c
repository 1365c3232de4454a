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
                  const struct receipt *receipt, struct report *report, struct error *error) {
    const struct report_options *asked = &settings->report;
    struct verify_options options = {.receipt = receipt, .deep = settings->deep};
    struct readers readers = {0};
    struct verdict verdict = {0};
    struct buffer text = {0};
    bool ok = build_open_draft(build, &readers, error) &&
              verify(&readers, &options, &verdict, error) &&
              verdict_report(&verdict, report, &readers, settings->output, &text, error);
    bool has_faults = ok && verdict_faults(&verdict);
    bool has_answers =
        !settings->quiet && (asked->within || asked->overlap || asked->pairs || asked->validity);
    if (ok && (has_faults || has_answers || settings->verbose)) print_aside(&text);
    buffer_release(&text);
    report_release(report);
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
    if (settings->no_verify && (settings->deep || report_is_wanted(&settings->report)))
        return fail_usage(
            error, "--no-verify leaves out the checks that --deep, reports and gates are part of");

    struct report report;
    struct build *build = report_open(&report, &settings->report, &settings->job, error)
                              ? build_new(&settings->build, &settings->job, error)
                              : NULL;
    struct trailer totals = {0};
    struct receipt receipt;
    bool ok = build &&
              ingest_files(&settings->ingest, settings->operands, settings->operand_count,
                           build_consumer(build), &settings->job, &totals, error) &&
              build_write(build, &receipt, error) &&
              (settings->no_verify || check(settings, build, &receipt, &report, error)) &&
              build_publish(build, error);
    report_release(&report);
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
                                                   &REPORT_OPTIONS, &GENERAL_OPTIONS, NULL},
    .most_operands = SIZE_MAX,
    .run = run,
};
