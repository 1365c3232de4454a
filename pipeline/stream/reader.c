#include "pipeline/stream/reader.h"

#include <inttypes.h>
#include <stdlib.h>

#include "formats/sqlite/database.h"
#include "pipeline/runtime/receipt.h"

/* A frame is read in steps, so that a size which the bytes do not bear out costs no memory. */
#define READ_STEP (16 * MIB)

struct slot {
    SEPARATE struct frame frame;
    uint64_t offset, progress;
    struct buffer stored, room;
    struct compressor compressor;
    struct span plain;
    uint64_t rows;
};

struct reading {
    struct input *input;
    const struct consumer *consumer;
    const struct job *job;
    struct slot *slots;

    /* While taking. */
    uint64_t offset;
    bool in_stream;
    uint32_t sequence;

    /* While delivering. */
    uint64_t rows;
    bool awaits_source;
    struct trailer *totals;
};

static bool fail_cut(struct error *error) {
    return fail_data(error,
                     "the stream is cut short: the command that wrote it failed, or was stopped");
}

static bool fail_not_a_stream(struct span head, struct error *error) {
    if (!head.size)
        return fail_data(
            error, "there is no stream, only empty input; did the command before this one fail?");
    if (span_starts_with(head, DATABASE_MAGIC))
        return fail_data(error,
                         "this is a database, not a stream; 'spx ingest' makes a stream of it");
    if (receipt_starts(head))
        return fail_data(error, "this is a receipt, not a stream; it is for 'spx verify'");
    return fail_data(
        error, "this is not an spx stream; pass it through 'spx ingest' first, or use 'spx load'");
}

static bool begin_stream(struct reading *reading, struct span head, struct error *error) {
    struct span magic = {STREAM_MAGIC.data, MIN(head.size, STREAM_MAGIC.size)};
    if (!head.size || !span_starts_with(head, magic))
        return reading->offset
                   ? fail_data(error, "what follows the stream's end is not another stream")
                   : fail_not_a_stream(head, error);
    if (!stream_header_check(head, error)) return false;
    input_skip(reading->input, STREAM_HEADER_SIZE);
    reading->offset += STREAM_HEADER_SIZE;
    reading->in_stream = true;
    reading->sequence = 0;
    return true;
}

static bool read_frame(struct reading *reading, struct slot *slot, struct error *error) {
    struct input *input = reading->input;
    struct span head;
    if (!input_peek(input, FRAME_HEADER_SIZE, &head, error)) return false;
    if (head.size < FRAME_HEADER_SIZE || span_starts_with(head, STREAM_MAGIC))
        return fail_cut(error);
    if (!frame_decode(head.data, &slot->frame, error)) return false;
    if (slot->frame.sequence != reading->sequence++)
        return fail_data(error, "the stream is damaged: a frame is missing or out of order");
    input_skip(input, FRAME_HEADER_SIZE);

    for (slot->stored.size = 0; slot->stored.size < slot->frame.stored_size;) {
        size_t step = MIN(slot->frame.stored_size - slot->stored.size, READ_STEP),
               goal = slot->stored.size + step;
        if (!input_read(input, step, &slot->stored, error)) return false;
        if (slot->stored.size < goal) return fail_cut(error);
    }
    slot->offset = reading->offset;
    slot->progress = input_progress(input);
    reading->offset += FRAME_HEADER_SIZE + slot->stored.size;
    reading->in_stream = slot->frame.kind != FRAME_TRAILER;
    return true;
}

static bool fail_at_offset(const struct reading *reading, uint64_t offset, struct error *error) {
    if (error->kind != ERROR_DATA) return false;
    return offset ? fail_at(error, "%s: byte %" PRIu64, reading->input->name, offset)
                  : fail_at(error, "%s", reading->input->name);
}

static bool take_frame(void *context, struct item item, bool *ended, struct error *error) {
    struct reading *reading = context;
    struct span head = {0};
    if (!reading->in_stream && !input_peek(reading->input, STREAM_HEADER_SIZE, &head, error))
        return false;
    if (!reading->in_stream && !head.size && reading->offset) return *ended = true;
    return ((reading->in_stream || begin_stream(reading, head, error)) &&
            read_frame(reading, &reading->slots[item.slot], error)) ||
           fail_at_offset(reading, reading->offset, error);
}

static bool open_frame(void *context, struct item item, struct error *error) {
    const struct reading *reading = context;
    struct slot *slot = &reading->slots[item.slot];
    struct block block;
    if (!frame_open(&slot->frame, buffer_span(&slot->stored), &slot->compressor, &slot->room,
                    &slot->plain, error))
        return fail_at_offset(reading, slot->offset, error);
    if (slot->frame.kind != FRAME_BLOCK) return true;
    if (!block_open(slot->plain, &block, error))
        return fail_at_offset(reading, slot->offset, error);
    slot->rows = block.contents.rows;
    return reading->consumer->prepare(reading->consumer->context, item, slot->plain, error);
}

static bool end_source(const struct reading *reading, struct span bytes, struct error *error) {
    struct pool pool = {0};
    struct source source;
    bool ok = source_decode(bytes, &pool, &source, error) &&
              reading->consumer->end_source(reading->consumer->context, &source, error);
    pool_release(&pool);
    return ok;
}

static bool end_stream(struct reading *reading, struct span bytes, struct error *error) {
    struct trailer trailer = {0};
    memcpy(&trailer, bytes.data, MIN(bytes.size, sizeof trailer));
    if (bytes.size != sizeof trailer || reading->awaits_source || trailer.rows != reading->rows)
        return fail_data(error, "%s: the stream is damaged: its trailer does not match its blocks",
                         reading->input->name);
    reading->totals->rows += trailer.rows;
    reading->totals->rejected += trailer.rejected;
    reading->rows = 0;
    return true;
}

static bool deliver_frame(void *context, struct item item, struct error *error) {
    struct reading *reading = context;
    const struct slot *slot = &reading->slots[item.slot];
    if (slot->frame.kind == FRAME_TRAILER) return end_stream(reading, slot->plain, error);
    reading->awaits_source = slot->frame.kind == FRAME_BLOCK;
    if (slot->frame.kind == FRAME_SOURCE) return end_source(reading, slot->plain, error);
    reading->rows += slot->rows;
    /* In a pipe, the line is that of the stage before. */
    if (reading->input->file_size)
        job_progress(reading->job,
                     (struct progress){"reading", slot->progress, reading->input->file_size,
                                       PROGRESS_BYTES, reading->totals->rows + reading->rows});
    return reading->consumer->accept(reading->consumer->context, item, error);
}

bool stream_read(struct input *input, const struct consumer *consumer, const struct job *job,
                 struct trailer *totals, struct error *error) {
    struct reading reading = {.input = input,
                              .consumer = consumer,
                              .job = job,
                              .totals = totals,
                              .slots = separate_array(conveyor_slots(job), sizeof(struct slot))};
    if (!reading.slots) return fail_memory(error);
    struct conveyor frames = {
        .context = &reading, .take = take_frame, .work = open_frame, .deliver = deliver_frame};
    bool ok = conveyor_run(&frames, job, error);
    for (size_t i = 0; i < conveyor_slots(job); i++) {
        buffer_release(&reading.slots[i].stored);
        buffer_release(&reading.slots[i].room);
        compressor_release(&reading.slots[i].compressor);
    }
    free(reading.slots);
    return ok;
}

bool stream_read_files(const char *const *paths, size_t count, const struct consumer *consumer,
                       const struct job *job, struct trailer *totals, struct error *error) {
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        struct input input;
        ok = input_open(&input, paths[i], error) &&
             stream_read(&input, consumer, job, totals, error);
        input_close(&input);
    }
    return ok;
}
