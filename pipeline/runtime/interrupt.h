/* Signals at moments when dying on the spot would leave a journal behind, or a false exit status.
 * Once they are deferred, a signal makes the work fail at its next check, or, if it is too late for
 * that, lets it succeed. */
#pragma once

#include "formats/core/error.h"

void interrupt_defer(void);

/* Lets signals kill again, for long work that changes nothing. Fails if one has been noted. */
bool interrupt_resume(struct error *error);

/* For a signal handler. False if signals are not deferred. */
bool interrupt_note(int signal_number);

/* The signal that has been noted, or 0. */
int interrupt_noted(void);

static inline bool interrupt_check(struct error *error) {
    return !interrupt_noted() || (error_set(error, ERROR_SYSTEM, "interrupted"), false);
}
