#include "pipeline/ingest/reader.h"

void reader_skip(struct reader *reader, struct span peeked) {
    reader->position += text_count_lines(peeked);
    input_skip(&reader->input, peeked.size);
}

bool reader_take_bytes(struct reader *reader, struct chunk *chunk, record_cutter *cut, bool *ended,
                       struct error *error) {
    struct buffer *bytes = &chunk->bytes;
    size_t used = 0;
    bytes->size = 0;
    /* Doubling keeps the time that goes into one long record in proportion to it. */
    for (size_t goal = CHUNK_BYTES; !used && !chunk->damage.kind; goal *= 2) {
        if (goal > LIMIT_RECORD_BYTES) {
            chunk->damage_offset = 0;
            error_set(
                &chunk->damage, ERROR_DATA,
                "a record runs past the limit of %zu MiB; is a quote or a bracket not closed?",
                LIMIT_RECORD_BYTES / MIB);
            break;
        }
        if (!input_read(&reader->input, goal - bytes->size, bytes, error)) return false;
        used = cut(reader, chunk, buffer_span(bytes), bytes->size < goal);
        if (!bytes->size) break;
    }
    *ended = !bytes->size && !chunk->damage.kind;
    chunk->records = (struct span){bytes->data, used};
    return chunk->damage.kind ||
           input_unread(&reader->input, span_after(buffer_span(bytes), used), error);
}
