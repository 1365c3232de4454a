#include <ctype.h>
#include <iconv.h>

#include "formats/core/text.h"
#include "testsuite/support/testing.h"

TEST(classes_of_characters_are_those_of_the_c_locale) {
    for (int byte = 0; byte < 256; byte++) {
        char text[2] = {(char)byte};
        assert_int_equal(is_digit(text[0]), isdigit(byte) != 0);
        assert_int_equal(is_letter(text[0]), isalpha(byte) != 0);
        assert_int_equal(is_blank(text[0]), isblank(byte) != 0);
        assert_int_equal((uint8_t)to_lower(text[0]), tolower(byte));
        assert_int_equal(hex_digit(text[0]), isxdigit(byte) ? strtol(text, NULL, 16) : -1);
    }
}

TEST(words_match_whatever_the_case_of_ascii_letters) {
    assert_true(text_matches(SPAN("LatiTude"), "latitude"));
    assert_false(text_matches(SPAN("lat"), "latitude"));
    assert_false(text_matches(SPAN("É"), "é"));
    assert_true(text_starts_with(SPAN("POINT Z"), "point"));
    assert_true(text_ends_with(SPAN("a.GPKG"), ".gpkg"));
    assert_false(text_ends_with(SPAN("pkg"), ".gpkg"));
    assert_true(text_among(SPAN("LNG"), "lon lng x"));
    assert_false(text_among(SPAN("lon lng"), "lon lng x"));
    assert_false(text_among(SPAN(""), "lon lng x"));
}

TEST(trimming_takes_spaces_from_the_ends_only) {
    assert_span_equal(text_trim(SPAN(" \t a b\r\n")), SPAN("a b"));
    assert_span_equal(text_trim(SPAN(" \n")), SPAN(""));
}

TEST(a_list_keeps_its_empty_items) {
    struct span list = SPAN("a,,bc,"), item;
    const char *const expected[] = {"a", "", "bc", ""};
    for (size_t i = 0; i < COUNT_OF(expected); i++) {
        assert_true(text_next_item(&list, ',', &item));
        assert_span_equal(item, span_of(expected[i]));
    }
    assert_false(text_next_item(&list, ',', &item));
}

TEST(each_kind_of_line_end_counts_once) {
    for (int i = 0; i < 1000; i++) {
        struct span text = random_text(random_below(i % 10 ? 70 : 5000), i % 3 ? "ab\r\n" : "a\n");
        uint64_t expected = 0;
        for (size_t at = 0; at < text.size; at++)
            expected += text.data[at] == '\r' ||
                        (text.data[at] == '\n' && (at == 0 || text.data[at - 1] != '\r'));
        assert_int_equal(text_count_lines(text), expected);
    }
}

TEST(hexadecimal_is_pairs_of_digits_in_either_case) {
    struct buffer out = {0};
    hex_encode(SPAN("\x00\x9a\xff"), &out);
    assert_span_equal(test_keep(&out), SPAN("009AFF"));
    assert_true(hex_decode(SPAN("0123456789abcdefABCDEF"), &out));
    assert_span_equal(test_keep(&out), SPAN("\x01\x23\x45\x67\x89\xab\xcd\xef\xab\xcd\xef"));
    assert_false(hex_decode(SPAN("abc"), &out));
    assert_false(hex_decode(SPAN("0g"), &out));
    assert_false(hex_decode(SPAN("\xff"
                                 "0"),
                            &out));
    buffer_release(&out);
}

/* How many bytes of `text` the C library decodes, and the first code point. */
static size_t decode(iconv_t decoder, struct span text, uint32_t *first) {
    char *from, points[400] = {0}, *to = points;
    size_t left = text.size, room = sizeof points;
    memcpy(&from, &text.data, sizeof from);
    iconv(decoder, &from, &left, &to, &room);
    *first = load_le32(points);
    return text.size - left;
}

TEST(every_code_point_is_written_as_iconv_reads_it) {
    iconv_t decoder = iconv_open("UTF-32LE", "UTF-8");
    struct buffer out = {0};
    for (uint32_t point = 0, read; point <= 0x10ffff;
         point = point == 0xd7ff ? 0xe000 : point + 1) {
        out.size = 0;
        utf8_put(&out, point);
        assert_int_equal(decode(decoder, buffer_span(&out), &read), out.size);
        assert_int_equal(read, point);
        assert_int_equal(utf8_size(buffer_span(&out)), out.size);
    }
    buffer_release(&out);
    iconv_close(decoder);
}

TEST(well_formed_text_ends_where_iconv_stops) {
    const char *edges =
        "a\x7f\x80\x8f\x90\x9f\xa0\xbf\x80\xbf\xc0\xc1\xc2\xdf\xe0\xed\xef\xf0\xf4\xf5";
    iconv_t decoder = iconv_open("UTF-32LE", "UTF-8");
    for (int i = 0; i < 100000; i++) {
        struct span tail = random_text(random_below(7), edges);
        struct span text = span_of(test_printf("%*s%.*s", i % 70, "", (int)tail.size, tail.data));
        uint32_t first;
        assert_int_equal(ascii_prefix(text), strspn(text.data, " a\x7f"));
        assert_int_equal(utf8_prefix(test_copy(text)), decode(decoder, text, &first));
    }
    iconv_close(decoder);
}

TEST(control_characters_and_stray_bytes_are_escaped) {
    struct buffer out = {0};
    text_put_printable(&out, SPAN("é\x1b[0m\0\x7f\xc2\x9b\xff東"));
    assert_span_equal(test_keep(&out), SPAN("é\\x1b[0m\\x00\\x7f\\xc2\\x9b\\xff東"));
}

TEST(an_excerpt_shows_the_characters_that_cannot_be_seen) {
    assert_string_equal(excerpt(SPAN("\ufeffx\u00a0\u200b東–")).text, "\\ufeffx\\u00a0\\u200b東–");
}

TEST(an_excerpt_is_cut_between_characters) {
    assert_string_equal(excerpt(SPAN("a\nb")).text, "a\\x0ab");
    for (int lead = 0; lead < 4; lead++) {
        struct buffer text = {0};
        buffer_printf(&text, "%*s", lead, "");
        for (int i = 0; i < 30; i++) buffer_put_string(&text, "🌍");
        struct excerpt shown = excerpt(test_keep(&text));
        assert_true(text_ends_with(span_of(shown.text), "🌍..."));
    }
}

TEST_MAIN(RUN(classes_of_characters_are_those_of_the_c_locale),
          RUN(words_match_whatever_the_case_of_ascii_letters),
          RUN(trimming_takes_spaces_from_the_ends_only), RUN(a_list_keeps_its_empty_items),
          RUN(each_kind_of_line_end_counts_once),
          RUN(hexadecimal_is_pairs_of_digits_in_either_case),
          RUN(every_code_point_is_written_as_iconv_reads_it),
          RUN(well_formed_text_ends_where_iconv_stops),
          RUN(control_characters_and_stray_bytes_are_escaped),
          RUN(an_excerpt_shows_the_characters_that_cannot_be_seen),
          RUN(an_excerpt_is_cut_between_characters))
