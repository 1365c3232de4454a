#include "cmd/spx/command.h"
#include "cmd/spx/progress.h"
#include "pipeline/export/exporter.h"
#include "pipeline/stream/reader.h"

static const struct option_group OPTIONS = {
    "Output",
    (const struct option[]){
        {"to", 0, OPTION_TEXT, FIELD(results.to), "csv|geojson|geojsonseq|wkt|wkb",
         "the form to write (default: csv)"},
        ESCAPE_FORMULAS_OPTION,
        {"output", 'o', OPTION_TEXT, FIELD(output), "FILE", "write to FILE, whole or not at all"},
        {"force", 'f', OPTION_FLAG, FIELD(build.force), NULL, "replace FILE if it exists"},
        {0},
    }};

static bool run(struct settings *settings, struct error *error) {
    const struct export_form *form =
        export_form_named(settings->results.to ? settings->results.to : "csv");
    if (!expect_piped_input(settings, "a stream from 'spx ingest'", error) ||
        (form->is_binary && !expect_piped_output(settings, "WKB", error)))
        return false;
    struct dataset *dataset = dataset_new(&settings->job);
    if (!dataset) return fail_memory(error);
    dataset->keeps_rows = true;

    struct output output = {0};
    struct trailer totals = {0};
    bool ok = output_open(&output, settings->output, error) &&
              output_check_new(&output, settings->build.force, error);
    if (ok) progress_give_way_to(output.fd);
    ok = ok &&
         stream_read_files(settings->operands, settings->operand_count, &dataset->consumer,
                           &settings->job, &totals, error) &&
         export_dataset(dataset, form, settings->results.escapes_formulas, &output, error) &&
         output_publish(&output, settings->build.force, error);
    output_release(&output);
    dataset_free(dataset);
    return ok;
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
