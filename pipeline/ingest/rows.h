/* The rows of one chunk, on their way into a block. The rules that hold whatever the format are
 * applied here: chosen columns and types, reference systems, ranges, rounding, bad rows.
 *
 *     rows_begin(rows, text);
 *     if (!(...rows_put_value(rows, ...), read into rows->geometry... && rows_end_geometry(rows)))
 *         if (!rows_reject(rows)) return;
 *
 * Whatever fails on the way fills `rows->problem`. */
#pragma once

#include "formats/geometry/proj.h"
#include "formats/stream/block.h"
#include "pipeline/ingest/selection.h"

struct row_rules {
    enum row_form form;
    size_t dimensions;
    const struct selection *selection;
    bool skips_bad_rows, keeps_rejects;

    struct srs srs;      /* of the whole input; its id may be SRS_UNSTATED */
    bool srs_is_forced;  /* by --srs, over what rows say */
    bool srs_may_follow; /* a "crs" can come after the features */
    bool checks_range;
    const struct srs *to_srs;
    const char *x_name, *y_name; /* of a point's columns, for asking whether they are swapped */
};

/* Things that are taken with a warning. The first five are the builder's oddities, in order. */
enum notice_kind {
    NOTICE_OPEN_RING,
    NOTICE_TOO_FEW,
    NOTICE_MIXED_AXES,
    NOTICE_UNKNOWN_CRS,
    NOTICE_BESIDE_GEOMETRY,
    NOTICE_NON_FINITE,
    NOTICE_FOREIGN_MEMBER,
    NOTICE_SHORT_ROW,
    NOTICE_BLANK_LINE,
    NOTICE_ROUNDED,
    NOTICE_COMMA_AS_MARK,
    NOTICE_COUNT,
};

/* Where a row is within its chunk. */
struct row_place {
    int64_t offset;   /* in lines or records; or the row's key */
    uint64_t feature; /* its number in the whole input, where lines are no help; else 0 */
};

struct notice {
    uint64_t count;
    struct row_place first;
    struct excerpt detail;
};

/* An error in the data, and its place. `error.kind` is ERROR_NONE while there is none. */
struct complaint {
    struct row_place place;
    struct error error;
};

/* In `rejects`, each of these is followed by its reason and its text. */
struct reject {
    struct row_place place;
    size_t reason_size, text_size;
};

#define MIXED_SRIDS                                                                                \
    "the reference system %d follows %d; bring all to one with --to-srs, or overrule them with "   \
    "--srs"

/* What a chunk has to report besides its block. */
struct chunk_report {
    struct notice notices[NOTICE_COUNT];
    uint64_t rejected;
    struct complaint fatal;
    struct complaint out_of_range; /* the first such row, if a later "crs" may yet excuse it */
    struct row_place stated_at;
    int32_t stated_srid; /* by rows themselves */
    bool presumed_wgs84; /* of some row, for want of any statement */
};

/* All zeros is ready for rows_start(). */
struct rows {
    struct row_rules rules;
    struct block_writer block;
    uint8_t types[LIMIT_COLUMNS]; /* given by --type; else TYPE_COUNT */
    struct geometry_builder geometry;
    struct reprojector reprojector;
    struct chunk_report report;
    struct buffer rejects;

    /* The row in hand. The format may move `at` to where it goes wrong, and set `place`. */
    struct span text;
    const char *at;
    struct row_place place;
    bool is_binary;
    unsigned notices; /* a bit for each kind, given only if the row is kept */
    struct error problem;
    struct span uncounted; /* in a text, `place.offset` is the number of lines before this */
};

/* `text` is what the chunk's lines are counted in, if it has data. */
void rows_start(struct rows *rows, const struct row_rules *rules, struct span text);
void rows_release(struct rows *rows);

/* Sets `*index` to the column's in the block, or to NO_COLUMN if it is left out. A failure is
 * fatal. */
bool rows_add_column(struct rows *rows, struct column column, size_t *index);

static inline void rows_begin(struct rows *rows, struct span text) {
    rows->text = text;
    rows->at = text.data;
    rows->notices = 0;
    block_begin_row(&rows->block);
    builder_clear(&rows->geometry);
}

/* The slow half of rows_put_value(). */
bool rows_put_converted(struct rows *rows, size_t column, struct value value);

static ALWAYS_INLINE bool rows_put_value(struct rows *rows, size_t column,
                                         const struct value *value) {
    if (column == NO_COLUMN) return true;
    if (rows->types[column] != TYPE_COUNT) return rows_put_converted(rows, column, *value);
    block_put_value(&rows->block, column, value);
    return true;
}

/* These end the row, with the builder's geometry, with a box or NULL, or with neither.
 * `is_geographic` says that, unless a system is stated, it is in WGS 84 degrees. */
bool rows_end_geometry(struct rows *rows, bool is_geographic);
bool rows_end_box(struct rows *rows, const double *box, bool is_geographic);

/* Takes back a row that has a problem. False if the chunk must stop. */
bool rows_reject(struct rows *rows);

/* Makes the problem the chunk's last word. False. */
bool rows_stop(struct rows *rows);

void rows_notice(struct rows *rows, enum notice_kind kind, struct span detail);
