#include "formats/stream/block.h"

#include <stdlib.h>

enum { FIXED_SIZE = 24 };

struct contents contents_empty(enum row_form form, size_t dimensions) {
    struct contents contents = {.form = form, .dimensions = dimensions};
    box_clear(LIMIT_DIMENSIONS, contents.extent);
    return contents;
}

bool contents_add(struct contents *contents, const struct contents *more, struct error *error) {
    if (contents->form == FORM_PLAIN) {
        contents->form = more->form;
        contents->dimensions = more->dimensions;
    }
    if (more->form != FORM_PLAIN && more->form != contents->form)
        return fail_data(error,
                         "one input has geometries and another has boxes; load them as two tables");
    if (more->form != FORM_PLAIN && more->dimensions != contents->dimensions)
        return fail_data(
            error,
            "one input has boxes of %zu dimensions and another of %zu; load them as two tables",
            contents->dimensions, more->dimensions);
    contents->rows += more->rows;
    contents->boxed_rows += more->boxed_rows;
    contents->types |= more->types;
    contents->member_types |= more->member_types;
    contents->axes |= more->axes;
    box_extend(more->dimensions, contents->extent, more->extent);
    return true;
}

struct column block_take_column(struct cursor *columns) {
    struct column column;
    column.ordinal = (uint16_t)cursor_number(columns, 2);
    column.traits = (uint16_t)cursor_number(columns, 2);
    column.bounds = (uint16_t)cursor_number(columns, 2);
    column.position = (uint16_t)cursor_number(columns, 2);
    column.name = cursor_string(columns);
    column.declared_type = cursor_string(columns);
    return column;
}

static void put_column(struct buffer *out, const struct column *column) {
    const uint16_t numbers[] = {column->ordinal, column->traits, column->bounds, column->position};
    buffer_put(out, numbers, sizeof numbers);
    stream_put_string(out, column->name);
    stream_put_string(out, column->declared_type);
}

static bool is_plausible(const struct block *block) {
    const struct contents *contents = &block->contents;
    bool form_fits = contents->form == FORM_BOX
                         ? contents->dimensions >= 1
                         : contents->dimensions == (contents->form == FORM_GEOMETRY ? 2 : 0);
    return form_fits && contents->form <= FORM_BOX && block->column_count <= LIMIT_COLUMNS &&
           contents->boxed_rows <= (contents->dimensions ? contents->rows : 0) &&
           contents->rows <= block->rows.size / ROW_HEADER_SIZE &&
           !((contents->types | contents->member_types) & ~GEOMETRY_ALL_TYPES);
}

bool block_open(struct span bytes, struct block *block, struct error *error) {
    struct cursor cursor = {.rest = bytes};
    struct contents *contents = &block->contents;
    *contents = contents_empty(FORM_PLAIN, 0);
    contents->rows = cursor_number(&cursor, 4);
    contents->boxed_rows = cursor_number(&cursor, 4);
    size_t rows_size = cursor_number(&cursor, 4);
    block->column_count = cursor_number(&cursor, 4);
    contents->form = cursor_number(&cursor, 1);
    contents->dimensions = cursor_number(&cursor, 1);
    contents->axes = cursor_number(&cursor, 2);
    contents->types = cursor_number(&cursor, 2);
    contents->member_types = cursor_number(&cursor, 2);

    cursor.overrun |= contents->dimensions > LIMIT_DIMENSIONS;
    struct span extent = cursor_take(&cursor, 2 * contents->dimensions * sizeof(double));
    if (extent.size) memcpy(contents->extent, extent.data, extent.size);
    block->rows = cursor_take(&cursor, rows_size);
    block->boxes = cursor_take(&cursor, contents->rows * 2 * contents->dimensions * sizeof(float));
    block->columns = cursor.rest;
    for (size_t i = 0; i < block->column_count && !cursor.overrun; i++) block_take_column(&cursor);
    return (!cursor.overrun && !cursor.rest.size && is_plausible(block)) ||
           fail_data(error, "the stream is damaged: a block makes no sense");
}

void block_writer_release(struct block_writer *writer) {
    buffer_release(&writer->bytes);
    buffer_release(&writer->boxes);
    pool_release(&writer->names);
    free(writer->changes.items);
}

void block_writer_start(struct block_writer *writer, enum row_form form, size_t dimensions) {
    writer->contents = contents_empty(form, dimensions);
    column_set_truncate(&writer->columns, 0);
    pool_release(&writer->names);
    writer->boxes.size = 0;
    buffer_resize(&writer->bytes, FIXED_SIZE + 2 * dimensions * sizeof(double));
}

bool block_add_column(struct block_writer *writer, struct column column, struct error *error) {
    column.name.data = pool_copy(&writer->names, column.name);
    column.declared_type.data = pool_copy(&writer->names, column.declared_type);
    return pool_check(&writer->names, error) && column_set_add(&writer->columns, column, error);
}

void block_add_trait(struct block_writer *writer, size_t column, uint16_t trait) {
    uint16_t *traits = &writer->columns.items[column].traits;
    writer->bytes.failed |=
        !list_push(&writer->changes, (struct trait_change){(uint16_t)column, *traits});
    *traits |= trait;
}

void block_cancel_row(struct block_writer *writer) {
    while (writer->changes.count) {
        struct trait_change change = writer->changes.items[--writer->changes.count];
        writer->columns.items[change.column].traits = change.traits;
    }
    column_set_truncate(&writer->columns, writer->columns_before);
    writer->bytes.size = writer->row_start;
}

bool block_writer_finish(struct block_writer *writer, struct span *bytes, struct error *error) {
    const struct contents *contents = &writer->contents;
    struct buffer *out = &writer->bytes;
    size_t extent_size = 2 * contents->dimensions * sizeof(double),
           rows_size = out->size - FIXED_SIZE - extent_size;
    buffer_put_span(out, buffer_span(&writer->boxes));
    for (size_t i = 0; i < writer->columns.count; i++) put_column(out, &writer->columns.items[i]);
    if (!buffer_check(out, error) || !buffer_check(&writer->boxes, error)) return false;

    const uint32_t fixed[] = {
        (uint32_t)contents->rows,
        (uint32_t)contents->boxed_rows,
        (uint32_t)rows_size,
        (uint32_t)writer->columns.count,
        contents->form | (uint32_t)contents->dimensions << 8 | contents->axes << 16,
        contents->types | contents->member_types << 16,
    };
    memcpy(out->data, fixed, FIXED_SIZE);
    memcpy(out->data + FIXED_SIZE, contents->extent, extent_size);
    *bytes = buffer_span(out);
    return true;
}
