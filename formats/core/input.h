/* A file or pipe, read front to back, that can be looked at before it is taken.
 *
 * A read is short only at the end of the input, so nothing above this file can tell how the bytes
 * of a pipe happened to arrive. Filters (decompression, transcoding) stack on the file. */
#pragma once

#include "formats/core/buffer.h"

struct input;

struct input_filter {
    /* Makes up to `capacity` (at least 16) bytes from `below`; none only at the end. */
    bool (*fill)(void *state, struct input *below, char *out, size_t capacity, size_t *size,
                 struct error *error);
    void (*release)(void *state);
};

struct input {
    const char *name; /* for messages */
    int fd;
    uint64_t file_size; /* 0 unless it is a regular file */
    uint64_t file_read;
    const struct input_filter *filter; /* NULL for the file itself */
    void *state;
    struct input *below;
    struct buffer ahead;
    size_t ahead_taken;
    bool ended;
};

#define STANDARD_INPUT_NAME "standard input"

/* Opens `path`, or standard input for "-", and decompresses it if need be. The input must be
 * closed whatever the result. */
bool input_open(struct input *input, const char *path, struct error *error);
void input_close(struct input *input);

/* Shows the next `size` bytes without taking them. They last until the next peek or read. */
bool input_peek(struct input *input, size_t size, struct span *bytes, struct error *error);

/* Takes bytes that the last peek showed. */
void input_skip(struct input *input, size_t size);

/* Takes up to `capacity` bytes into `out`, and says how many. */
bool input_read_into(struct input *input, char *out, size_t capacity, size_t *size,
                     struct error *error);

/* Takes up to `size` bytes and appends them to `out`. */
bool input_read(struct input *input, size_t size, struct buffer *out, struct error *error);

/* Gives back the last bytes that were read, to be read again. */
bool input_unread(struct input *input, struct span bytes, struct error *error);

/* Writes all the rest to a descriptor, whose `name` is for messages. */
bool input_copy(struct input *input, int fd, const char *name, struct error *error);

/* From here on, bytes pass through `filter`, which owns `state` even if this fails. */
bool input_push_filter(struct input *input, const struct input_filter *filter, void *state,
                       struct error *error);

/* How many bytes have been read from the file itself. */
uint64_t input_progress(const struct input *input);
