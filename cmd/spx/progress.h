/* One line of progress on a terminal, once work has gone on for a moment.
 *
 * The stages of a pipeline share that line without agreeing on it: build has nothing to show until
 * ingest has ended, nor verify until build has. */
#pragma once

#include "pipeline/runtime/job.h"

/* False if standard error is no place for it. */
bool progress_start(void);

void progress_show(struct progress progress);

/* True of a pipe too, which may end in head or less. */
bool may_reach_screen(int fd);

/* Text results will go to `fd`. If they may reach the screen, the first ends the line for good. */
void progress_give_way_to(int fd);

/* What a message starts with, as the stage before this one may have its line on the screen. */
const char *progress_eraser(void);

/* Safe in a signal handler. */
void progress_clear(void);
