/* A block: some rows, with all that is needed to decode them. spx-stream(5) has the details.
 *
 *   the counts of rows, of rows with a box, of the rows' bytes and of columns (4 each)
 *   the form (1), dimensions (1), axes (2), geometry types (2) and member types (2)
 *   the exact extent: two doubles for each dimension
 *   the rows; a box of float32 for each row, NaN if it has none; the columns */
#pragma once

#include "formats/core/pool.h"
#include "formats/geometry/geometry.h"
#include "formats/stream/frame.h"
#include "formats/stream/row.h"

/* What places the rows. */
enum row_form { FORM_PLAIN, FORM_GEOMETRY, FORM_BOX };

/* What a block, or many, holds. */
struct contents {
    enum row_form form;
    size_t dimensions;
    uint64_t rows, boxed_rows;
    unsigned types, member_types; /* sets of geometry types: of rows, and at any depth */
    unsigned axes;                /* bit 1 << axes for each kind of vertex there is */
    double extent[BOX_MAX_BOUNDS];
};

struct contents contents_empty(enum row_form form, size_t dimensions);

/* Adds `more`. Plain rows go with either other form, but geometries and boxes do not mix. */
bool contents_add(struct contents *contents, const struct contents *more, struct error *error);

struct block {
    struct contents contents;
    struct span rows, boxes;
    struct span columns;
    size_t column_count;
};

bool block_open(struct span bytes, struct block *block, struct error *error);

/* Takes the next column from a cursor over `columns`, which block_open() has checked. */
struct column block_take_column(struct cursor *columns);

struct trait_change {
    uint16_t column, traits;
};

/* Makes one block after another. All zeros is ready for block_writer_start(). */
struct block_writer {
    struct contents contents;
    struct buffer bytes, boxes;
    struct column_set columns;
    struct pool names;

    /* To take back the row in hand. */
    size_t row_start, columns_before, next_column;
    LIST(struct trait_change) changes;
};

void block_writer_release(struct block_writer *writer);
void block_writer_start(struct block_writer *writer, enum row_form form, size_t dimensions);

/* Adds a column, with copies of its strings. It gets the index `columns.count`. */
bool block_add_column(struct block_writer *writer, struct column column, struct error *error);

static inline void block_begin_row(struct block_writer *writer) {
    writer->row_start = writer->bytes.size;
    writer->columns_before = writer->columns.count;
    writer->next_column = writer->changes.count = 0;
    buffer_put_le32(&writer->bytes, 0);
}

/* The slow half of block_put_value(). */
void block_add_trait(struct block_writer *writer, size_t column, uint16_t trait);

static ALWAYS_INLINE void block_put_value(struct block_writer *writer, size_t column,
                                          const struct value *value) {
    if (value->kind == VALUE_NULL) return;
    if (column != writer->next_column)
        item_put(&writer->bytes, ITEM_COLUMN, column, (struct span){0});
    writer->next_column = column + 1;
    if (value->trait & ~writer->columns.items[column].traits)
        block_add_trait(writer, column, value->trait);
    item_put_value(&writer->bytes, value);
}

static inline void block_put_geometry(struct block_writer *writer, struct span wkb,
                                      const struct geometry_summary *summary) {
    item_put(&writer->bytes, ITEM_GEOMETRY, wkb.size, wkb);
    writer->contents.types |= 1U << summary->type;
    writer->contents.member_types |= summary->types;
    writer->contents.axes |= 1U << summary->axes;
}

/* Ends the row. `exact` is its box, or NULL; `rounded` is the float32 box around that.
 * `dimensions` is the block's, which a caller may know as a constant. */
static ALWAYS_INLINE void block_end_row(struct block_writer *writer, size_t dimensions,
                                        const double *exact, const float *rounded) {
    struct contents *contents = &writer->contents;
    buffer_patch_le32(&writer->bytes, writer->row_start,
                      (uint32_t)(writer->bytes.size - writer->row_start - ROW_HEADER_SIZE));
    contents->rows++;
    contents->boxed_rows += exact != NULL;
    if (exact) box_extend(dimensions, contents->extent, exact);
    char *box = buffer_extend(&writer->boxes, 2 * dimensions * sizeof(float));
    for (size_t i = 0; box && i < 2 * dimensions; i++)
        store_float(box + sizeof(float) * i, exact ? rounded[i] : NAN);
}

/* Leaves the block as it was before the row began, which must have had no geometry put. */
void block_cancel_row(struct block_writer *writer);

/* The block's bytes, which last until the writer starts again. */
bool block_writer_finish(struct block_writer *writer, struct span *bytes, struct error *error);
