/* A stream, with its checksums put right so that damage reaches what lies behind them. The first
 * byte chooses the stage that takes it. */
#include "formats/core/crc32c.h"
#include "pipeline/stream/reader.h"
#include "testsuite/fuzz/stages.h"

enum { STORED_SIZE_AT = 8, STORED_CHECKSUM_AT = 16, HEADER_CHECKSUM_AT = 20 };

/* Returns the size of the frame; or of all the rest, if that is not a whole frame. */
static size_t sign_frame(char *frame, size_t available) {
    if (available < FRAME_HEADER_SIZE) return available;
    struct span stored = {frame + FRAME_HEADER_SIZE,
                          MIN(load_le32(frame + STORED_SIZE_AT), available - FRAME_HEADER_SIZE)};
    store_le32(frame + STORED_CHECKSUM_AT, crc32c(stored));
    store_le32(frame + HEADER_CHECKSUM_AT, crc32c((struct span){frame, HEADER_CHECKSUM_AT}));
    return FRAME_HEADER_SIZE + stored.size;
}

static bool read_stream(const char *path, const struct consumer *consumer, struct job *job,
                        struct error *error) {
    return stream_read_files(&path, 1, consumer, job, &(struct trailer){0}, error);
}

void fuzz(struct span input) {
    unsigned choice = take_choice(&input);
    struct buffer stream = {0};
    buffer_put_span(&stream, input);
    for (size_t at = 0; at < stream.size;)
        at += span_starts_with(span_after(input, at), STREAM_MAGIC)
                  ? STREAM_HEADER_SIZE
                  : sign_frame(stream.data + at, stream.size - at);
    try_stage(choice, read_stream, file_holding(buffer_span(&stream)));
    buffer_release(&stream);
}
