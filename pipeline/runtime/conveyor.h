/* Work in parallel, results in order.
 *
 * Items are taken one at a time, worked on by all threads at once, and delivered one at a time in
 * the order they were taken. So output never depends on the number of threads, and nor does which
 * error is reported: it is the earliest item's. An item keeps one of a few slots from start to
 * end; the caller has buffers for each slot, which bounds memory and keeps them warm. */
#pragma once

#include "pipeline/runtime/job.h"

struct item {
    uint64_t number; /* from 0 */
    size_t slot;     /* under conveyor_slots() */
    size_t thread;   /* under job->threads; the same for take() and work() */
    struct line *line;
};

struct conveyor {
    void *context;
    /* Sets `*ended` instead of taking an item. If NULL, there are `count` items. */
    bool (*take)(void *context, struct item item, bool *ended, struct error *error);
    uint64_t count;
    bool (*work)(void *context, struct item item, struct error *error);
    bool (*deliver)(void *context, struct item item, struct error *error); /* may be NULL */
    const char *activity; /* if not NULL, progress toward `count` is shown under this name */
};

size_t conveyor_slots(const struct job *job);

bool conveyor_run(const struct conveyor *conveyor, const struct job *job, struct error *error);

/* For a work() that has more to deliver than it can hold: waits until all earlier items have been
 * delivered, after which it may deliver things itself. */
bool conveyor_await_turn(struct item item, struct error *error);
