/* A file that appears whole or not at all.
 *
 * It is written under a temporary name beside its target, synced and renamed, and its folder is
 * synced. A symbolic link is followed, and a file that is replaced hands on its permissions. */
#pragma once

#include "formats/core/syncer.h"
#include "pipeline/runtime/temporary.h"

/* What a path names, once its links have been followed. */
struct target {
    const char *name;    /* as the user gave it */
    char path[PATH_MAX]; /* absolute */
    char folder[PATH_MAX];
    enum { TARGET_ABSENT, TARGET_EMPTY, TARGET_FILE, TARGET_DEVICE } kind;
};

bool target_find(struct target *target, const char *name, struct error *error);

/* Refuses a target that is one of the inputs, among which "-" is standard input. */
bool target_check_distinct(const char *name, const char *const *inputs, size_t count,
                           struct error *error);

/* All zeros is safe to release. */
struct output {
    struct target target;
    struct temporary temporary;
    int fd; /* where to write */
    struct syncer syncer;
};

/* Standard output (for NULL or "-"), a pipe or a device is simply written to. */
bool output_open(struct output *output, const char *name, struct error *error);

/* Unless `replace`, refuses a target that holds anything. */
bool output_check_new(const struct output *output, bool replace, struct error *error);

/* For what a Makefile rule makes anew each time: refuses a target that holds anything but an
 * earlier one, which starts with one of `openings`. They end with NULL. `complaint` follows
 * "exists, and". */
bool output_check_earlier(const struct output *output, const char *const *openings,
                          const char *complaint, struct error *error);

/* Unless `replace`, this refuses a file that has appeared at the target since it was opened. */
bool output_publish(struct output *output, bool replace, struct error *error);

/* Its two halves, for a file. */
bool output_sync(struct output *output, struct error *error);
bool output_move(struct output *output, bool replace, struct error *error);

/* Removes what has not been published. */
void output_release(struct output *output);
