/* Reads streams, checking every byte, and hands their blocks to a consumer. */
#pragma once

#include "pipeline/runtime/consumer.h"

/* Reads the one or more streams that fill an input, and adds their trailers to `*totals`. */
bool stream_read(struct input *input, const struct consumer *consumer, const struct job *job,
                 struct trailer *totals, struct error *error);

/* The same for each file in turn; "-" is standard input. */
bool stream_read_files(const char *const *paths, size_t count, const struct consumer *consumer,
                       const struct job *job, struct trailer *totals, struct error *error);
