/* Writes a stream. Until stream_writer_finish() it has no trailer, and no reader will take it. */
#pragma once

#include "pipeline/runtime/consumer.h"
#include "pipeline/runtime/output.h"

struct stream_writer {
    struct consumer consumer;
    struct output *output;
    bool compresses;
    uint32_t sequence;
    uint64_t rows;
    struct sealed_block *slots;
    size_t slot_count;
};

/* Writes the header at once. The writer must be released whatever the result. */
bool stream_writer_open(struct stream_writer *writer, struct output *output, bool compresses,
                        const struct job *job, struct error *error);
bool stream_writer_finish(struct stream_writer *writer, uint64_t rejected, struct error *error);
void stream_writer_release(struct stream_writer *writer);
