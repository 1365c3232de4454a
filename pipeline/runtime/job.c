#include "pipeline/runtime/job.h"

#include <stdarg.h>
#include <stdio.h>

PRINTF_LIKE(2, 0)
static void tell(void (*listener)(const char *), const char *format, va_list arguments) {
    char message[sizeof(struct error)];
    if (!listener) return;
    vsnprintf(message, sizeof message, format, arguments);
    listener(message);
}

void job_warn(const struct job *job, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    tell(job->on_warning, format, arguments);
    va_end(arguments);
}

void job_detail(const struct job *job, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    tell(job->on_detail, format, arguments);
    va_end(arguments);
}
