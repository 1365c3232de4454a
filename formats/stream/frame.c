#include "formats/stream/frame.h"

#include "formats/core/crc32c.h"

/* No block is longer than a chunk of rows and then the longest row. */
#define FRAME_SIZE_MAX ((uint32_t)3 << 30)
#define STREAM_ZSTD_LEVEL 1

/* zstd spends at least 4 bytes on each 128 KiB. A frame that claims more gets no memory. */
#define ZSTD_RATIO_MAX (32 * KIB)

enum { CHECKSUM_SIZE = 4 };

/* Both kinds of header end with the checksum of the rest. */
static void sign_header(char *header, size_t size) {
    store_le32(header + size - CHECKSUM_SIZE, crc32c((struct span){header, size - CHECKSUM_SIZE}));
}

static bool is_signed(const char *header, size_t size) {
    return load_le32(header + size - CHECKSUM_SIZE) ==
           crc32c((struct span){header, size - CHECKSUM_SIZE});
}

void stream_header_encode(char header[STREAM_HEADER_SIZE]) {
    memcpy(header, STREAM_MAGIC.data, STREAM_MAGIC.size);
    store_le32(header + STREAM_MAGIC.size, STREAM_VERSION);
    sign_header(header, STREAM_HEADER_SIZE);
}

bool stream_header_check(struct span header, struct error *error) {
    if (header.size < STREAM_HEADER_SIZE)
        return fail_data(error, "the stream is cut short in its header");
    if (!span_starts_with(header, STREAM_MAGIC) || !is_signed(header.data, STREAM_HEADER_SIZE))
        return fail_data(error, "the stream's header is damaged");
    uint32_t version = load_le32(header.data + STREAM_MAGIC.size);
    return version == STREAM_VERSION ||
           fail_data(error, "the stream is of version %u, which needs a newer spx", version);
}

bool frame_seal(struct frame *frame, enum frame_kind kind, struct span plain,
                struct compressor *compressor, struct buffer *room, struct span *stored,
                struct error *error) {
    if (plain.size > FRAME_SIZE_MAX) return fail_data(error, "a block is too big for a stream");
    if (compressor && !compress_block(compressor, plain, STREAM_ZSTD_LEVEL, room, error))
        return false;
    bool compressed = compressor && room->size < plain.size;
    *stored = compressed ? buffer_span(room) : plain;
    *frame = (struct frame){
        kind, compressed, 0, (uint32_t)stored->size, (uint32_t)plain.size, crc32c(*stored)};
    return true;
}

void frame_encode(const struct frame *frame, char header[FRAME_HEADER_SIZE]) {
    store_le32(header, frame->kind | (uint32_t)frame->compressed << 8);
    store_le32(header + 4, frame->sequence);
    store_le32(header + 8, frame->stored_size);
    store_le32(header + 12, frame->plain_size);
    store_le32(header + 16, frame->checksum);
    sign_header(header, FRAME_HEADER_SIZE);
}

bool frame_decode(const char header[FRAME_HEADER_SIZE], struct frame *frame, struct error *error) {
    if (!is_signed(header, FRAME_HEADER_SIZE))
        return fail_data(error, "the stream is damaged: a frame's header fails its checksum");
    uint32_t kind = load_le32(header) & 0xff, compression = load_le32(header) >> 8;
    *frame = (struct frame){kind,
                            compression == 1,
                            load_le32(header + 4),
                            load_le32(header + 8),
                            load_le32(header + 12),
                            load_le32(header + 16)};
    bool known =
        (kind == FRAME_BLOCK || kind == FRAME_SOURCE || kind == FRAME_TRAILER) && compression <= 1;
    bool sizes_fit =
        frame->plain_size <= MIN(FRAME_SIZE_MAX, frame->stored_size * ZSTD_RATIO_MAX) &&
        (frame->compressed ? frame->stored_size < frame->plain_size
                           : frame->stored_size == frame->plain_size);
    return (known && sizes_fit) ||
           fail_data(error, "the stream is damaged: a frame's header makes no sense");
}

bool frame_open(const struct frame *frame, struct span stored, struct compressor *compressor,
                struct buffer *room, struct span *plain, struct error *error) {
    if (crc32c(stored) != frame->checksum)
        return fail_data(error, "the stream is damaged: a frame fails its checksum");
    if (frame->compressed && !decompress_block(compressor, stored, frame->plain_size, room, error))
        return false;
    *plain = frame->compressed ? buffer_span(room) : stored;
    return true;
}

struct span cursor_take(struct cursor *cursor, uint64_t size) {
    cursor->overrun |= size > cursor->rest.size;
    struct span taken = {cursor->rest.data, cursor->overrun ? 0 : size};
    cursor->rest = span_after(cursor->rest, taken.size);
    return taken;
}

uint32_t cursor_number(struct cursor *cursor, size_t size) {
    struct span bytes = cursor_take(cursor, size);
    uint32_t number = 0;
    while (bytes.size--) number = number << 8 | (uint8_t)bytes.data[bytes.size];
    return number;
}

struct span cursor_string(struct cursor *cursor) {
    return cursor_take(cursor, cursor_number(cursor, sizeof(uint32_t)));
}

void stream_put_string(struct buffer *out, struct span text) {
    buffer_put_le32(out, (uint32_t)text.size);
    buffer_put_span(out, text);
}

void source_encode(const struct source *source, struct buffer *out) {
    const char *strings[] = {source->name, source->geometry_type, source->srs.organization,
                             source->srs.name, source->srs.definition};
    buffer_put_le32(out, (uint32_t)source->srs.id);
    buffer_put_le32(out, (uint32_t)source->srs.code);
    for (size_t i = 0; i < COUNT_OF(strings); i++) stream_put_string(out, span_of(strings[i]));
}

bool source_decode(struct span bytes, struct pool *pool, struct source *source,
                   struct error *error) {
    const char **strings[] = {&source->name, &source->geometry_type, &source->srs.organization,
                              &source->srs.name, &source->srs.definition};
    struct cursor cursor = {.rest = bytes};
    source->srs.id = (int32_t)cursor_number(&cursor, sizeof(int32_t));
    source->srs.code = (int32_t)cursor_number(&cursor, sizeof(int32_t));
    for (size_t i = 0; i < COUNT_OF(strings); i++)
        *strings[i] = pool_copy(pool, cursor_string(&cursor));
    if (cursor.overrun || cursor.rest.size)
        return fail_data(error, "the stream is damaged: a source frame makes no sense");
    return pool_check(pool, error);
}
