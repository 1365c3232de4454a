#include "pipeline/stream/writer.h"

#include <stdlib.h>

#include "formats/core/system.h"

struct sealed_block {
    SEPARATE struct compressor compressor;
    struct buffer room;
    struct frame frame;
    struct span stored;
    uint64_t rows;
};

static bool write_bytes(const struct stream_writer *writer, struct span bytes,
                        struct error *error) {
    return file_write(writer->output->fd, bytes, writer->output->target.name, error);
}

static bool write_frame(struct stream_writer *writer, struct frame frame, struct span stored,
                        struct error *error) {
    char header[FRAME_HEADER_SIZE];
    frame.sequence = writer->sequence++;
    frame_encode(&frame, header);
    return write_bytes(writer, (struct span){header, sizeof header}, error) &&
           write_bytes(writer, stored, error);
}

static bool write_small_frame(struct stream_writer *writer, enum frame_kind kind, struct span plain,
                              struct error *error) {
    struct frame frame;
    struct span stored;
    return frame_seal(&frame, kind, plain, NULL, NULL, &stored, error) &&
           write_frame(writer, frame, stored, error);
}

static bool seal_block(void *context, struct item item, struct span bytes, struct error *error) {
    const struct stream_writer *writer = context;
    struct sealed_block *sealed = &writer->slots[item.slot];
    struct block block;
    if (!block_open(bytes, &block, error)) return false;
    sealed->rows = block.contents.rows;
    return frame_seal(&sealed->frame, FRAME_BLOCK, bytes,
                      writer->compresses ? &sealed->compressor : NULL, &sealed->room,
                      &sealed->stored, error);
}

static bool write_block(void *context, struct item item, struct error *error) {
    struct stream_writer *writer = context;
    const struct sealed_block *sealed = &writer->slots[item.slot];
    writer->rows += sealed->rows;
    return write_frame(writer, sealed->frame, sealed->stored, error);
}

static bool write_source(void *context, const struct source *source, struct error *error) {
    struct buffer plain = {0};
    source_encode(source, &plain);
    bool ok = buffer_check(&plain, error) &&
              write_small_frame(context, FRAME_SOURCE, buffer_span(&plain), error);
    buffer_release(&plain);
    return ok;
}

bool stream_writer_open(struct stream_writer *writer, struct output *output, bool compresses,
                        const struct job *job, struct error *error) {
    char header[STREAM_HEADER_SIZE];
    *writer = (struct stream_writer){.consumer = {writer, seal_block, write_block, write_source},
                                     .output = output,
                                     .compresses = compresses,
                                     .slot_count = conveyor_slots(job)};
    stream_header_encode(header);
    if (!write_bytes(writer, (struct span){header, sizeof header}, error)) return false;
    writer->slots = separate_array(writer->slot_count, sizeof *writer->slots);
    return writer->slots || fail_memory(error);
}

bool stream_writer_finish(struct stream_writer *writer, uint64_t rejected, struct error *error) {
    struct trailer trailer = {writer->rows, rejected};
    return write_small_frame(writer, FRAME_TRAILER,
                             (struct span){(const char *)&trailer, sizeof trailer}, error);
}

void stream_writer_release(struct stream_writer *writer) {
    for (size_t i = 0; writer->slots && i < writer->slot_count; i++) {
        compressor_release(&writer->slots[i].compressor);
        buffer_release(&writer->slots[i].room);
    }
    free(writer->slots);
    writer->slots = NULL;
}
