/* What every stage is given: the resources it may use, and a way to tell the user things. */
#pragma once

#include <stdatomic.h>

#include "formats/core/error.h"

/* A stretch of work whose progress can be shown. `total` is 0 when it is not known. */
struct progress {
    const char *activity;
    uint64_t done, total;
    enum { PROGRESS_BYTES, PROGRESS_STEPS } unit;
    uint64_t rows;
};

/* About what each thread's buffers come to in a large job. */
#define THREAD_BYTES (8 * MIB)

struct job {
    size_t threads;
    uint64_t memory;      /* past this many bytes, data spills to disk */
    const char *temp_dir; /* where to */
    double lock_timeout;  /* in seconds */

    /* Each may be NULL. They are called from one thread at a time. */
    void (*on_warning)(const char *message);
    void (*on_detail)(const char *message);
    void (*on_progress)(struct progress progress);

    _Atomic uint64_t memory_held; /* by spools, all together */
};

/* Something was not taken quite as it was given. */
PRINTF_LIKE(2, 3) void job_warn(const struct job *job, const char *format, ...);

/* Something that only a user who asks wants to hear. */
PRINTF_LIKE(2, 3) void job_detail(const struct job *job, const char *format, ...);

static inline void job_progress(const struct job *job, struct progress progress) {
    if (job->on_progress) job->on_progress(progress);
}

/* Comes before results are written, as they may share a screen with the progress. The listener
 * gets no activity. */
static inline void job_announce_results(const struct job *job) {
    job_progress(job, (struct progress){0});
}
