#include "formats/core/crc32c.h"
#include "formats/stream/block.h"
#include "testsuite/support/testing.h"

static struct span flipped(struct span bytes, size_t bit) {
    uint8_t *copy = memcpy(test_array(bytes.size, 1), bytes.data, bytes.size);
    copy[bit / 8] ^= (uint8_t)(1 << bit % 8);
    return (struct span){(const char *)copy, bytes.size};
}

TEST(a_header_cut_or_flipped_anywhere_is_refused) {
    char bytes[STREAM_HEADER_SIZE];
    struct span header = {bytes, sizeof bytes};
    stream_header_encode(bytes);
    assert_true(span_starts_with(header, SPAN("\x89SPX\r\n\x1a\n\1\0\0\0")));
    assert_ok(stream_header_check(header, &error));
    for (size_t bit = 0; bit < 8 * header.size; bit++) {
        assert_fails(stream_header_check(flipped(header, bit), &error), ERROR_DATA, "damaged");
        assert_fails(stream_header_check((struct span){bytes, bit / 8}, &error), ERROR_DATA,
                     "cut short");
    }
    store_le32(bytes + 8, 2);
    store_le32(bytes + 12, crc32c((struct span){bytes, 12}));
    assert_fails(stream_header_check(header, &error), ERROR_DATA, "version 2, which needs a newer");
}

static struct span frame_of(struct span plain, bool compressed) {
    struct compressor compressor = {0};
    struct buffer room = {0}, out = {0};
    struct frame frame;
    struct span stored;
    assert_ok(frame_seal(&frame, FRAME_BLOCK, plain, compressed ? &compressor : NULL, &room,
                         &stored, &error));
    frame_encode(&frame, buffer_extend(&out, FRAME_HEADER_SIZE));
    buffer_put_span(&out, stored);
    compressor_release(&compressor);
    buffer_release(&room);
    return test_keep(&out);
}

static bool open_frame(struct span bytes, struct span *plain, struct error *error) {
    struct compressor compressor = {0};
    struct buffer room = {0};
    struct frame frame;
    bool ok =
        frame_decode(bytes.data, &frame, error) &&
        frame_open(&frame, span_after(bytes, FRAME_HEADER_SIZE), &compressor, &room, plain, error);
    if (ok) *plain = test_copy(*plain);
    compressor_release(&compressor);
    buffer_release(&room);
    return ok;
}

TEST(a_frame_is_compressed_only_if_that_makes_it_smaller) {
    const struct span contents[] = {SPAN(""), random_bytes(500), random_text(500, "ab")};
    for (size_t i = 0; i < COUNT_OF(contents); i++) {
        struct span frame = frame_of(contents[i], true), plain;
        assert_int_equal(span_equals(frame, frame_of(contents[i], false)), i < 2);
        assert_ok(open_frame(frame, &plain, &error));
        assert_span_equal(plain, contents[i]);
    }
}

TEST(a_frame_may_claim_only_what_zstd_could_make_of_its_bytes) {
    struct span zeros = {test_array(64 * MIB, 1), 64 * MIB}, plain;
    assert_ok(open_frame(frame_of(zeros, true), &plain, &error));

    struct frame frame = {FRAME_BLOCK, true, .stored_size = 20, .plain_size = 1U << 31};
    char header[FRAME_HEADER_SIZE];
    frame_encode(&frame, header);
    assert_fails(frame_decode(header, &frame, &error), ERROR_DATA, "makes no sense");
}

TEST(a_frame_cut_or_flipped_anywhere_is_refused) {
    for (int compressed = 0; compressed < 2; compressed++) {
        struct span frame = frame_of(random_text(300, "ab"), compressed), plain;
        for (size_t bit = 0; bit < 8 * frame.size; bit++)
            assert_fails(open_frame(flipped(frame, bit), &plain, &error), ERROR_DATA, "checksum");
        while (--frame.size >= FRAME_HEADER_SIZE)
            assert_fails(open_frame(frame, &plain, &error), ERROR_DATA, "checksum");
    }
}

TEST(a_source_comes_back_whole_or_not_at_all) {
    struct source source = {"parcels", {100000, 3857, "EPSG", "Mercator", "PROJCS[]"}, "POINT"},
                  read;
    struct buffer out = {0};
    struct pool pool = {0};
    source_encode(&source, &out);
    struct span bytes = test_keep(&out);
    assert_ok(source_decode(bytes, &pool, &read, &error));
    assert_string_equal(test_printf("%s %d %d %s %s %s %s", read.name, read.srs.id, read.srs.code,
                                    read.srs.organization, read.srs.name, read.srs.definition,
                                    read.geometry_type),
                        "parcels 100000 3857 EPSG Mercator PROJCS[] POINT");
    while (bytes.size--)
        assert_fails(source_decode(test_copy(bytes), &pool, &read, &error), ERROR_DATA, "damaged");
    pool_release(&pool);
}

static void add_column(struct block_writer *writer, const char *name) {
    assert_ok(
        block_add_column(writer, (struct column){.name = span_of(name), .ordinal = 1}, &error));
}

static void put_cell(struct block_writer *writer, size_t column, const char *cell) {
    struct value value = value_of_cell(span_of(cell), '.');
    block_put_value(writer, column, &value);
}

static void put_cancelled_row(struct block_writer *writer) {
    block_begin_row(writer);
    put_cell(writer, 0, "not a number");
    add_column(writer, "cancelled");
    put_cell(writer, 2, "1");
    block_cancel_row(writer);
    assert_int_equal(column_set_find(&writer->columns, SPAN("cancelled"), 1), NO_COLUMN);
}

/* Two rows: one with its values out of order and a geometry, and one with neither. */
static struct span sample_block(bool with_cancelled_row) {
    struct block_writer *writer = test_array(1, sizeof *writer);
    struct span bytes;
    block_writer_start(writer, FORM_GEOMETRY, 2);
    add_column(writer, "height");
    add_column(writer, "name");
    block_begin_row(writer);
    put_cell(writer, 1, "oak");
    put_cell(writer, 0, "12");
    block_put_geometry(writer, SPAN("wkb"), &(struct geometry_summary){GEOMETRY_POINT, 0, 2, {0}});
    block_end_row(writer, 2, (double[BOX_MAX_BOUNDS]){1, 2, 3, 4},
                  (float[BOX_MAX_BOUNDS]){1, 2, 3, 4});
    if (with_cancelled_row) put_cancelled_row(writer);
    block_begin_row(writer);
    put_cell(writer, 1, "elm");
    block_end_row(writer, 2, NULL, NULL);
    assert_ok(block_writer_finish(writer, &bytes, &error));
    bytes = test_copy(bytes);
    block_writer_release(writer);
    return bytes;
}

/* Spells each row as its two values and its geometry. */
static struct span describe_rows(struct span rows) {
    struct buffer out = {0};
    struct span items, geometry;
    while (row_take(&rows, &items)) {
        struct value values[2] = {0};
        if (!row_decode(items, (uint16_t[]){0, 1}, 2, values, &geometry)) break;
        for (size_t i = 0; i < COUNT_OF(values); i++) {
            struct spelling room;
            buffer_put_span(&out, value_spelling(&values[i], &room));
            buffer_put_char(&out, ',');
        }
        buffer_put_span(&out, geometry);
        buffer_put_char(&out, ';');
    }
    return test_keep(&out);
}

TEST(a_block_gives_back_its_rows_boxes_and_columns) {
    struct block block;
    assert_ok(block_open(sample_block(false), &block, &error));
    assert_span_equal(describe_rows(block.rows), SPAN("12,oak,wkb;,elm,;"));
    assert_int_equal(block.contents.rows, 2);
    assert_int_equal(block.contents.boxed_rows, 1);
    assert_int_equal(block.contents.types, 1U << GEOMETRY_POINT);
    for (size_t i = 0; i < 4; i++) {
        assert_same_double(block.contents.extent[i], (double)i + 1);
        assert_same_double(load_float(block.boxes.data + 4 * i), (double)i + 1);
        assert_true(isnan(load_float(block.boxes.data + 16 + 4 * i)));
    }
    struct column first = block_take_column(&(struct cursor){.rest = block.columns});
    assert_int_equal(block.column_count, 2);
    assert_span_equal(first.name, SPAN("height"));
    assert_int_equal(first.traits, TRAIT_INTEGER);
}

TEST(a_cancelled_row_leaves_no_trace) {
    assert_span_equal(sample_block(true), sample_block(false));
}

TEST(a_block_cut_anywhere_is_refused) {
    struct block block;
    for (struct span bytes = sample_block(false); bytes.size--;)
        assert_fails(block_open(test_copy(bytes), &block, &error), ERROR_DATA, "damaged");
}

/* A checksum catches these; but a block from a faulty writer would pass it. */
TEST(a_flipped_block_is_refused_or_stays_within_its_bytes) {
    struct span sound = sample_block(false);
    for (size_t bit = 0; bit < 8 * sound.size; bit++) {
        struct span bytes = flipped(sound, bit);
        struct block block;
        struct error error;
        if (!block_open(bytes, &block, &error)) continue;
        assert_ptr_equal(span_end(block.columns), span_end(bytes));
        assert_int_equal(block.boxes.size, block.contents.rows * 8 * block.contents.dimensions);
        assert_in_range(describe_rows(block.rows).size, 0, bytes.size);
    }
}

TEST(columns_are_found_by_name_and_ordinal_up_to_the_limit) {
    struct column_set *set = test_array(1, sizeof *set);
    for (size_t i = 0; i < LIMIT_COLUMNS; i++) {
        struct column column = {span_of(test_printf("c%zu", i / 2)), .ordinal = (uint16_t)(i % 2)};
        assert_ok(column_set_add(set, column, &error));
    }
    assert_fails(column_set_add(set, (struct column){.name = SPAN("more")}, &error), ERROR_DATA,
                 "'more' is one more column than the 2000");
    column_set_truncate(set, 1001);
    for (size_t i = 0; i < LIMIT_COLUMNS; i++)
        assert_int_equal(column_set_find(set, span_of(test_printf("c%zu", i / 2)), i % 2),
                         i < 1001 ? i : NO_COLUMN);
}

TEST_MAIN(RUN(a_header_cut_or_flipped_anywhere_is_refused),
          RUN(a_frame_is_compressed_only_if_that_makes_it_smaller),
          RUN(a_frame_may_claim_only_what_zstd_could_make_of_its_bytes),
          RUN(a_frame_cut_or_flipped_anywhere_is_refused),
          RUN(a_source_comes_back_whole_or_not_at_all),
          RUN(a_block_gives_back_its_rows_boxes_and_columns), RUN(a_cancelled_row_leaves_no_trace),
          RUN(a_block_cut_anywhere_is_refused),
          RUN(a_flipped_block_is_refused_or_stays_within_its_bytes),
          RUN(columns_are_found_by_name_and_ordinal_up_to_the_limit))
