#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "cmd/spx/command.h"
#include "cmd/spx/messages.h"
#include "cmd/spx/progress.h"
#include "formats/core/system.h"
#include "pipeline/query/argument.h"
#include "pipeline/runtime/output.h"

/* Below this the threads' own buffers would be most of it. */
#define LEAST_MEMORY (16 * MIB)
#define UNSET UINT64_MAX

const struct option_group GENERAL_OPTIONS = {
    "General",
    (const struct option[]){
        {"threads", 'j', OPTION_COUNT, FIELD(threads), "N",
         "use N threads (default: one for each processor)"},
        {"memory", 0, OPTION_SIZE, FIELD(job.memory), "SIZE",
         "spill to disk past SIZE (default: a quarter of all)"},
        {"temp-dir", 0, OPTION_TEXT, FIELD(job.temp_dir), "DIR",
         "spill to DIR (default: beside the output)"},
        {"quiet", 'q', OPTION_FLAG, FIELD(quiet), NULL, "say nothing unless something fails"},
        {"verbose", 'v', OPTION_FLAG, FIELD(verbose), NULL, "say what was detected and done"},
        {"help", 'h', OPTION_FLAG, FIELD(help), NULL, "show this help"},
        {"version", 0, OPTION_FLAG, FIELD(version), NULL, "show the version"},
        {0},
    }};

void settings_init(struct settings *settings) {
    *settings = (struct settings){
        .threads = UNSET, .ingest.skip = UNSET, .job = {.memory = UNSET, .lock_timeout = 10}};
}

/* Beside the output if that is a file, since /tmp is often memory. */
static bool choose_temp_dir(struct settings *settings, const char *output, struct error *error) {
    struct job *job = &settings->job;
    struct target target;
    struct error ignored;
    struct stat status;
    if (job->temp_dir)
        return (stat(job->temp_dir, &status) == 0 && S_ISDIR(status.st_mode)) ||
               fail_usage(error, "--temp-dir '%s' is not a folder", job->temp_dir);
    if (!is_standard_stream(output) && target_find(&target, output, &ignored) &&
        target.kind != TARGET_DEVICE)
        job->temp_dir = pool_copy(&settings->pool, span_of(target.folder));
    else if (!(job->temp_dir = getenv("TMPDIR")) || !job->temp_dir[0])
        job->temp_dir = access("/var/tmp", W_OK) == 0 ? "/var/tmp" : "/tmp";
    return pool_check(&settings->pool, error);
}

/* A report or a list of rejects is written in the midst of the work. */
static bool lists_to_screen(const char *path) {
    struct stat status;
    if (!path) return false;
    return is_standard_stream(path) ? may_reach_screen(STDOUT_FILENO)
                                    : stat(path, &status) == 0 && !S_ISREG(status.st_mode);
}

static bool complete_job(struct settings *settings, const char *output, struct error *error) {
    struct job *job = &settings->job;
    if (job->memory == UNSET) job->memory = MAX(system_memory() / 4, LEAST_MEMORY);
    uint64_t affordable = MAX(job->memory / 2 / THREAD_BYTES, 2);
    if (settings->threads == UNSET)
        settings->threads = MIN(MIN(system_processors(), affordable), LIMIT_THREADS);
    if (settings->threads < 1 || settings->threads > LIMIT_THREADS)
        return fail_usage(error, "--threads takes a number from 1 to %d", LIMIT_THREADS);
    if (job->memory < LEAST_MEMORY)
        return fail_usage(error, "--memory must be at least %zuM", LEAST_MEMORY / MIB);
    job->threads = settings->threads;
    messages_attach(job, settings->quiet, settings->verbose);
    if (lists_to_screen(settings->report.path) || lists_to_screen(settings->ingest.rejects))
        job->on_progress = NULL;
    if (!choose_temp_dir(settings, output, error)) return false;
    sqlite3_temp_directory = (char *)job->temp_dir;
    return true;
}

static bool read_clock(int64_t *timestamp, struct error *error) {
    const int64_t year_10000 = 253402300800;
    const char *epoch = getenv("SOURCE_DATE_EPOCH");
    *timestamp = time(NULL);
    return !epoch || !epoch[0] ||
           (parse_integer(span_of(epoch), timestamp) && *timestamp >= 0 &&
            *timestamp < year_10000) ||
           fail_usage(error, "SOURCE_DATE_EPOCH must be a number of seconds since 1970, not '%s'",
                      epoch);
}

static bool read_curve(struct settings *settings, struct error *error) {
    /* With more, too few bits of a sort key would be left to keep equal points in order. */
    const int most_bits = 24;
    struct layout_options *options = &settings->build.layout_options;
    double *extent = settings->curve_extent, corners[4];
    int64_t bits = 0;
    if (settings->hilbert_bits &&
        !(parse_integer(span_of(settings->hilbert_bits), &bits) && bits >= 1 && bits <= most_bits))
        return fail_usage(error, "--hilbert-bits takes a number from 1 to %d", most_bits);
    options->curve_bits = (unsigned)bits;
    if (!settings->hilbert_extent) return true;
    if (argument_numbers(span_of(settings->hilbert_extent), corners, 4) != 4 ||
        corners[0] >= corners[2] || corners[1] >= corners[3])
        return fail_usage(
            error,
            "--hilbert-extent takes MINX,MINY,MAXX,MAXY, with each minimum below its maximum");
    extent[MIN_X] = corners[0], extent[MIN_Y] = corners[1], extent[MAX_X] = corners[2],
    extent[MAX_Y] = corners[3];
    options->curve_extent = extent;
    return true;
}

bool settings_complete(struct settings *settings, const struct command *command,
                       struct error *error) {
    static const char *const STANDARD_INPUT[] = {"-"};
    struct build_options *build = &settings->build;
    settings->has_operands = settings->operand_count > 0;
    if (!settings->has_operands) settings->operands = STANDARD_INPUT, settings->operand_count = 1;

    settings->ingest.skips_bad_rows = settings->on_error && strcmp(settings->on_error, "skip") == 0;
    settings->ingest.csv.header_is_first = settings->ingest.skip != UNSET;
    if (settings->ingest.skip == UNSET) settings->ingest.skip = 0;
    build->output = settings->output;
    build->table = settings->table;
    if (settings->gpkg_version)
        build->layout_options.gpkg_version = 10000 + 100 * (settings->gpkg_version[2] - '0');
    const char *report = settings->report.path;
    if (report && settings->output && strcmp(report, settings->output) == 0)
        return fail_usage(error, "--report and -o both name '%s'", report);
    return read_curve(settings, error) &&
           complete_job(settings, command->edits_operand ? settings->operands[0] : settings->output,
                        error) &&
           target_check_distinct(report, settings->operands, settings->operand_count, error) &&
           read_clock(&build->layout_options.timestamp, error) &&
           target_check_distinct(settings->output ? settings->output : "-", settings->operands,
                                 settings->operand_count, error);
}

bool expect_piped_input(const struct settings *settings, const char *what, struct error *error) {
    return settings->has_operands || !isatty(STDIN_FILENO) ||
           fail_usage(error, "name %s, or pipe one in (--help has examples)", what);
}

static bool is_terminal(const char *output) {
    struct stat status;
    if (is_standard_stream(output)) return isatty(STDOUT_FILENO);
    if (stat(output, &status) != 0 || !S_ISCHR(status.st_mode)) return false;
    int fd = open(output, O_WRONLY | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    bool is_one = fd >= 0 && isatty(fd);
    if (fd >= 0) close(fd);
    return is_one;
}

bool expect_piped_output(const struct settings *settings, const char *what, struct error *error) {
    return !is_terminal(settings->output) ||
           fail_usage(error,
                      "%s is binary, and a terminal is no place for it; name a file with -o, or "
                      "pipe it on",
                      what);
}
