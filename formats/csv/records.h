/* CSV records, cut and split.
 *
 * A quote opens a cell only at its start, so the inch mark in 6" pipe is text. A quoted cell must
 * close just before a delimiter or a line end. One that does not is a bad record of one line:
 * lenient parsers run on, and swallow the rows that follow.
 *
 * Records with a quote in them are split by libcsv. The others take a fast path that gives the
 * same cells. */
#pragma once

#include <csv.h>

#include "formats/core/buffer.h"
#include "formats/core/limits.h"
#include "formats/core/marks.h"

static inline bool csv_is_delimiter(char c) {
    return (unsigned char)(c - 1) < 0x7f && c != '"' && c != '\r' && c != '\n';
}

/* How many leading bytes of `text` are whole records, whatever may follow it. */
size_t csv_whole_records(struct span text, char delimiter);

struct csv_record {
    struct span text;         /* without its line end */
    const struct span *cells; /* they last until the next record */
    size_t count; /* at most LIMIT_COLUMNS + 1; that last cell stands for all the rest */
    const char
        *bad_quote; /* if not NULL, a quote that is never closed properly; there are no cells */
};

/* All zeros is ready for csv_reader_start(). */
struct csv_reader {
    const char *at;
    char delimiter;
    bool always_libcsv; /* for comparing the two paths */
    bool failed;        /* memory ran out */
    struct marks marks;
    struct csv_parser parser;
    struct buffer unquoted;
    size_t count;
    struct span cells[LIMIT_COLUMNS + 1];
};

/* The end of `text` is the end of a record. */
void csv_reader_start(struct csv_reader *reader, struct span text, char delimiter);
void csv_reader_release(struct csv_reader *reader);

/* Gives the next record that has anything in it. False at the end, or if the reader has failed. */
bool csv_next(struct csv_reader *reader, struct csv_record *record);

/* Appends a cell, in quotes if a reader would otherwise split or trim it. */
void csv_put_cell(struct buffer *out, struct span text);
