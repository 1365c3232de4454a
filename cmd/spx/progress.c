#include "cmd/spx/progress.h"

#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#define QUIET_SECONDS 0.5
#define REDRAW_SECONDS 0.1
#define ERASE_LINE "\r\x1b[K"

enum { BAR_WIDTH = 10 };

static struct {
    double next_drawing;
    double activity_start;
    struct progress first; /* of this activity, which rates are measured from */
    uint64_t last_done;
    bool has_colour, gives_way, has_given_way;
    volatile sig_atomic_t is_shown;
} meter;

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static bool can_be_drawn(void) {
    const char *terminal = getenv("TERM");
    return isatty(STDERR_FILENO) && !(terminal && strcmp(terminal, "dumb") == 0);
}

static bool is_pipe(int fd) {
    struct stat status;
    return fstat(fd, &status) == 0 && (S_ISFIFO(status.st_mode) || S_ISSOCK(status.st_mode));
}

bool progress_start(void) {
    const char *no_colour = getenv("NO_COLOR");
    meter.next_drawing = now() + QUIET_SECONDS;
    meter.has_colour = !no_colour || !no_colour[0];
    return can_be_drawn();
}

bool may_reach_screen(int fd) {
    return isatty(fd) || is_pipe(fd);
}

void progress_give_way_to(int fd) {
    meter.gives_way = may_reach_screen(fd);
}

const char *progress_eraser(void) {
    return can_be_drawn() && is_pipe(STDIN_FILENO) ? ERASE_LINE : "";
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

/* Steps mean nothing to a user, so without bytes or rows the rate is a share of the whole. */
static void describe_rate(struct progress progress, double elapsed, char *text, size_t capacity) {
    double rate = (double)(progress.done - meter.first.done) / elapsed;
    if (progress.unit == PROGRESS_BYTES)
        snprintf(text, capacity, "  %" PRIu64 " rows, %.0f MB/s", progress.rows, rate / 1e6);
    else if (progress.rows)
        snprintf(text, capacity, "  %" PRIu64 " rows, %.0f rows/s", progress.rows,
                 (double)(progress.rows - meter.first.rows) / elapsed);
    else if (progress.total)
        snprintf(text, capacity, "  %.1f%%/s", 100 * rate / (double)progress.total);
}

static void describe(struct progress progress, double elapsed, char *text, size_t capacity) {
    char bar[BAR_WIDTH + 32] = "", rate[80] = "", left[32] = "";
    if (progress.total) {
        progress.done = MIN(progress.done, progress.total);
        double share = (double)progress.done / (double)progress.total;
        snprintf(bar, sizeof bar, " [%-*.*s] %3.0f%%", BAR_WIDTH, (int)(share * BAR_WIDTH),
                 "==========", 100 * share);
    }
    bool is_measured = elapsed > 0 && progress.done > meter.first.done;
    if (is_measured) describe_rate(progress, elapsed, rate, sizeof rate);
    if (is_measured && progress.total) {
        double pace = elapsed / (double)(progress.done - meter.first.done);
        unsigned seconds =
            (unsigned)MIN(pace * (double)(progress.total - progress.done) + 0.5, 1e6);
        snprintf(left, sizeof left, "  %u:%02u left", seconds / 60, seconds % 60);
    }
    snprintf(text, capacity, "%s%s%s%s", progress.activity, bar, rate, left);
}

void progress_show(struct progress progress) {
    if (!progress.activity && meter.gives_way) progress_clear(), meter.has_given_way = true;
    if (!progress.activity || meter.has_given_way) return;

    double time = now();
    int width;
    if (progress.activity != meter.first.activity || progress.done < meter.last_done)
        meter.activity_start = time, meter.first = progress;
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
