#include "cmd/spx/command.h"
#include "pipeline/export/exporter.h"
#include "pipeline/results/of_dataset.h"
#include "pipeline/stream/reader.h"

static const struct option_group OPTIONS = {
    "Output",
    (const struct option[]){
        {"to", 0, OPTION_TEXT, FIELD(results.to), "csv|geojson|geojsonseq|wkt|wkb|ids|svg",
         "the form to write (default: csv)"},
        COUNT_OPTION,
        ESCAPE_FORMULAS_OPTION,
        {"output", 'o', OPTION_TEXT, FIELD(output), "FILE", "write to FILE, whole or not at all"},
        {"force", 'f', OPTION_FLAG, FIELD(build.force), NULL, "replace FILE if it exists"},
        {0},
    }};

static bool write_rows(struct settings *settings, struct results *results, struct error *error) {
    const struct result_options *options = &results->options;
    const struct export_form *form = options->count ? NULL : export_form_named(options->to);
    struct dataset *dataset = dataset_new(&settings->job);
    if (!dataset) return fail_memory(error);
    dataset->keeps_rows = true;
    dataset->wants_key = !form && !options->count;

    struct trailer totals = {0};
    bool ok =
        stream_read_files(settings->operands, settings->operand_count, &dataset->consumer,
                          &settings->job, &totals, error) &&
        (form ? export_dataset(dataset, form, options->escapes_formulas, results->output, error)
              : results_of_dataset(results, dataset, error));
    dataset_free(dataset);
    return ok;
}

static bool run(struct settings *settings, struct error *error) {
    return expect_piped_input(settings, "a stream from 'spx ingest'", error) &&
           write_results(settings, write_rows, error);
}

const struct command EXPORT_COMMAND = {
    .name = "export",
    .operands = "[STREAM...]",
    .summary = "write a stream as CSV, GeoJSON, WKT or WKB",
    .description =
        "Writes the rows of the streams, or of standard input, in another form. It warns\n"
        "of whatever that form makes it drop or convert.",
    .examples = "  spx ingest parcels.gpkg | spx export --to geojson > parcels.geojson\n"
                "  spx export --escape-formulas shops.spx -o shops.csv",
    .groups = (const struct option_group *const[]){&OPTIONS, &GENERAL_OPTIONS, NULL},
    .most_operands = SIZE_MAX,
    .run = run,
};
