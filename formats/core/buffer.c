#include "formats/core/buffer.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

void buffer_release(struct buffer *buffer) {
    free(buffer->data);
    *buffer = (struct buffer){0};
}

char *buffer_grow(struct buffer *buffer, size_t extra) {
    if (buffer->failed || extra > SIZE_MAX / 4) {
        buffer->failed = true;
        return NULL;
    }
    size_t capacity = MAX(buffer->size + extra + 64, buffer->capacity + buffer->capacity / 2);
    char *data = realloc(buffer->data, capacity + BUFFER_PADDING);
    if (!data) {
        buffer->failed = true;
        return NULL;
    }
    buffer->data = data;
    buffer->capacity = capacity;
    return data + buffer->size;
}

void buffer_printf(struct buffer *buffer, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    size_t size = (size_t)vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);

    char *room = buffer_reserve(buffer, size + 1);
    if (!room) return;
    va_start(arguments, format);
    vsnprintf(room, size + 1, format, arguments);
    va_end(arguments);
    buffer->size += size;
}

const char *buffer_string(struct buffer *buffer) {
    char *end = buffer_reserve(buffer, 1);
    if (!end || buffer->failed) return "";
    *end = '\0';
    return buffer->data;
}

void *separate_array(size_t count, size_t item_size) {
    struct line {
        SEPARATE char first;
    };
    void *array = aligned_alloc(sizeof(struct line), count * item_size);
    return array ? memset(array, 0, count * item_size) : NULL;
}

bool list_grow(void *items, size_t *capacity, size_t item_size) {
    void *array;
    memcpy(&array, items, sizeof array);
    size_t larger = *capacity ? *capacity * 2 : 8;
    array = realloc(array, larger * item_size);
    if (!array) return false;
    memcpy(items, &array, sizeof array);
    *capacity = larger;
    return true;
}
