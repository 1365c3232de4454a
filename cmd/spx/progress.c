#include "cmd/spx/progress.h"

#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#define QUIET_SECONDS 0.5
#define REDRAW_SECONDS 0.1
#define ERASE_LINE "\r\x1b[K"

enum { BAR_WIDTH = 20 };

static struct {
    double next_drawing;
    const char *activity;
    double activity_start;
    uint64_t last_done;
    bool has_colour;
    volatile sig_atomic_t is_shown;
} meter;

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

bool progress_start(void) {
    const char *terminal = getenv("TERM"), *no_colour = getenv("NO_COLOR");
    meter.next_drawing = now() + QUIET_SECONDS;
    meter.has_colour = !no_colour || !no_colour[0];
    return isatty(STDERR_FILENO) && !(terminal && strcmp(terminal, "dumb") == 0);
}

static void put(const char *text, size_t size) {
    if (write(STDERR_FILENO, text, size) < 0) meter.is_shown = false;
}

void progress_clear(void) {
    if (meter.is_shown) put(ERASE_LINE, sizeof ERASE_LINE - 1);
    meter.is_shown = false;
}

/* A job in the background leaves the terminal to whatever is in the foreground. */
static bool terminal_width(int *width) {
    struct winsize size;
    pid_t foreground = tcgetpgrp(STDERR_FILENO);
    *width = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col ? size.ws_col : 80;
    return foreground < 0 || foreground == getpgrp();
}

static void describe(struct progress progress, double elapsed, char *text, size_t capacity) {
    char bar[BAR_WIDTH + 32] = "", rate[64] = "", left[32] = "";
    double share = progress.total ? MIN((double)progress.done / (double)progress.total, 1) : 0;
    if (progress.total)
        snprintf(bar, sizeof bar, " [%-*.*s] %3.0f%%", BAR_WIDTH, (int)(share * BAR_WIDTH),
                 "====================", 100 * share);
    if (progress.unit == PROGRESS_BYTES && elapsed > 0)
        snprintf(rate, sizeof rate, "  %" PRIu64 " rows, %.0f MB/s", progress.rows,
                 (double)progress.done / 1e6 / elapsed);
    if (share > 0 && elapsed > REDRAW_SECONDS) {
        unsigned seconds = (unsigned)MIN(elapsed * (1 - share) / share + 0.5, 1e6);
        snprintf(left, sizeof left, "  %u:%02u left", seconds / 60, seconds % 60);
    }
    snprintf(text, capacity, "%s%s%s%s", progress.activity, bar, rate, left);
}

void progress_show(struct progress progress) {
    double time = now();
    int width;
    if (progress.activity != meter.activity || progress.done < meter.last_done)
        meter.activity_start = time;
    meter.activity = progress.activity;
    meter.last_done = progress.done;
    if (time < meter.next_drawing || !terminal_width(&width)) return;
    meter.next_drawing = time + REDRAW_SECONDS;

    char text[200], line[240];
    describe(progress, time - meter.activity_start, text, sizeof text);
    int size =
        snprintf(line, sizeof line, ERASE_LINE "%s%.*s%s", meter.has_colour ? "\x1b[36m" : "",
                 width - 1, text, meter.has_colour ? "\x1b[0m" : "");
    meter.is_shown = true;
    put(line, (size_t)size);
}
