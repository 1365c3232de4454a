#include <fcntl.h>
#include <signal.h>
#include <sqlite3.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cmd/spx/advice.h"
#include "cmd/spx/command.h"
#include "cmd/spx/completion.h"
#include "cmd/spx/cut_stream.h"
#include "cmd/spx/messages.h"
#include "cmd/spx/progress.h"
#include "pipeline/runtime/crew.h"
#include "pipeline/runtime/interrupt.h"
#include "pipeline/runtime/temporary.h"

#define SPX_VERSION "1.0.0"

static const struct command *const COMMANDS[] = {
    &INGEST_COMMAND, &BUILD_COMMAND, &VERIFY_COMMAND, &LOAD_COMMAND, &INDEX_COMMAND,
    &QUERY_COMMAND,  &JOIN_COMMAND,  &EXPORT_COMMAND, &INFO_COMMAND,
};

static void print_overview(FILE *out) {
    fputs("usage: spx COMMAND [OPTION...] [FILE...]\n\n"
          "Turns CSV, GeoJSON and geometry blobs into spatially indexed SQLite "
          "databases.\n\nCommands:\n",
          out);
    for (size_t i = 0; i < COUNT_OF(COMMANDS); i++)
        fprintf(out, "  %-8s%s\n", COMMANDS[i]->name, COMMANDS[i]->summary);
    fputs("\nExamples:\n"
          "  spx ingest parcels.geojson | spx build -o parcels.gpkg | spx verify\n"
          "  spx load shops.csv -o shops.gpkg\n\n"
          "'spx COMMAND --help' and 'man spx' say more.\n",
          out);
}

static void print_help(const struct command *command) {
    printf("usage: spx %s [OPTION...] %s\n\n%s\n", command->name, command->operands,
           command->description);
    options_print(command->groups, stdout);
    printf("\nExamples:\n%s\n", command->examples);
}

static void print_version(void) {
    printf("spx %s (SQLite %s)\n", SPX_VERSION, sqlite3_libversion());
}

/* The handler is reset on entry, so the signal, or if it is deferred a second one, then ends the
 * process as it would have. */
static void die_tidily(int signal_number) {
    if (interrupt_note(signal_number)) return;
    temporary_remove_all();
    progress_clear();
    raise(signal_number);
}

static bool has_finished;

/* OpenMP exits when it lacks memory or a thread, with the status that here means a fault. The next
 * program to open the database rolls back a transaction that was under way. */
static void correct_early_exit(void) {
    if (has_finished) return;
    temporary_remove_all();
    progress_clear();
    message_error("out of memory or threads; try fewer with --threads");
    _exit(ERROR_SYSTEM);
}

static void prepare_process(void) {
    static const int FATAL[] = {SIGINT, SIGTERM, SIGHUP, SIGPIPE, SIGQUIT, SIGXCPU};
    for (size_t i = 0; i < COUNT_OF(FATAL); i++) {
        struct sigaction action = {.sa_handler = die_tidily, .sa_flags = (int)SA_RESETHAND}, before;
        sigfillset(&action.sa_mask);
        if (sigaction(FATAL[i], NULL, &before) == 0 && before.sa_handler != SIG_IGN)
            sigaction(FATAL[i], &action, NULL);
    }
    atexit(correct_early_exit);
    signal(SIGXFSZ, SIG_IGN); /* so that the write fails, and gets its message */

    /* A file opened in the place of a closed standard stream would get that stream's writes. */
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
        if (fcntl(fd, F_GETFD) < 0 && open("/dev/null", O_RDONLY) < 0) _exit(ERROR_SYSTEM);

    /* SQLite would take a lock for each allocation, only to count it. */
    sqlite3_config(SQLITE_CONFIG_MEMSTATUS, 0);
}

static bool find_command(const char *name, const struct command **found, struct error *error) {
    struct suggestion suggestion = {0};
    for (size_t i = 0; i < COUNT_OF(COMMANDS); i++) {
        if (strcmp(name, COMMANDS[i]->name) == 0) return *found = COMMANDS[i], true;
        suggestion_consider(&suggestion, span_of(name), span_of(COMMANDS[i]->name));
    }
    if (suggestion.best.data)
        return fail_usage(error, "unknown command '%s'; did you mean '%s'?", name,
                          suggestion.best.data);
    if (name[0] == '-')
        return fail_usage(
            error, "options such as '%s' come after a command; 'spx --help' lists the commands",
            name);
    struct stat status;
    if (stat(name, &status) == 0 && !S_ISDIR(status.st_mode)) {
        error_set(error, ERROR_USAGE, "'%s' is a file, not a command", name);
        return advise_on_file_as_command(name, error), false;
    }
    return fail_usage(error, "unknown command '%s'; 'spx --help' lists them", name);
}

/* In a pipeline it is easy to give an option to the wrong stage. */
static bool fail_options(const struct command *command, struct span unknown, struct error *error) {
    for (size_t i = 0; unknown.size && i < COUNT_OF(COMMANDS); i++) {
        if (!options_have(COMMANDS[i]->groups, unknown)) continue;
        error_set(error, ERROR_USAGE, "'--%s' is an option of 'spx %s', not of 'spx %s'",
                  excerpt(unknown).text, COMMANDS[i]->name, command->name);
        advise_on_foreign_option(command, unknown, error);
        break;
    }
    if (!strchr(error->message, '?')) error_append(error, "; see 'spx %s --help'", command->name);
    return false;
}

static bool read_settings(const struct command *command, char **words, struct settings *settings,
                          struct error *error) {
    struct span unknown = {0};
    settings->operands = (const char *const *)words;
    if (!options_parse(command->groups, words, &settings->operand_count, settings, &settings->pool,
                       &unknown, error))
        return fail_options(command, unknown, error);
    if (settings->help || settings->version) return true;
    if (settings->operand_count > command->most_operands) {
        error_set(error, ERROR_USAGE, "'%s' is one file too many", words[command->most_operands]);
        return advise_on_surplus(command, settings, error), false;
    }
    if (!settings_complete(settings, command, error)) return false;
    advise_on_ending(command, settings);
    return true;
}

struct call {
    const struct command *command;
    struct settings *settings;
    struct error *error;
    bool ok;
};

static void lead(void *context) {
    struct call *call = context;
    call->ok = call->command->run(call->settings, call->error);
}

static bool run_with_crew(struct call call) {
    crew_lead(call.settings->job.threads, lead, &call);
    return call.ok;
}

static bool run_command(const struct command *command, char **words, struct error *error) {
    struct settings settings;
    settings_init(&settings);
    settings.owes_stream = command->pipes_stream && command->pipes_stream(words);
    messages_start(command->name);
    bool ok = read_settings(command, words, &settings, error);
    if (ok && settings.help)
        print_help(command);
    else if (ok && settings.version)
        print_version();
    else if (ok)
        ok = run_with_crew((struct call){command, &settings, error, false});
    if (!ok) advise_on_absence(command, &settings, error);
    if (!ok && settings.owes_stream) leave_cut_stream(words);
    pool_release(&settings.pool);
    return ok;
}

static bool run(char **words, struct error *error) {
    const struct command *command;
    struct span first = span_of(words[0]);
    bool asks_for_help = span_is(first, "help") || span_is(first, "--help") || span_is(first, "-h");
    if (text_among(first, "--version version")) return print_version(), true;
    if (span_is(first, "--completion"))
        return completion_print(words[1], COMMANDS, COUNT_OF(COMMANDS), error);
    if (asks_for_help && !words[1]) return print_overview(stdout), true;
    if (!find_command(words[asks_for_help], &command, error)) return false;
    if (asks_for_help) return print_help(command), true;
    return run_command(command, words + 1, error);
}

int main(int argc, char **argv) {
    struct error error = {0};
    if (argc < 2) {
        print_overview(stderr);
        return ERROR_USAGE;
    }
    prepare_process();
    bool ok = run(argv + 1, &error) &&
              (fflush(stdout) == 0 || fail_errno(&error, "cannot write standard output"));
    has_finished = true;
    progress_clear();
    /* A closed pipe comes after the work, which its message says. */
    if (!ok && interrupt_noted() && interrupt_noted() != SIGPIPE) raise(interrupt_noted());
    if (!ok && error.message[0]) message_error(error.message);
    return ok ? 0 : (int)error.kind;
}
