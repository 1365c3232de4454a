#include "cmd/spx/advice.h"

#include <dirent.h>
#include <errno.h>
#include <unistd.h>

#include "formats/core/decimal.h"

#define DATABASE_ENDINGS "gpkg db sqlite sqlite3"
#define NAME_ADVICE "; check its name and its folder"
#define OUTPUT_ADVICE "; to write to it, put -o before it"

static struct span ending_of(const char *path) {
    const char *dot = strrchr(path, '.');
    return span_of(dot ? dot + 1 : "");
}

static bool exists(const char *path) {
    return access(path, F_OK) == 0 || errno != ENOENT;
}

/* As a shell must be given it. */
static void append_word(struct error *error, const char *word) {
    const char *quote = strpbrk(word, " \t'\"\\$`&|;<>()[]{}*?!#~") ? "'" : "";
    error_append(error, "%s", quote);
    for (; *word; word++) error_append(error, *word == '\'' ? "%c\\''" : "%c", *word);
    error_append(error, "%s", quote);
}

void advise_on_file_as_command(const char *path, struct error *error) {
    bool is_made = text_among(ending_of(path), DATABASE_ENDINGS " spx");
    error_append(error, "; try: spx %s ", is_made ? "info" : "load");
    append_word(error, path);
    if (!is_made) error_append(error, " -o OUTPUT.gpkg");
}

void advise_on_foreign_option(const struct command *command, struct span name,
                              struct error *error) {
    static const struct {
        const char *typed, *option, *value;
    } KIN[] = {{"layer", "table", ""}, {"table", "layer", ""}, {"json", "to", " geojson"}};
    for (size_t i = 0; i < COUNT_OF(KIN); i++)
        if (span_is(name, KIN[i].typed) && options_have(command->groups, span_of(KIN[i].option)))
            error_append(error, ", which has --%s%s", KIN[i].option, KIN[i].value);
}

/* Whether the operand is a piece of a file's name that the shell has cut at its spaces. */
static bool advise_on_spaces(const struct settings *settings, size_t first, struct error *error) {
    char path[PATH_MAX];
    size_t size = 0;
    for (size_t i = first; i < settings->operand_count && size < sizeof path; i++) {
        size += (size_t)snprintf(path + size, sizeof path - size, "%s%s", i > first ? " " : "",
                                 settings->operands[i]);
        if (i == first || access(path, F_OK) != 0) continue;
        error_append(error, "; a name with spaces needs quotes: ");
        append_word(error, path);
        return true;
    }
    return false;
}

static bool lacks_output(const struct command *command, const struct settings *settings) {
    return !settings->output && options_have(command->groups, SPAN("output"));
}

void advise_on_surplus(const struct command *command, const struct settings *settings,
                       struct error *error) {
    const char *surplus = settings->operands[command->most_operands];
    double number;
    for (size_t i = 0; i < command->most_operands; i++)
        if (advise_on_spaces(settings, i, error)) return;
    if (parse_double(span_of(surplus), &number))
        error_append(error, "; " NUMBERS_ADVICE);
    else if (lacks_output(command, settings) && !exists(surplus))
        error_append(error, OUTPUT_ADVICE);
    else
        error_append(error, "; the usage is 'spx %s %s'", command->name, command->operands);
}

/* Looks in the file's folder for a name that is nearly the same. */
static bool advise_on_spelling(const char *path, struct error *error) {
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    char folder[PATH_MAX], best[NAME_MAX + 1] = "";
    struct suggestion suggestion = {0};
    snprintf(folder, sizeof folder, "%.*s.", (int)(name - path), path);
    DIR *listing = opendir(folder);
    if (!listing) return false;
    for (const struct dirent *entry; (entry = readdir(listing));) {
        if (entry->d_name[0] == '.' || strcmp(entry->d_name, name) == 0) continue;
        suggestion_consider(&suggestion, span_of(name), span_of(entry->d_name));
        if (suggestion.best.data != entry->d_name) continue;
        snprintf(best, sizeof best, "%s", entry->d_name);
        suggestion.best = span_of(best);
    }
    closedir(listing);
    if (best[0]) error_append(error, "; did you mean '%.*s%s'?", (int)(name - path), path, best);
    return best[0];
}

static bool is_about(const struct error *error, const char *path) {
    char words[sizeof error->message];
    snprintf(words, sizeof words, "'%s': %s", path, strerror(ENOENT));
    return text_ends_with(span_of(error->message), words);
}

void advise_on_absence(const struct command *command, const struct settings *settings,
                       struct error *error) {
    if (error->kind != ERROR_SYSTEM) return;
    for (size_t i = 0; i < settings->operand_count; i++) {
        const char *path = settings->operands[i];
        if (!is_about(error, path)) continue;
        if (advise_on_spaces(settings, i, error) || advise_on_spelling(path, error)) return;
        bool may_be_output = i && i + 1 == settings->operand_count &&
                             command->most_operands == SIZE_MAX && lacks_output(command, settings);
        error_append(error, may_be_output ? OUTPUT_ADVICE : NAME_ADVICE);
    }
    const char *outputs[] = {settings->output, settings->report.path, settings->ingest.rejects};
    for (size_t i = 0; i < COUNT_OF(outputs); i++)
        if (outputs[i] && is_about(error, outputs[i]))
            error_append(error, "; make its folder first");
    if (text_ends_with(span_of(error->message), strerror(ENOENT))) error_append(error, NAME_ADVICE);
}

void advise_on_ending(const struct command *command, const struct settings *settings) {
    if (!settings->output || settings->results.to || settings->results.count) return;
    const char *path = settings->output;
    struct span ending = ending_of(path);
    bool is_json = text_among(ending, "geojson json");
    bool is_other_form = is_json || text_among(ending, "geojsonseq wkt wkb svg");
    if (!options_have(command->groups, SPAN("to"))) {
        if (is_other_form || text_matches(ending, "csv"))
            job_warn(&settings->job,
                     "'%s' will be binary, whatever its name; 'spx export' writes text", path);
    } else if (is_other_form) {
        job_warn(&settings->job, "'%s' will be CSV, whatever its name; add --to %s", path,
                 is_json ? "geojson" : ending.data);
    } else if (text_among(ending, DATABASE_ENDINGS " spx")) {
        job_warn(&settings->job,
                 "'%s' will be CSV, whatever its name; 'spx build' makes a database of a stream%s",
                 path, command == &EXPORT_COMMAND ? "" : ", which --to spx writes");
    }
}
