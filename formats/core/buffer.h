/* Bytes that grow. A failed allocation sticks: later writes are harmless, and the owner asks
 * buffer_check() once, when the contents are about to matter. All zeros is an empty buffer. */
#pragma once

#include "formats/core/endian.h"
#include "formats/core/error.h"

/* Allocated after the capacity. */
enum { BUFFER_PADDING = 32 };

struct buffer {
    char *data;
    size_t size;
    size_t capacity;
    bool failed;
};

void buffer_release(struct buffer *buffer);

/* The slow half of buffer_reserve(). */
char *buffer_grow(struct buffer *buffer, size_t extra);

/* Room for `extra` bytes after the contents, which do not count until `size` is moved; or NULL. */
static inline char *buffer_reserve(struct buffer *buffer, size_t extra) {
    if (extra < buffer->capacity - buffer->size) return buffer->data + buffer->size;
    return buffer_grow(buffer, extra);
}

/* Adds `extra` bytes for the caller to fill, and returns them; or NULL. */
static inline void *buffer_extend(struct buffer *buffer, size_t extra) {
    char *room = buffer_reserve(buffer, extra);
    if (room) buffer->size += extra;
    return room;
}

/* Replaces the contents with `size` bytes for the caller to fill, and returns them; or NULL. */
static inline void *buffer_resize(struct buffer *buffer, size_t size) {
    buffer->size = 0;
    return buffer_extend(buffer, size);
}

static inline void buffer_put(struct buffer *buffer, const void *bytes, size_t size) {
    char *room = buffer_extend(buffer, size);
    if (room && size) memcpy(room, bytes, size);
}

static inline void buffer_put_span(struct buffer *buffer, struct span span) {
    buffer_put(buffer, span.data, span.size);
}

static inline void buffer_put_string(struct buffer *buffer, const char *string) {
    buffer_put(buffer, string, strlen(string));
}

static inline void buffer_put_char(struct buffer *buffer, char c) {
    buffer_put(buffer, &c, 1);
}

static inline void buffer_put_le32(struct buffer *buffer, uint32_t value) {
    buffer_put(buffer, &value, sizeof value);
}

static inline void buffer_put_le64(struct buffer *buffer, uint64_t value) {
    buffer_put(buffer, &value, sizeof value);
}

/* Zeroes the padding, so that a parser which reads a word at a time may look past the contents. */
static inline void buffer_pad(struct buffer *buffer) {
    if (buffer->data) memset(buffer->data + buffer->size, 0, BUFFER_PADDING);
}

/* Overwrites four bytes that were put earlier. */
static inline void buffer_patch_le32(struct buffer *buffer, size_t offset, uint32_t value) {
    if (!buffer->failed) store_le32(buffer->data + offset, value);
}

PRINTF_LIKE(2, 3) void buffer_printf(struct buffer *buffer, const char *format, ...);

/* The contents with a NUL after them; "" once the buffer has failed. */
const char *buffer_string(struct buffer *buffer);

static inline struct span buffer_span(const struct buffer *buffer) {
    return (struct span){buffer->data ? buffer->data : "", buffer->size};
}

static inline bool buffer_check(const struct buffer *buffer, struct error *error) {
    return !buffer->failed || fail_memory(error);
}

/* An array of zeros, for free(), of a struct that is marked SEPARATE; or NULL. */
void *separate_array(size_t count, size_t item_size);

/* A growing array of any type: `LIST(struct column) columns`. All zeros is an empty list. */
#define LIST(type)                                                                                 \
    struct {                                                                                       \
        type *items;                                                                               \
        size_t count, capacity;                                                                    \
    }

/* Appends the item given after `list`. False if memory ran out. */
#define list_push(list, ...)                                                                       \
    (((list)->count < (list)->capacity ||                                                          \
      list_grow(&(list)->items, &(list)->capacity, sizeof *(list)->items)) &&                      \
     ((list)->items[(list)->count] = (__VA_ARGS__), ++(list)->count))

/* The slow half of list_push(). `items` is the address of the list's pointer. */
bool list_grow(void *items, size_t *capacity, size_t item_size);
