/* Temporary files that do not outlive their use.
 *
 * One with a name is removed on release, or by temporary_remove_all() from a signal handler. Its
 * maker holds a lock on it, so the next run can tell what a SIGKILL left from what is in use. */
#pragma once

#include <limits.h>

#include "formats/core/error.h"

struct temporary {
    char path[PATH_MAX]; /* empty when there is no file */
    int fd;
};

/* Makes the empty file FOLDER/.STEM.spx-XXXXXX, with the permissions `mode` less the umask, and
 * first removes any such files that nobody holds. The result stays where it is until released. */
bool temporary_create(struct temporary *temporary, const char *folder, const char *stem,
                      unsigned mode, struct error *error);

void temporary_remove_abandoned(const char *folder, const char *stem);

/* Closes the file and removes it, unless it has been renamed. All zeros is safe to release. */
void temporary_release(struct temporary *temporary);

/* Makes a file that has no name, and so goes when its descriptor is closed. */
bool temporary_open_nameless(const char *folder, int *fd, struct error *error);

/* Safe in a signal handler. */
void temporary_remove_all(void);
