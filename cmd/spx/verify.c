#include "cmd/spx/command.h"
#include "cmd/spx/messages.h"
#include "cmd/spx/verdict.h"
#include "pipeline/runtime/database_file.h"

#define RECEIPTS_MAX (16 * MIB)

static const struct option_group OPTIONS = {
    "Checks",
    (const struct option[]){
        {"table", 0, OPTION_TEXT, FIELD(table), "NAME", "check only this table"},
        {"deep", 0, OPTION_FLAG, FIELD(deep), NULL,
         "run SQLite's integrity_check and rtreecheck too"},
        {"json", 0, OPTION_FLAG, FIELD(json), NULL, "print the result as one line of JSON"},
        LOCK_TIMEOUT_OPTION,
        {0},
    }};

const struct option_group REPORT_OPTIONS = {
    "Reports and gates", (const struct option[]){
                             {"within", 0, OPTION_TEXT, FIELD(report.within), "SHAPE",
                              "the features that lie within SHAPE"},
                             {"overlap", 0, OPTION_TEXT, FIELD(report.overlap), "SHAPE",
                              "the features whose interiors meet that of SHAPE"},
                             {"pairs", 0, OPTION_FLAG, FIELD(report.pairs), NULL,
                              "the features whose interiors meet each other's"},
                             {"validity", 0, OPTION_FLAG, FIELD(report.validity), NULL,
                              "the invalid geometries, with reason and place"},
                             {"report", 0, OPTION_TEXT, FIELD(report.path), "FILE",
                              "list or draw them in a .csv, .json, .svg or .html"},
                             {"expect-within", 0, OPTION_TEXT, FIELD(report.expect_within), "SHAPE",
                              "fail if a feature reaches out of SHAPE"},
                             {"expect-no-overlaps", 0, OPTION_FLAG,
                              FIELD(report.expect_no_overlaps), NULL, "fail if there is a pair"},
                             {"expect-valid", 0, OPTION_FLAG, FIELD(report.expect_valid), NULL,
                              "fail if a geometry is invalid"},
                             {"expect-rows", 0, OPTION_TEXT, FIELD(report.expect_rows),
                              "MIN[..MAX]", "fail if there are fewer features, or more"},
                             {0},
                         }};

/* One run of the command, which may be given several receipts. */
struct run {
    struct settings *settings;
    struct report report;
    bool has_faults;
};

static bool check(struct run *run, const char *path, const char *name,
                  const struct receipt *receipt, struct error *error) {
    const struct settings *settings = run->settings;
    struct verify_options options = {settings->table, receipt, settings->deep,
                                     report_is_wanted(&settings->report)};
    struct readers readers = {0};
    struct verdict verdict = {0};
    struct buffer text = {0};
    bool ok = verify_file(path, name, &options, &settings->job, &readers, &verdict, error) &&
              verdict_report(&verdict, &run->report, &readers, name, &text, error);
    if (settings->json || (settings->quiet && !verdict_faults(&verdict))) text.size = 0;
    if (settings->json) verdict_put_json(&verdict, &run->report, name, &text);
    run->has_faults |= verdict_faults(&verdict) > 0;
    report_release(&run->report);
    readers_close(&readers);
    verdict_release(&verdict);

    if (ok && settings->report.path && is_standard_stream(settings->report.path))
        print_aside(&text);
    ok = ok && print_result(&text, error);
    buffer_release(&text);
    return ok;
}

static bool check_receipts(struct run *run, struct input *input, struct error *error) {
    struct settings *settings = run->settings;
    struct span text;
    if (!input_peek(input, RECEIPTS_MAX, &text, error)) return false;
    do {
        struct receipt receipt;
        if (!receipt_take(&text, &settings->pool, &receipt, error))
            return fail_at(error, "%s", input->name);
        bool is_for_other_table =
            settings->table && !text_matches(span_of(settings->table), receipt.table);
        if (is_for_other_table)
            return fail_usage(error, "the receipt is for the table '%s', and --table says '%s'",
                              receipt.table, settings->table);
        if (text.size && settings->report.path)
            return fail_usage(error, "--report is for one table, and there are several receipts");
        if (!target_check_distinct(settings->report.path, &receipt.path, 1, error) ||
            !check(run, receipt.path, receipt.path, &receipt, error) ||
            (text.size && !report_open(&run->report, &settings->report, &settings->job, error)))
            return false;
    } while (text.size);
    return true;
}

static bool check_input(struct run *run, struct input *input, struct error *error) {
    const struct settings *settings = run->settings;
    struct span head;
    if (!input_peek(input, DATABASE_MAGIC.size, &head, error)) return false;
    if (text_starts_with(text_trim(head), "{")) return check_receipts(run, input, error);
    if (!database_file_expect(input, error)) return false;
    struct temporary copy = {0};
    const char *path;
    bool ok = database_file_of(input, &settings->job, &copy, &path, error) &&
              check(run, path, input->name, NULL, error);
    temporary_release(&copy);
    return ok;
}

static bool run(struct settings *settings, struct error *error) {
    struct input input = {0};
    struct run run = {.settings = settings};
    bool ok = expect_piped_input(settings, "a database to check", error) &&
              report_open(&run.report, &settings->report, &settings->job, error) &&
              input_open(&input, settings->operands[0], error) && check_input(&run, &input, error);
    input_close(&input);
    report_release(&run.report);
    if (ok && run.has_faults)
        *error = (struct error){.kind = ERROR_FAULT}; /* the summary has said it all */
    return ok && !run.has_faults;
}

const struct command VERIFY_COMMAND = {
    .name = "verify",
    .operands = "[DB]",
    .summary = "check a database's spatial indexes, whoever wrote it",
    .description =
        "Checks each R*Tree's structure, that every feature has one entry which encloses\n"
        "it, GeoPackage's rules, and SQLite's answers to window queries. It changes\n"
        "nothing. With no DB it reads a receipt from 'spx build', or a database, from\n"
        "standard input. The exit status is 1 if there is a fault, or a gate is missed.\n"
        "A SHAPE is WKT, GeoJSON, a vertex array, minx,miny,maxx,maxy, or @FILE.",
    .examples = "  spx verify parcels.gpkg\n"
                "  spx ingest parcels.geojson | spx build -o parcels.gpkg | spx verify\n"
                "  spx verify --pairs --report overlaps.html parcels.gpkg\n"
                "  spx verify -q --expect-within @county.geojson --expect-rows 10 parcels.gpkg",
    .groups =
        (const struct option_group *const[]){&OPTIONS, &REPORT_OPTIONS, &GENERAL_OPTIONS, NULL},
    .most_operands = 1,
    .run = run,
};
