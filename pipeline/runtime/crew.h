/* The threads. They are OpenMP's, but wait on a condition, which OpenMP lacks: the stages of a
 * pipeline share the cores, so none of them may spin, nor hold up the rest by being slow to wake.
 */
#pragma once

#include "formats/core/base.h"

typedef void errand(void *context);

/* Runs `lead` on this thread, while `threads` - 1 others wait for what it shares. */
void crew_lead(size_t threads, errand *lead, void *context);

/* Runs `shared` on this thread, and on up to `threads` - 1 others that come before it has ended
 * here. Returns when all have. Outside crew_lead(), it gathers a crew for the occasion. */
void crew_share(size_t threads, errand *shared, void *context);
