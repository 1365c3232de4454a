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
        {"lock-timeout", 0, OPTION_SECONDS, FIELD(job.lock_timeout), "SECONDS",
         "how long to wait for a lock (default: 10)"},
        {0},
    }};

/* Sets `*has_faults` if there are any. */
static bool check(const struct settings *settings, const char *path, const char *name,
                  const struct receipt *receipt, bool *has_faults, struct error *error) {
    struct verify_options options = {settings->table, receipt, settings->deep};
    struct readers readers = {0};
    struct verdict verdict = {0};
    struct buffer text = {0};
    bool ok = verify_file(path, name, &options, &settings->job, &readers, &verdict, error);
    if (ok && settings->json)
        verdict_put_json(&verdict, name, &text);
    else if (ok && (!settings->quiet || verdict_faults(&verdict)))
        verdict_put_text(&verdict, name, &text);
    *has_faults |= verdict_faults(&verdict) > 0;
    readers_close(&readers);
    verdict_release(&verdict);
    return ok && print_result(&text, error);
}

static bool check_receipts(struct settings *settings, struct input *input, bool *has_faults,
                           struct error *error) {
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
        if (!check(settings, receipt.path, receipt.path, &receipt, has_faults, error)) return false;
    } while (text.size);
    return true;
}

static bool check_input(struct settings *settings, struct input *input, bool *has_faults,
                        struct error *error) {
    struct span head;
    if (!input_peek(input, DATABASE_MAGIC.size, &head, error)) return false;
    if (!head.size)
        return fail_data(error, "%s is empty%s", input->name,
                         settings->has_operands ? ", and so not a database"
                                                : "; did the command before this one fail?");
    if (span_starts_with(head, STREAM_MAGIC))
        return fail_data(error,
                         "%s: this is a stream, not a database; pass it through 'spx build' first",
                         input->name);
    if (!span_equals(head, DATABASE_MAGIC))
        return text_starts_with(text_trim(head), "{")
                   ? check_receipts(settings, input, has_faults, error)
                   : fail_data(error, "%s: this is not a SQLite database, nor a receipt",
                               input->name);
    struct temporary copy = {0};
    const char *path;
    bool ok = database_file_of(input, &settings->job, &copy, &path, error) &&
              check(settings, path, input->name, NULL, has_faults, error);
    temporary_release(&copy);
    return ok;
}

static bool run(struct settings *settings, struct error *error) {
    struct input input = {0};
    bool has_faults = false;
    bool ok = expect_piped_input(settings, "a database to check", error) &&
              input_open(&input, settings->operands[0], error) &&
              check_input(settings, &input, &has_faults, error);
    input_close(&input);
    if (ok && has_faults)
        *error = (struct error){.kind = ERROR_FAULT}; /* the summary has said it all */
    return ok && !has_faults;
}

const struct command VERIFY_COMMAND = {
    .name = "verify",
    .operands = "[DB]",
    .summary = "check a database's spatial indexes, whoever wrote it",
    .description =
        "Checks each R*Tree's structure, that every feature has one entry which encloses\n"
        "it, GeoPackage's rules, and SQLite's answers to window queries. It changes\n"
        "nothing. With no DB it reads a receipt from 'spx build', or a database, from\n"
        "standard input. The exit status is 1 if there is a fault.",
    .examples = "  spx verify parcels.gpkg\n"
                "  spx ingest parcels.geojson | spx build -o parcels.gpkg | spx verify\n"
                "  spx verify --deep --json parcels.gpkg",
    .groups = (const struct option_group *const[]){&OPTIONS, &GENERAL_OPTIONS, NULL},
    .most_operands = 1,
    .run = run,
};
