/* Signals at moments when dying on the spot would leave a journal behind, or a false exit status.
 * Once they are deferred, a signal makes the work fail at its next check, or, if it is too late for
 * that, lets it succeed. */
#pragma once

#include "formats/core/error.h"

/* For the rest of the process. */
void interrupt_defer(void);

/* For a signal handler. False if signals are not deferred. */
bool interrupt_note(int signal_number);

/* The signal that has been noted, or 0. */
int interrupt_noted(void);

static inline bool interrupt_check(struct error *error) {
    return !interrupt_noted() || (error_set(error, ERROR_SYSTEM, "interrupted"), false);
}
