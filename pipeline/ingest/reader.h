/* What the formats of input have in common.
 *
 * A format cuts its input into chunks of whole records, one chunk at a time, and parses the chunks
 * on all threads into rows (rows.h). Adding one is a file here and a row in formats.c. */
#pragma once

#include "formats/geometry/notation.h"
#include "pipeline/ingest/ingest.h"
#include "pipeline/ingest/rows.h"

/* A chunk and the block made from it fit a core's cache together. */
#define CHUNK_BYTES (256 * KIB)

/* One input being read. */
struct reader {
    const struct ingest_options *options;
    struct job *job;
    const struct input_format *format;
    const char *path;
    struct input input;
    struct pool pool;
    bool guessed_encoding;

    /* The format's to set when it opens. */
    struct row_rules rules;
    const char *geometry_type;
    bool is_geographic; /* it is in WGS 84 unless something says otherwise */
    enum { UNIT_LINE, UNIT_RECORD, UNIT_KEY } unit; /* what a message names a row's place by */
    uint64_t position; /* the lines or records before the next delivery */
    void *state;

    /* The format's to set as it takes, on meeting something about the whole input. */
    int32_t late_srid;
    struct excerpt foreign_member; /* the name of the first that is left out */
};

struct chunk {
    SEPARATE struct buffer bytes;
    struct span records;
    uint64_t first_record; /* how many came before it, where the format counts them as it cuts */
    uint64_t length;       /* in the reader's unit; lines are counted for the format */
    uint64_t progress;     /* the bytes of the file read so far */
    struct rows rows;
    void *scratch; /* the format's: `scratch_size` zeros at first */

    /* What stopped the cutting, after `records`. */
    struct error damage;
    size_t damage_offset;
};

struct input_format {
    const char *name;
    bool (*open)(struct reader *reader, struct error *error);
    bool (*take)(struct reader *reader, struct chunk *chunk, bool *ended, struct error *error);
    void (*parse)(const struct reader *reader, struct chunk *chunk);
    void (*close)(struct reader *reader); /* may be NULL */
    size_t scratch_size;
    void (*release_scratch)(void *scratch); /* may be NULL */
};

extern const struct input_format CSV_FORMAT, GEOJSON_FORMAT, LINES_FORMAT, BLOBS_FORMAT,
    DATABASE_FORMAT;

/* Sets the reader's format from --from or from the input's first bytes, and decodes text. */
bool reader_choose_format(struct reader *reader, struct error *error);

/* The notation of blobs that --from names, if it does. */
enum notation reader_notation(const struct reader *reader);

/* Says how many leading bytes of `bytes` are whole records; or sets the chunk's damage. */
typedef size_t record_cutter(struct reader *reader, struct chunk *chunk, struct span bytes,
                             bool is_last);

/* A format's take(), for one that reads bytes. It reads until `cut` finds a record. */
bool reader_take_bytes(struct reader *reader, struct chunk *chunk, record_cutter *cut, bool *ended,
                       struct error *error);

/* Takes bytes that were peeked at, counting their lines. */
void reader_skip(struct reader *reader, struct span peeked);
