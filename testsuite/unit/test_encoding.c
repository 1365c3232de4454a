#include "formats/core/encoding.h"
#include "testsuite/support/files.h"

/* Returns whether the encoding was a guess. */
static bool assert_decodes_to(struct span raw, const char *name, struct span expected) {
    struct input input;
    struct span text;
    bool guessed = false;
    open_bytes(&input, raw);
    assert_ok(input_decode(&input, name, &guessed, &error));
    assert_ok(drain_input(&input, 5000, &text, &error));
    assert_span_equal(text, expected);
    return guessed;
}

TEST(a_byte_order_mark_names_the_encoding_and_is_dropped) {
    const struct span marked[] = {
        SPAN("\xef\xbb\xbfxé🌍"),
        SPAN("\xff\xfex\0\xe9\0\x3c\xd8\x0d\xdf"),
        SPAN("\xfe\xff\0x\0\xe9\xd8\x3c\xdf\x0d"),
        SPAN("\xff\xfe\0\0x\0\0\0\xe9\0\0\0\x0d\xf3\x01\0"),
        SPAN("\0\0\xfe\xff\0\0\0x\0\0\0\xe9\0\x01\xf3\x0d"),
    };
    for (size_t i = 0; i < COUNT_OF(marked); i++)
        assert_false(assert_decodes_to(marked[i], NULL, SPAN("xé🌍")));
}

TEST(utf16_without_a_mark_is_known_by_its_zeros) {
    assert_decodes_to(SPAN("x\0,\0y\0\n\0\xe9\0"), NULL, SPAN("x,y\né"));
    assert_decodes_to(SPAN("\0x\0,\0y\0\n\0\xe9"), NULL, SPAN("x,y\né"));
    assert_null(encoding_of(SPAN("x,y\n1,2\n")));
    assert_null(encoding_of(SPAN("\x01\x01\0\0\0\0\0\0")));
}

TEST(the_first_byte_that_is_not_ascii_decides_however_late_it_comes) {
    const int places[] = {0, 2, 63, 4095, 4096, 4999, 5000, 65535, 300000};
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        struct span utf8 = span_of(test_printf("%*s€ Zürich", places[i], ""));
        struct span windows = span_of(test_printf("%*s\x80 Z\xfcrich", places[i], ""));
        assert_false(assert_decodes_to(utf8, NULL, utf8));
        assert_true(assert_decodes_to(windows, NULL, utf8));
    }
}

TEST(utf8_with_one_bad_byte_is_still_utf8) {
    struct span text = SPAN("Z\xfcrich, Genève, Neuchâtel");
    assert_false(assert_decodes_to(text, NULL, text));
}

TEST(a_named_encoding_overrides_the_guess) {
    assert_false(assert_decodes_to(SPAN("\x93\x8c\x8b\x9e"), "SHIFT_JIS", SPAN("東京")));
    assert_false(assert_decodes_to(SPAN("é"), "latin1", SPAN("Ã©")));
    assert_false(assert_decodes_to(SPAN("\xe9"), "utf8", SPAN("\xe9")));
}

TEST(characters_are_whole_across_the_seams_of_reads) {
    struct buffer raw = {0}, text = {0};
    for (int i = 0; i < 60000; i++) {
        bool wide = random_below(2);
        buffer_put_span(&raw, wide ? SPAN("\x3c\xd8\x0d\xdf") : SPAN("x\0"));
        buffer_put_string(&text, wide ? "🌍" : "x");
    }
    assert_decodes_to(test_keep(&raw), "UTF-16LE", test_keep(&text));
}

TEST(what_cannot_be_decoded_becomes_one_byte_that_is_never_utf8) {
    assert_decodes_to(SPAN("x\x81y"), "WINDOWS-1252", SPAN("x\xffy"));
    assert_decodes_to(SPAN("x\0\x3c\xd8y\0"), "UTF-16LE", SPAN("x\xffy"));
    assert_decodes_to(SPAN("x\0y"), "UTF-16LE", SPAN("x\xff"));
}

/* Their decoders hold each letter back, to see whether an accent follows it. */
TEST(the_last_letter_of_hebrew_and_vietnamese_is_not_lost) {
    assert_decodes_to(SPAN("\xf9\xec\xe5\xed"), "WINDOWS-1255", SPAN("שלום"));
    assert_decodes_to(SPAN("Ha Noi"), "WINDOWS-1258", SPAN("Ha Noi"));
}

TEST(an_empty_input_stays_empty) {
    assert_decodes_to(SPAN(""), NULL, SPAN(""));
    assert_decodes_to(SPAN("\xff\xfe"), NULL, SPAN(""));
}

TEST(an_unknown_encoding_is_wrong_usage) {
    struct input input;
    bool guessed;
    open_bytes(&input, SPAN("x"));
    assert_fails(input_decode(&input, "klingon", &guessed, &error), ERROR_USAGE,
                 "unknown encoding 'klingon'");
    input_close(&input);
}

TEST_MAIN(RUN(a_byte_order_mark_names_the_encoding_and_is_dropped),
          RUN(utf16_without_a_mark_is_known_by_its_zeros),
          RUN(the_first_byte_that_is_not_ascii_decides_however_late_it_comes),
          RUN(utf8_with_one_bad_byte_is_still_utf8), RUN(a_named_encoding_overrides_the_guess),
          RUN(characters_are_whole_across_the_seams_of_reads),
          RUN(what_cannot_be_decoded_becomes_one_byte_that_is_never_utf8),
          RUN(the_last_letter_of_hebrew_and_vietnamese_is_not_lost),
          RUN(an_empty_input_stays_empty), RUN(an_unknown_encoding_is_wrong_usage))
