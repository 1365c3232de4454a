/* One line of progress on a terminal, once work has gone on for a moment.
 *
 * The stages of a pipeline share that line without agreeing on it: build has nothing to show until
 * ingest has ended, nor verify until build has. */
#pragma once

#include "pipeline/runtime/job.h"

/* False if standard error is no place for it. */
bool progress_start(void);

void progress_show(struct progress progress);

/* Safe in a signal handler. */
void progress_clear(void);
