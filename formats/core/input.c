#include "formats/core/input.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "formats/core/compression.h"
#include "formats/core/system.h"

/* Reads smaller than this go through the look-ahead, so that filters always have room. */
#define SMALL_READ (4 * KIB)

static bool open_file(struct input *input, const char *path, struct error *error) {
    bool standard = strcmp(path, "-") == 0;
    *input = (struct input){.name = standard ? STANDARD_INPUT_NAME : path};
    input->fd = standard ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC);

    struct stat status;
    if (input->fd < 0 || fstat(input->fd, &status) != 0)
        return fail_errno(error, "cannot open '%s'", input->name);
    if (S_ISDIR(status.st_mode))
        return fail_usage(error, "'%s' is a folder; name a file in it", input->name);
    if (S_ISREG(status.st_mode)) input->file_size = (uint64_t)status.st_size;
    if (S_ISFIFO(status.st_mode)) pipe_enlarge(input->fd);
    return true;
}

bool input_open(struct input *input, const char *path, struct error *error) {
    return open_file(input, path, error) && input_decompress(input, error);
}

void input_close(struct input *input) {
    if (input->filter) {
        input->filter->release(input->state);
        input_close(input->below);
        free(input->below);
    } else if (input->fd > STDIN_FILENO) {
        close(input->fd);
    }
    buffer_release(&input->ahead);
    *input = (struct input){.name = input->name, .fd = -1};
}

static bool read_file(struct input *input, char *out, size_t capacity, size_t *size,
                      struct error *error) {
    ssize_t got;
    do got = read(input->fd, out, capacity);
    while (got < 0 && errno == EINTR);
    if (got < 0) return fail_errno(error, "cannot read '%s'", input->name);
    *size = (size_t)got;
    input->file_read += *size;
    return true;
}

/* Adds to `*size` what one read of up to `capacity` bytes gives. */
static bool fill(struct input *input, char *out, size_t capacity, size_t *size,
                 struct error *error) {
    size_t got = 0;
    if (!(input->filter
              ? input->filter->fill(input->state, input->below, out, capacity, &got, error)
              : read_file(input, out, capacity, &got, error)))
        return false;
    *size += got;
    input->ended = got == 0;
    return true;
}

static struct span held(const struct input *input, size_t most) {
    struct span bytes = span_after(buffer_span(&input->ahead), input->ahead_taken);
    bytes.size = MIN(bytes.size, most);
    return bytes;
}

bool input_peek(struct input *input, size_t size, struct span *bytes, struct error *error) {
    struct buffer *ahead = &input->ahead;
    struct span have = held(input, size);
    if (have.size < size && input->ahead_taken && !input->ended) {
        memmove(ahead->data, have.data, have.size);
        ahead->size = have.size;
        input->ahead_taken = 0;
    }
    for (; have.size < size && !input->ended; have = held(input, size)) {
        size_t capacity = MAX(size - have.size, SMALL_READ);
        char *room = buffer_reserve(ahead, capacity);
        if (!room) return fail_memory(error);
        if (!fill(input, room, capacity, &ahead->size, error)) return false;
    }
    *bytes = held(input, size);
    return true;
}

void input_skip(struct input *input, size_t size) {
    input->ahead_taken += size;
}

static size_t take_held(struct input *input, char *out, size_t capacity) {
    struct span bytes = held(input, capacity);
    memcpy(out, bytes.data, bytes.size);
    input_skip(input, bytes.size);
    return bytes.size;
}

bool input_read_into(struct input *input, char *out, size_t capacity, size_t *size,
                     struct error *error) {
    *size = take_held(input, out, capacity);
    while (capacity - *size >= SMALL_READ && !input->ended)
        if (!fill(input, out + *size, capacity - *size, size, error)) return false;

    struct span rest;
    if (!input_peek(input, capacity - *size, &rest, error)) return false;
    *size += take_held(input, out + *size, rest.size);
    return true;
}

bool input_read(struct input *input, size_t size, struct buffer *out, struct error *error) {
    char *room = buffer_reserve(out, size);
    size_t got;
    if (!room) return fail_memory(error);
    if (!input_read_into(input, room, size, &got, error)) return false;
    out->size += got;
    return true;
}

bool input_unread(struct input *input, struct span bytes, struct error *error) {
    struct buffer *ahead = &input->ahead;
    if (bytes.size > input->ahead_taken) {
        size_t kept = ahead->size - input->ahead_taken;
        if (!buffer_extend(ahead, bytes.size - input->ahead_taken)) return fail_memory(error);
        memmove(ahead->data + bytes.size, ahead->data + input->ahead_taken, kept);
        input->ahead_taken = bytes.size;
    }
    input->ahead_taken -= bytes.size;
    if (bytes.size) memcpy(ahead->data + input->ahead_taken, bytes.data, bytes.size);
    return true;
}

bool input_copy(struct input *input, int fd, const char *name, struct error *error) {
    for (struct span bytes; input_peek(input, MIB, &bytes, error); input_skip(input, bytes.size)) {
        if (!bytes.size) return true;
        if (!file_write(fd, bytes, name, error)) break;
    }
    return false;
}

bool input_push_filter(struct input *input, const struct input_filter *filter, void *state,
                       struct error *error) {
    struct input *below = malloc(sizeof *below);
    if (!below) {
        filter->release(state);
        return fail_memory(error);
    }
    *below = *input;
    *input = (struct input){.name = below->name,
                            .fd = below->fd,
                            .file_size = below->file_size,
                            .filter = filter,
                            .state = state,
                            .below = below};
    return true;
}

uint64_t input_progress(const struct input *input) {
    return input->below ? input_progress(input->below) : input->file_read;
}
