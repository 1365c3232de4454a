/* The framing of a stream, which spx-stream(5) specifies. All is little-endian.
 *
 *   header   the magic (8), the version (4), the CRC-32C of those (4)
 *   frame    kind (1), compression (1), zero (2), sequence number (4), stored size (4), plain
 *            size (4), the CRC-32C of the stored bytes (4), the CRC-32C of these 20 bytes (4);
 *            then the stored bytes
 *
 * The frames of each input are its blocks and then its source; the stream ends with a trailer. */
#pragma once

#include "formats/core/compression.h"
#include "formats/core/pool.h"
#include "formats/geometry/srs.h"

#define STREAM_MAGIC SPAN("\x89SPX\r\n\x1a\n")

enum { STREAM_VERSION = 1, STREAM_HEADER_SIZE = 16, FRAME_HEADER_SIZE = 24 };

enum frame_kind { FRAME_BLOCK = 'B', FRAME_SOURCE = 'S', FRAME_TRAILER = 'T' };

struct frame {
    enum frame_kind kind;
    bool compressed;
    uint32_t sequence; /* from 0 in each stream */
    uint32_t stored_size, plain_size;
    uint32_t checksum;
};

void stream_header_encode(char header[STREAM_HEADER_SIZE]);
bool stream_header_check(struct span header, struct error *error);

/* Describes `plain` as a frame, and shows what to store: itself, or with a compressor, `room`. */
bool frame_seal(struct frame *frame, enum frame_kind kind, struct span plain,
                struct compressor *compressor, struct buffer *room, struct span *stored,
                struct error *error);
void frame_encode(const struct frame *frame, char header[FRAME_HEADER_SIZE]);

bool frame_decode(const char header[FRAME_HEADER_SIZE], struct frame *frame, struct error *error);

/* Checks the stored bytes of a frame, and shows the plain ones: themselves, or `room`. */
bool frame_open(const struct frame *frame, struct span stored, struct compressor *compressor,
                struct buffer *room, struct span *plain, struct error *error);

/* What is known of an input only when all of it has been read. */
struct source {
    const char *name; /* for a table; "" if it has none */
    struct srs srs;
    const char *geometry_type; /* as its table declared it; or "" */
};

void source_encode(const struct source *source, struct buffer *out);
bool source_decode(struct span bytes, struct pool *pool, struct source *source,
                   struct error *error);

struct trailer {
    uint64_t rows, rejected;
};

/* Bytes being taken apart. Asking for more than there is gives zeros, and sticks. */
struct cursor {
    struct span rest;
    bool overrun;
};

struct span cursor_take(struct cursor *cursor, uint64_t size);
uint32_t cursor_number(struct cursor *cursor, size_t size);

/* A string is its size (4) and its bytes. */
struct span cursor_string(struct cursor *cursor);
void stream_put_string(struct buffer *out, struct span text);
