/* All that spx says. Results go to standard output and the rest to standard error, and the control
 * characters in people's text reach neither. */
#pragma once

#include "formats/core/buffer.h"
#include "pipeline/runtime/job.h"

/* Names the command in every later message. */
void messages_start(const char *command);

/* Lets a job warn, and on a terminal show its progress. */
void messages_attach(struct job *job, bool quiet, bool verbose);

void message_error(const char *message);

/* Appends a line, or part of one, made printable. */
PRINTF_LIKE(2, 3) void put_printable(struct buffer *out, const char *format, ...);

/* Writes a buffer to standard output, or as a message to standard error; and releases it. */
bool print_result(struct buffer *text, struct error *error);
void print_aside(struct buffer *text);
