#include "formats/csv/records.h"

#include "formats/core/text.h"

struct scan {
    struct marks *marks; /* of quotes and line ends, and perhaps more */
    char delimiter;
    bool is_last; /* no text follows */
};

static bool is_padding(char c, char delimiter) {
    return is_blank(c) && c != delimiter;
}

static bool opens_cell(const char *quote, const char *record, char delimiter) {
    while (quote > record && is_padding(quote[-1], delimiter)) quote--;
    return quote == record || quote[-1] == delimiter;
}

enum closing { CLOSED, NOT_CLOSED, UNDECIDED };

/* Passes over a quoted cell whose opening quote was the last mark. */
static enum closing skip_quoted(struct scan scan) {
    const char *end = scan.marks->end;
    for (const char *at; (at = marks_next(scan.marks)) != end;) {
        if (*at != '"') continue;
        if (++at < end && *at == '"') {
            marks_next(scan.marks);
            continue;
        }
        while (at < end && is_padding(*at, scan.delimiter)) at++;
        if (at == end) return scan.is_last ? CLOSED : UNDECIDED;
        return *at == scan.delimiter || is_line_end(*at) ? CLOSED : NOT_CLOSED;
    }
    return scan.is_last ? NOT_CLOSED : UNDECIDED;
}

/* The line end of the record at `record`, or the end of the text. The marks stand in the record,
 * before its first quote. */
static const char *find_record_end(struct scan scan, const char *record, const char **bad_quote) {
    const char *at;
    *bad_quote = NULL;
    while ((at = marks_next(scan.marks)) != scan.marks->end && !is_line_end(*at)) {
        if (*at != '"' || *bad_quote || !opens_cell(at, record, scan.delimiter)) continue;
        enum closing closing = skip_quoted(scan);
        if (closing == UNDECIDED) return scan.marks->end;
        if (closing == NOT_CLOSED) {
            *bad_quote = at;
            marks_seek(scan.marks, at + 1);
        }
    }
    return at;
}

size_t csv_whole_records(struct span text, char delimiter) {
    text.size = text_whole_lines(text);
    if (!text.size || !memchr(text.data, '"', text.size)) return text.size;

    struct marks marks;
    const char *record = text.data, *end, *bad_quote;
    marks_init(&marks, text, "\"\r\n");
    while ((end = find_record_end((struct scan){&marks, delimiter, false}, record, &bad_quote)) !=
           marks.end)
        record = end + 1;
    return (size_t)(record - text.data);
}

void csv_reader_start(struct csv_reader *reader, struct span text, char delimiter) {
    if (!reader->delimiter) csv_init(&reader->parser, 0);
    csv_set_delim(&reader->parser, (unsigned char)delimiter);
    marks_init(&reader->marks, text, (char[]){'"', '\r', '\n', delimiter, '\0'});
    reader->at = text.data;
    reader->delimiter = delimiter;
}

void csv_reader_release(struct csv_reader *reader) {
    if (reader->delimiter) csv_free(&reader->parser);
    buffer_release(&reader->unquoted);
}

static inline void add_cell(struct csv_reader *reader, struct span cell) {
    if (reader->count <= LIMIT_COLUMNS)
        reader->cells[reader->count++] = cell;
    else if (cell.size)
        reader->cells[LIMIT_COLUMNS] = cell;
}

static void add_libcsv_cell(void *bytes, size_t size, void *context) {
    struct csv_reader *reader = context;
    struct span cell = {reader->unquoted.data + reader->unquoted.size, size};
    buffer_put(&reader->unquoted, bytes, size);
    add_cell(reader, cell);
}

static const char *split_with_libcsv(struct csv_reader *reader, const char **bad_quote) {
    marks_seek(&reader->marks, reader->at);
    const char *end = find_record_end((struct scan){&reader->marks, reader->delimiter, true},
                                      reader->at, bad_quote);
    size_t size = (size_t)(end - reader->at);
    reader->count = reader->unquoted.size = 0;
    if (*bad_quote) return end;

    /* The cells must not move; and libcsv grows its own buffer by a fixed step. */
    csv_set_blk_size(&reader->parser, size + 1);
    reader->failed |=
        !buffer_reserve(&reader->unquoted, size) ||
        csv_parse(&reader->parser, reader->at, size, add_libcsv_cell, NULL, reader) != size ||
        csv_fini(&reader->parser, add_libcsv_cell, NULL, reader) != 0;
    buffer_pad(&reader->unquoted);
    return end;
}

/* Returns the record's end; or NULL on meeting a quote. */
static inline const char *split_plain(struct csv_reader *reader) {
    reader->count = 0;
    for (const char *start = reader->at;;) {
        const char *mark = marks_next(&reader->marks), *end = mark;
        char found = mark == reader->marks.end ? '\n' : *mark;
        if (found == '"') return NULL;
        while (start < end && is_blank(*start)) start++;
        while (start < end && is_blank(end[-1])) end--;
        add_cell(reader, span_between(start, end));
        if (found != reader->delimiter) return mark;
        start = mark + 1;
    }
}

static bool has_contents(const struct csv_reader *reader) {
    for (size_t i = 0; i < reader->count; i++)
        if (reader->cells[i].size) return true;
    return false;
}

bool csv_next(struct csv_reader *reader, struct csv_record *record) {
    while (reader->at != reader->marks.end) {
        const char *bad_quote = NULL, *end = reader->always_libcsv ? NULL : split_plain(reader);
        if (!end) end = split_with_libcsv(reader, &bad_quote);
        if (reader->failed) return false;
        *record = (struct csv_record){span_between(reader->at, end), reader->cells, reader->count,
                                      bad_quote};
        reader->at = end == reader->marks.end ? end : end + 1;
        if (bad_quote || has_contents(reader)) return true;
    }
    return false;
}

void csv_put_cell(struct buffer *out, struct span text) {
    bool needs_quotes = text.size && (is_blank(text.data[0]) || is_blank(text.data[text.size - 1]));
    for (size_t i = 0; i < text.size && !needs_quotes; i++)
        needs_quotes = text.data[i] == ',' || text.data[i] == '"' || is_line_end(text.data[i]);
    if (!needs_quotes) {
        buffer_put_span(out, text);
        return;
    }
    size_t most = 2 * text.size + 2;
    char *room = buffer_reserve(out, most);
    if (room) out->size += csv_write(room, most, text.data, text.size);
}
