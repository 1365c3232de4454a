/* A geometry a line, and nothing else: WKT, a blob in hex, or geopoly's array of vertices. */
#include "formats/core/marks.h"
#include "pipeline/ingest/reader.h"

static bool open_lines(struct reader *reader, struct error *error) {
    (void)reader, (void)error;
    return true;
}

/* Blank lines go with the line after them, so that only those that end the input end a chunk. */
static size_t cut_lines(struct reader *reader, struct chunk *chunk, struct span bytes,
                        bool is_last) {
    (void)reader, (void)chunk;
    if (is_last) return bytes.size;
    struct span lines = {bytes.data, text_whole_lines(bytes)}, filled = text_trim(lines);
    if (!filled.size) return lines.size;
    size_t size = (size_t)(span_end(filled) - lines.data);
    while (!is_line_end(lines.data[size])) size++;
    return size + (text_starts_with(span_after(lines, size), "\r\n") ? 2 : 1);
}

static bool take_lines(struct reader *reader, struct chunk *chunk, bool *ended,
                       struct error *error) {
    return reader_take_bytes(reader, chunk, cut_lines, ended, error);
}

static bool parse_line(struct span line, enum notation notation, struct chunk *chunk) {
    struct rows *rows = &chunk->rows;
    return (notation_is_null(line) ||
            notation_read_text(line, notation, &rows->geometry, chunk->scratch, &rows->problem)) &&
           rows_end_geometry(rows, line.data[0] == '{');
}

static void parse_lines(const struct reader *reader, struct chunk *chunk) {
    struct rows *rows = &chunk->rows;
    enum notation notation = reader_notation(reader);
    const char *last = span_end(text_trim(chunk->records)), *end;
    struct marks line_ends;
    marks_init(&line_ends, chunk->records, "\r\n");
    for (const char *at = chunk->records.data; at < last; at = end + 1) {
        end = marks_next(&line_ends);
        struct span line = text_trim(span_between(at, end));
        if (!line.size) {
            rows->text = span_between(at, end);
            bool is_half_of_crlf =
                at == end && *at == '\n' && at > chunk->records.data && at[-1] == '\r';
            if (!is_half_of_crlf) rows_notice(rows, NOTICE_BLANK_LINE, SPAN(""));
            continue;
        }
        rows_begin(rows, line);
        if (!parse_line(line, notation, chunk) && !rows_reject(rows)) return;
    }
}

static void release_scratch(void *scratch) {
    buffer_release(scratch);
}

const struct input_format LINES_FORMAT = {
    .name = "a geometry a line",
    .open = open_lines,
    .take = take_lines,
    .parse = parse_lines,
    .scratch_size = sizeof(struct buffer),
    .release_scratch = release_scratch,
};
