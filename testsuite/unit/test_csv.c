#include "formats/core/text.h"
#include "formats/csv/records.h"
#include "testsuite/support/testing.h"

static const char DELIMITERS[] = {',', ';', '\t', ' '};

/* Appends the records of `text` in the form [a][b]. A bad one is ![its text]. */
static void describe(struct span text, char delimiter, bool always_libcsv, struct buffer *out) {
    static struct csv_reader reader;
    struct csv_record record;
    reader = (struct csv_reader){.always_libcsv = always_libcsv};
    csv_reader_start(&reader, test_copy(text), delimiter);
    while (csv_next(&reader, &record)) {
        if (record.bad_quote)
            buffer_printf(out, "![%.*s]", (int)record.text.size, record.text.data);
        for (size_t i = 0; i < record.count; i++)
            buffer_printf(out, "[%.*s]", (int)record.cells[i].size, record.cells[i].data);
        buffer_put_char(out, '.');
    }
    assert_false(reader.failed);
    csv_reader_release(&reader);
}

static struct span described(struct span text, char delimiter, bool always_libcsv) {
    struct buffer out = {0};
    describe(text, delimiter, always_libcsv, &out);
    return test_keep(&out);
}

TEST(records_split_as_the_rules_say) {
    const char *const cases[][2] = {
        {"a,b\n1,2", "[a][b].[1][2]."},
        {"a\r\nb\rc\n", "[a].[b].[c]."},
        {" a\t, \" b \" ,", "[a][ b ][]."},
        {"\n\n ,\t,\n\"\",\"\"\nx\n", "[x]."},
        {"\"a,\"\"b\"\"\r\nc\",d\n", "[a,\"b\"\r\nc][d]."},
        {"6\" pipe,1\n8\" pipe,2\n", "[6\" pipe][1].[8\" pipe][2]."},
        {"\"a\"b,1\nc,2\n", "![\"a\"b,1].[c][2]."},
        {"1,\"open\n2,\"shut\"\n3,x", "![1,\"open].[2][shut].[3][x]."},
        {"1,\"open\n2,x\n", "![1,\"open].[2][x]."},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_span_equal(described(span_of(cases[i][0]), ',', false), span_of(cases[i][1]));
}

TEST(the_fast_path_gives_the_cells_that_libcsv_does) {
    for (int i = 0; i < 20000; i++) {
        struct span text = random_text(random_below(i % 100 ? 60 : 5000),
                                       i % 2 ? "ab1,,; \t\r\n" : "abab11,,;; \t\r\n\"");
        char delimiter = random_item(DELIMITERS);
        assert_span_equal(described(text, delimiter, false), described(text, delimiter, true));
    }
}

static void put_quoted(struct buffer *out, struct span cell) {
    buffer_put_char(out, '"');
    for (size_t i = 0; i < cell.size; i++)
        buffer_put(out, (char[]){cell.data[i], '"'}, cell.data[i] == '"' ? 2 : 1);
    buffer_put_char(out, '"');
}

/* Random records, whose cells hold all that CSV gives a meaning to, and their description. */
static struct span random_file(void (*put)(struct buffer *, struct span), char delimiter,
                               struct span *description) {
    const char *const line_ends[] = {"\n", "\r\n", "\r"};
    struct buffer file = {0}, expected = {0};
    for (size_t row = random_below(6); row--;) {
        buffer_printf(&file, "row%zu", row);
        buffer_printf(&expected, "[row%zu]", row);
        for (size_t count = random_below(4); count--;) {
            struct span cell = random_text(random_below(6), "aa\"\",; \t\r\n");
            buffer_put_char(&file, delimiter);
            put(&file, cell);
            buffer_printf(&expected, "[%.*s]", (int)cell.size, cell.data);
        }
        if (row || random_below(2)) buffer_put_string(&file, random_item(line_ends));
        buffer_put_char(&expected, '.');
    }
    *description = test_keep(&expected);
    return test_keep(&file);
}

TEST(any_cell_comes_back_from_quotes_and_from_the_writer) {
    for (int i = 0; i < 5000; i++) {
        char delimiter = (char)(i % 2 ? random_item(DELIMITERS) : ',');
        struct span expected,
            file = random_file(i % 2 ? put_quoted : csv_put_cell, delimiter, &expected);
        assert_span_equal(described(file, delimiter, false), expected);
    }
}

static void assert_any_cut_changes_nothing(struct span file, char delimiter) {
    struct span expected = described(file, delimiter, false);
    for (size_t seen = 0; seen <= file.size; seen++) {
        size_t cut = csv_whole_records(test_copy((struct span){file.data, seen}), delimiter);
        struct span first = {file.data, cut}, second = span_after(file, cut);
        struct buffer parts = {0};
        describe(first, delimiter, false, &parts);
        describe(second, delimiter, false, &parts);
        assert_span_equal(test_keep(&parts), expected);
        assert_int_equal(text_count_lines(first) + text_count_lines(second),
                         text_count_lines(file));
    }
}

TEST(a_file_cut_anywhere_has_the_records_and_lines_of_the_whole) {
    for (int i = 0; i < 700; i++) {
        char delimiter = random_item(DELIMITERS);
        struct span unused;
        assert_any_cut_changes_nothing(random_file(put_quoted, delimiter, &unused), delimiter);
        assert_any_cut_changes_nothing(random_text(40, "aa\"\"\",; \t\r\n\n"), delimiter);
    }
}

TEST(a_cut_takes_every_record_that_is_whole) {
    assert_int_equal(csv_whole_records(SPAN("a\nb\nc"), ','), 4);
    assert_int_equal(csv_whole_records(SPAN("\"a\nb\"\n\"c\nd"), ','), 6);
    assert_int_equal(csv_whole_records(SPAN("6\" pipe\nb"), ','), 8);
}

TEST(one_cell_past_the_limit_stands_for_all_the_rest) {
    struct buffer line = {0};
    for (int i = 0; i < LIMIT_COLUMNS + 50; i++)
        buffer_put_string(&line, i == LIMIT_COLUMNS + 20 ? "x," : ",");
    struct span text = test_keep(&line);
    for (int always_libcsv = 0; always_libcsv < 2; always_libcsv++)
        assert_span_equal(
            span_after(described(text, ',', always_libcsv), 2 * (size_t)LIMIT_COLUMNS),
            SPAN("[x]."));
}

TEST_MAIN(RUN(records_split_as_the_rules_say), RUN(the_fast_path_gives_the_cells_that_libcsv_does),
          RUN(any_cell_comes_back_from_quotes_and_from_the_writer),
          RUN(a_file_cut_anywhere_has_the_records_and_lines_of_the_whole),
          RUN(a_cut_takes_every_record_that_is_whole),
          RUN(one_cell_past_the_limit_stands_for_all_the_rest))
