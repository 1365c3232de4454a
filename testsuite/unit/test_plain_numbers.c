/* The fast paths for short numbers, against the general readers that they stand in for. */
#include "formats/core/value.h"
#include "formats/geojson/geometry.h"
#include "testsuite/support/shapes.h"

/* With just the room that the scan may look at, so that a sanitizer sees it go further. */
static struct span within_reach(const char *text) {
    return test_copy(
        (struct span){test_printf("%-*s", PLAIN_NUMBER_REACH, text), PLAIN_NUMBER_REACH});
}

/* Says whether the fast path took it. */
static bool assert_scanned(const char *text, struct span reach, struct plain_number number) {
    struct span whole = span_of(text);
    if (!number.end) return false;

    struct decimal decimal;
    const char *end = decimal_scan(whole.data, span_end(whole), '.', &decimal);
    assert_that(end && end - whole.data == number.end - reach.data, "'%s' ends elsewhere", text);
    assert_same_double(plain_number_to_double(number), strtod(text, NULL));

    struct value fast = value_of_plain_number(number),
                 general = value_of_number(&decimal, span_between(whole.data, end));
    assert_that(fast.kind == general.kind && fast.scale == general.scale &&
                    fast.comma == general.comma && fast.trait == general.trait &&
                    fast.integer == general.integer,
                "'%s' has another value", text);
    return true;
}

/* Returns whether the fast path took it, as it must if its portable twin does. */
static bool assert_same_as_general(const char *text) {
    struct span reach = within_reach(text);
    bool is_taken = assert_scanned(text, reach, plain_number_scan(reach.data));
    assert_true(is_taken >= assert_scanned(text, reach, plain_number_scan_words(reach.data)));
    return is_taken;
}

TEST(the_scan_takes_short_numbers_and_leaves_the_rest) {
    const char *const taken[] = {"0",       "-1",  "0.001", "1.000",  "1234.567",
                                 "9999999", "1,5", "1.5]",  "-0.001", "-9999999.99999999"};
    const char *const left[] = {"",
                                "-",
                                "-0",
                                "-0.0",
                                "01",
                                "+1",
                                ".5",
                                "5.",
                                "1e",
                                "1e3",
                                "1.5E3",
                                "1000000000000000",
                                "0.123456789012345",
                                "123456789012345.6",
                                "\xb1"};
    for (size_t i = 0; i < COUNT_OF(taken); i++)
        assert_that(assert_same_as_general(taken[i]), "'%s' is left", taken[i]);
    for (size_t i = 0; i < COUNT_OF(left); i++)
        assert_that(!assert_same_as_general(left[i]), "'%s' is taken", left[i]);
}

/* Mostly a plain number, and else one that is just past being so. */
static const char *random_number(void) {
    struct span whole = random_text(1 + random_below(random_below(4) ? 8 : 17), "01123456789"),
                fraction = random_text(random_below(random_below(4) ? 10 : 17), "000123456789");
    return test_printf("%s%.*s%s%.*s%s", random_below(3) ? "" : "-", (int)whole.size, whole.data,
                       fraction.size ? "." : "", (int)fraction.size, fraction.data,
                       random_below(30) ? "" : "e-2");
}

TEST(a_plain_number_has_the_end_and_the_value_of_the_general_scan) {
    enum { ROUNDS = 50000 };
    size_t taken = 0;
    for (int i = 0; i < ROUNDS; i++) {
        struct span rest = random_text(random_below(4), "01.,-+eE ]/:\xb0\xff");
        taken += assert_same_as_general(
            test_printf("%s%.*s", i % 8 ? random_number() : "", (int)rest.size, rest.data));
    }
    assert_true(taken > ROUNDS / 4);
}

/* '_' marks where a space, which JSON ignores, turns the fast path away. */
static struct span spelled(struct span marked, bool is_spaced) {
    struct buffer text = {0};
    for (size_t i = 0; i < marked.size; i++)
        if (marked.data[i] != '_' || is_spaced)
            buffer_put_char(&text, marked.data[i] == '_' ? ' ' : marked.data[i]);
    return test_keep(&text);
}

static struct span random_line(size_t count, bool is_all_plain) {
    const char *const commas[] = {",", ",", ",", ", ", ", ", " ,", ",\n"};
    struct buffer text = {0};
    buffer_put_string(&text, "{\"type\":\"LineString\",\"coordinates\":[");
    for (size_t i = 0; i < count; i++) {
        const char *comma = is_all_plain ? commas[count % 5] : random_item(commas);
        if (is_all_plain)
            buffer_printf(&text, "%s[_%.3f%s%.8f]", i ? comma : "", random_between(1, 180), comma,
                          random_between(-90, -1));
        else
            buffer_printf(&text, "%s[_%s%s%s%s]", i ? random_item(commas) : "", random_number(),
                          comma, random_number(), random_below(200) ? "" : ",3");
    }
    buffer_put_string(&text, "],\"bbox\":[-180.000000,-90.000000,180.000000,90.000000]}");
    return test_keep(&text);
}

TEST(a_run_of_plain_positions_gives_the_geometry_of_the_general_reader) {
    for (size_t i = 0; i < 600; i++) {
        struct span marked = i % 2 ? random_line(i, true) : random_line(random_below(40), false);
        struct shape fast = shape_of(geojson_read_geometry, spelled(marked, false)),
                     general = shape_of(geojson_read_geometry, spelled(marked, true));
        assert_span_equal(fast.wkb, general.wkb);
        assert_int_equal(fast.oddities, general.oddities);
        for (size_t bound = 0; bound < 4; bound++)
            assert_true(fast.summary.box[bound] == general.summary.box[bound]);
    }
}

TEST(a_damaged_run_is_refused_just_when_the_general_reader_refuses_it) {
    size_t refused = 0;
    for (int i = 0; i < 5000; i++) {
        struct span line = random_line(6, true);
        char *damaged = memcpy(test_array(line.size, 1), line.data, line.size);
        char *mark = memchr(damaged, '_', line.size), *at = mark + random_below(100);
        if (*at == '_' || at[1] == '_') continue;
        *at = random_text(1, "[],.-e 0").data[0];

        struct span marked = {damaged, line.size};
        struct shape fast, general;
        struct error error;
        bool ok = shape_read(geojson_read_geometry, spelled(marked, true), &general, &error);
        assert_int_equal(shape_read(geojson_read_geometry, spelled(marked, false), &fast, &error),
                         ok);
        if (ok) assert_span_equal(fast.wkb, general.wkb);
        refused += !ok;
    }
    assert_in_range(refused, 1000, 4000);
}

TEST(what_may_be_looked_at_past_the_end_is_never_taken) {
    struct span text = spelled(random_line(5, true), false);
    struct geometry_builder builder = {0};
    for (size_t size = 0; size < text.size; size++) {
        struct error error;
        struct json json = json_over((struct span){text.data, size}, &error);
        json.readable_end = span_end(text);
        builder_clear(&builder);
        assert_false(geojson_take_geometry(&json, &builder));
        assert_true(json.failed_at <= json.end);
    }
    buffer_release(&builder.wkb);
}

TEST_MAIN(RUN(the_scan_takes_short_numbers_and_leaves_the_rest),
          RUN(a_plain_number_has_the_end_and_the_value_of_the_general_scan),
          RUN(a_run_of_plain_positions_gives_the_geometry_of_the_general_reader),
          RUN(a_damaged_run_is_refused_just_when_the_general_reader_refuses_it),
          RUN(what_may_be_looked_at_past_the_end_is_never_taken))
