/* The one way to fail: return false and fill the caller's error. */
#pragma once

#include "formats/core/base.h"

/* The values are the exit statuses. */
enum error_kind {
    ERROR_NONE = 0,
    ERROR_FAULT = 1,  /* a check ran, and the database did not pass */
    ERROR_USAGE = 2,  /* the request is wrong */
    ERROR_DATA = 3,   /* the input is wrong */
    ERROR_SYSTEM = 4, /* I/O, a lock or memory */
};

struct error {
    enum error_kind kind;
    char message[1020];
};

PRINTF_LIKE(3, 4)
void error_set(struct error *error, enum error_kind kind, const char *format, ...);

/* An ERROR_SYSTEM whose message ends with the text of errno. */
PRINTF_LIKE(2, 3) void error_set_errno(struct error *error, const char *format, ...);

/* Puts a place, and a colon, before the message. */
PRINTF_LIKE(2, 3) void error_prefix(struct error *error, const char *format, ...);

PRINTF_LIKE(2, 3) void error_append(struct error *error, const char *format, ...);

/* Each of these is false, for `return fail_data(...)`. */
#define fail_usage(error, ...) (error_set(error, ERROR_USAGE, __VA_ARGS__), false)
#define fail_data(error, ...) (error_set(error, ERROR_DATA, __VA_ARGS__), false)
#define fail_errno(error, ...) (error_set_errno(error, __VA_ARGS__), false)
#define fail_memory(error) (error_set(error, ERROR_SYSTEM, "out of memory"), false)
#define fail_at(error, ...) (error_prefix(error, __VA_ARGS__), false)
