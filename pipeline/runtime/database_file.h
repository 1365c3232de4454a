/* A database that may arrive through a pipe or compressed, which SQLite can only read as a file. */
#pragma once

#include "formats/core/input.h"
#include "pipeline/runtime/job.h"
#include "pipeline/runtime/temporary.h"

/* Sets `*path` to the input's own file, or else to `copy`, into which all of it has been read.
 * The caller releases `copy`, which starts as all zeros. */
bool database_file_of(struct input *input, const struct job *job, struct temporary *copy,
                      const char **path, struct error *error);

/* Refuses an input that is no database, and says what makes one of it. */
bool database_file_expect(struct input *input, struct error *error);
