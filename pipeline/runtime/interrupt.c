#include "pipeline/runtime/interrupt.h"

#include <stdatomic.h>

/* Global, because a signal handler has no other way in. */
static atomic_bool is_deferred;
static atomic_int noted;

void interrupt_defer(void) {
    is_deferred = true;
}

bool interrupt_resume(struct error *error) {
    is_deferred = false;
    return interrupt_check(error);
}

bool interrupt_note(int signal_number) {
    if (is_deferred) noted = signal_number;
    return is_deferred;
}

int interrupt_noted(void) {
    return noted;
}
