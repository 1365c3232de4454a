#include "cmd/spx/cut_stream.h"

#include <sys/stat.h>
#include <unistd.h>

#include "formats/core/system.h"
#include "formats/stream/frame.h"

static bool is_option(char *const *word, const char *name, const char *value) {
    size_t size = strlen(name);
    if (strncmp(*word, name, size) != 0) return false;
    const char *rest = *word + size, *given = !*rest ? word[1] : rest + (*rest == '=');
    return given && strcmp(given, value) == 0;
}

bool words_write_standard_output(char *const *words) {
    for (; *words; words++)
        if (strncmp(*words, "-o", 2) == 0 || strncmp(*words, "--output", 8) == 0)
            return is_option(words, "-o", "-") || is_option(words, "--output", "-");
    return true;
}

bool words_pipe_results_as_stream(char *const *words) {
    for (char *const *word = words; *word; word++)
        if (is_option(word, "--to", "spx")) return words_write_standard_output(words);
    return false;
}

static bool names_standard_output(char *const *words) {
    struct stat output, named;
    if (fstat(STDOUT_FILENO, &output) != 0 || !S_ISREG(output.st_mode)) return false;
    for (; *words; words++)
        if (stat(*words, &named) == 0 && named.st_dev == output.st_dev &&
            named.st_ino == output.st_ino)
            return true;
    return false;
}

void leave_cut_stream(char *const *words) {
    char header[STREAM_HEADER_SIZE];
    struct error ignored;
    stream_header_encode(header);
    if (!isatty(STDOUT_FILENO) && !names_standard_output(words))
        file_write(STDOUT_FILENO, (struct span){header, sizeof header}, "", &ignored);
}
