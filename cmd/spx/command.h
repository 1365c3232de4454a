/* What the commands share. A command is a file with its usage, its options and one function. */
#pragma once

#include "cmd/spx/options.h"
#include "pipeline/build/build.h"
#include "pipeline/ingest/ingest.h"
#include "pipeline/query/join.h"
#include "pipeline/query/query.h"
#include "pipeline/report/report.h"

/* Everything that a command line can say. */
struct settings {
    const char *const *operands; /* "-" alone, where none were given */
    size_t operand_count;
    bool has_operands;
    bool owes_stream; /* standard output is to get one, and has not had its header */

    bool help, version, quiet, verbose, json;
    uint64_t threads;
    const char *output, *table;
    struct job job;

    struct ingest_options ingest;
    const char *on_error;
    bool compresses;

    struct build_options build;
    const char *gpkg_version, *hilbert_bits, *hilbert_extent;
    double curve_extent[4];

    bool deep, no_verify;
    struct report_options report;

    struct query_options query;
    bool explain;
    struct join_options join;
    struct result_options results;

    struct pool pool;
};

#define FIELD(name) offsetof(struct settings, name)

#define LOCK_TIMEOUT_OPTION                                                                        \
    {                                                                                              \
        "lock-timeout", 0, OPTION_SECONDS, FIELD(job.lock_timeout), "SECONDS",                     \
            "how long to wait for a lock (default: 10)"                                            \
    }

#define COUNT_OPTION                                                                               \
    { "count", 0, OPTION_FLAG, FIELD(results.count), NULL, "print only how many there are" }

#define ESCAPE_FORMULAS_OPTION                                                                     \
    {                                                                                              \
        "escape-formulas", 0, OPTION_FLAG, FIELD(results.escapes_formulas), NULL,                  \
            "keep text that starts with = + - or @ text in a spreadsheet"                          \
    }

struct command {
    const char *name, *operands, *summary;
    const char *description, *examples;
    const struct option_group *const *groups; /* up to a NULL */
    size_t most_operands;
    bool edits_operand;                       /* and so spills beside it */
    bool (*pipes_stream)(char *const *words); /* NULL if it never does */
    bool (*run)(struct settings *settings, struct error *error);
};

extern const struct command INGEST_COMMAND, BUILD_COMMAND, VERIFY_COMMAND, LOAD_COMMAND,
    INDEX_COMMAND, QUERY_COMMAND, JOIN_COMMAND, EXPORT_COMMAND, INFO_COMMAND;

extern const struct option_group GENERAL_OPTIONS, INPUT_OPTIONS, BUILD_OPTIONS, REPORT_OPTIONS,
    RESULT_OPTIONS;

/* The defaults, before options are parsed; and what follows from the options, after. */
void settings_init(struct settings *settings);
bool settings_complete(struct settings *settings, const struct command *command,
                       struct error *error);

static inline bool is_standard_stream(const char *path) {
    return !path || strcmp(path, "-") == 0;
}

/* Refuses to wait on a terminal for an input that the user has not named. `what` is expected. */
bool expect_piped_input(const struct settings *settings, const char *what, struct error *error);

/* Refuses to write `what`, which is binary, to a terminal. */
bool expect_piped_output(const struct settings *settings, const char *what, struct error *error);

/* Opens the output that the result options name, has `find` fill it, and publishes it. */
bool write_results(struct settings *settings,
                   bool (*find)(struct settings *settings, struct results *results,
                                struct error *error),
                   struct error *error);
