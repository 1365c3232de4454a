#include "cmd/spx/messages.h"

#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

#include "cmd/spx/progress.h"
#include "formats/core/system.h"
#include "formats/core/text.h"

static const char *command_name;

void messages_start(const char *command) {
    command_name = command;
}

/* Nothing is allocated, as the message may be that memory has run out; and it is one write, as the
 * stages of a pipeline share standard error. */
static void say(const char *label, const char *message) {
    char line[5 * sizeof(struct error)];
    struct buffer text = {.data = line, .capacity = sizeof line};
    text.size = (size_t)snprintf(line, sizeof line, "%sspx%s%s: %s", progress_eraser(),
                                 command_name ? " " : "", command_name ? command_name : "", label);
    text_put_printable(&text, (struct span){message, strnlen(message, sizeof(struct error))});
    buffer_put_char(&text, '\n');
    progress_clear();
    fwrite(text.data, 1, text.size, stderr);
}

static void warn(const char *message) {
    say("warning: ", message);
}

void message_error(const char *message) {
    say("", message);
}

void messages_attach(struct job *job, bool quiet, bool verbose) {
    job->on_warning = quiet ? NULL : warn;
    job->on_detail = verbose ? message_error : NULL;
    job->on_progress = !quiet && progress_start() ? progress_show : NULL;
}

void put_printable(struct buffer *out, const char *format, ...) {
    char text[4 * KIB];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);

    struct span line = span_of(text);
    bool ends_line = text_ends_with(span_of(format), "\n");
    line.size -= ends_line && text_ends_with(line, "\n");
    text_put_printable(out, line);
    if (ends_line) buffer_put_char(out, '\n');
}

bool print_result(struct buffer *text, struct error *error) {
    progress_clear();
    bool ok = buffer_check(text, error) &&
              file_write(STDOUT_FILENO, buffer_span(text), "standard output", error);
    buffer_release(text);
    return ok;
}

void print_aside(struct buffer *text) {
    progress_clear();
    fwrite(buffer_span(text).data, 1, text->size, stderr);
    buffer_release(text);
}
