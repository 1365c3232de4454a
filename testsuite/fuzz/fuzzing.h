/* What every fuzz target needs. */
#pragma once

#include "formats/core/buffer.h"
#include "pipeline/runtime/job.h"

/* Each target defines this. A sanitizer sees any read past the end of `input`. */
void fuzz(struct span input);

/* Stops the run, which makes libFuzzer keep the input. */
#define require(condition) ((condition) ? (void)0 : fuzz_fail(#condition, __FILE__, __LINE__, ""))

/* `call` is an expression that may fill `error`, which this declares. */
#define require_ok(call)                                                                           \
    do {                                                                                           \
        struct error error = {0};                                                                  \
        if (!(call)) fuzz_fail(#call, __FILE__, __LINE__, error.message);                          \
    } while (0)

_Noreturn void fuzz_fail(const char *what, const char *source, int line, const char *detail);

/* Passes `ok` on. If it is false, the error must blame the input and say why. */
bool accepted(bool ok, const struct error *error);

/* Takes the first byte off the input, to choose among options; 0 if there is none. */
unsigned take_choice(struct span *input);

/* A copy with nothing after it. It lasts until the input has been tried. */
struct span exact_copy(struct span bytes);

/* The path of the one file that a run has, which now holds `bytes`. */
const char *file_holding(struct span bytes);

/* One thread, and no messages. */
struct job quiet_job(void);
