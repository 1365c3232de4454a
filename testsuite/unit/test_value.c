#include "formats/core/coordinate.h"
#include "formats/stream/row.h"
#include "testsuite/support/testing.h"

static struct value through_a_row(struct value value) {
    struct buffer row = {0};
    item_put_value(&row, &value);
    assert_true(row_find(test_keep(&row), 0, &value));
    return value;
}

static void assert_keeps_spelling_and_value(struct span cell) {
    struct value value = through_a_row(value_of_cell(cell, ','));
    struct spelling room;
    assert_span_equal(value_spelling(&value, &room), cell);
    if (!value_is_number(&value)) return;

    char *text = memcpy(test_array(cell.size + 1, 1), cell.data, cell.size);
    char *comma = strchr(text, ',');
    if (comma) *comma = '.';
    assert_same_double(value_to_double(&value), strtod(text, NULL));
}

TEST(a_cell_keeps_its_spelling_and_its_value_through_a_row) {
    const char *const cells[] = {"0",
                                 "-0",
                                 "-0.0",
                                 "0.000",
                                 "1.50",
                                 "1,50",
                                 "007",
                                 "+1",
                                 ".5",
                                 "5.",
                                 "1e3",
                                 "9007199254740992",
                                 "9007199254740993",
                                 "900719925474099.2",
                                 "-900719925474099.1",
                                 "9223372036854775807",
                                 "-9223372036854775808",
                                 "0.000000000000000001",
                                 "1e999",
                                 "é"};
    for (size_t i = 0; i < COUNT_OF(cells); i++) assert_keeps_spelling_and_value(span_of(cells[i]));
    for (int i = 0; i < 100000; i++)
        assert_keeps_spelling_and_value(
            random_text(1 + random_below(22), i % 2 ? "01234567890123456789." : "000119.,-+e"));
}

TEST(binary_values_keep_their_bits_through_a_row) {
    for (int i = 0; i < 10000; i++) {
        int64_t integer = (int64_t)random_bits() >> random_below(64);
        double real = random_finite_double();
        struct span bytes = random_bytes(random_below(300));
        assert_int_equal(through_a_row(value_integer(integer)).integer, integer);
        assert_same_double(through_a_row(value_real(real)).real, real);
        assert_span_equal(through_a_row(value_blob(bytes)).text, bytes);
    }
}

TEST(a_column_gets_the_narrowest_type_that_changes_no_value) {
    const struct {
        const char *cells, *declared;
        enum column_type type;
    } cases[] = {
        {"1|-2||9007199254740993", "", TYPE_INTEGER},
        {"1|2.5|1e3", "", TYPE_REAL},
        {"2.5|9007199254740993", "", TYPE_TEXT},
        {"1|9223372036854775808", "", TYPE_TEXT},
        {"1|007", "", TYPE_TEXT},
        {"1|+1", "", TYPE_TEXT},
        {"1.5|1e999", "", TYPE_TEXT},
        {"1|n/a", "", TYPE_TEXT},
        {"8,25|1,234", "", TYPE_REAL},
        {"1,234|12,000", "", TYPE_TEXT},
        {"8,25|1.234", "", TYPE_TEXT},
        {"2024-02-29", "", TYPE_DATE},
        {"2024-02-29|2023-02-29", "", TYPE_TEXT},
        {"2024-02-29T12:00:00Z", "", TYPE_DATETIME},
        {"|", "", TYPE_TEXT},
        {"1|2", "double", TYPE_REAL},
        {"1|2", "TEXT(20)", TYPE_TEXT},
        {"1|2.5", "MEDIUMINT", TYPE_REAL},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct column column = {.declared_type = span_of(cases[i].declared)};
        struct span cells = span_of(cases[i].cells), cell;
        while (text_next_item(&cells, '|', &cell)) column.traits |= value_of_cell(cell, ',').trait;
        bool is_declared;
        assert_that(column_type_of(&column, &is_declared) == cases[i].type, "%s", cases[i].cells);
    }
}

TEST(coordinates_are_read_as_people_type_them) {
    const struct {
        const char *text;
        double value;
        enum coordinate_axis axis;
    } cases[] = {
        {"+12,5", 12.5, COORDINATE_EITHER},
        {"−12.5", -12.5, COORDINATE_EITHER},
        {"12.5°S", -12.5, COORDINATE_LATITUDE},
        {"W 12.5", -12.5, COORDINATE_LONGITUDE},
        {"12°33'45\"N", 12.5625, COORDINATE_LATITUDE},
        {"12 33 45 e", 12.5625, COORDINATE_LONGITUDE},
        {"\u00a012°\u202f33′\u200945″\u00a0N\u00a0 ", 12.5625, COORDINATE_LATITUDE},
        {"-0:33:45", -0.5625, COORDINATE_EITHER},
        {"12d33m45s", 12.5625, COORDINATE_EITHER},
    };
    const char *const refused[] = {"",       "N",     "-12 S", "12 30",     "12°60'",    "12.5°30'",
                                   "12'30°", "1e999", "12 O",  "5 012 034", "5\u00a0012"};
    struct coordinate coordinate;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_that(coordinate_parse(span_of(cases[i].text), &coordinate), "%s", cases[i].text);
        assert_same_double(coordinate.value, cases[i].value);
        assert_int_equal(coordinate.axis, cases[i].axis);
    }
    for (size_t i = 0; i < COUNT_OF(refused); i++)
        assert_that(!coordinate_parse(test_copy(span_of(refused[i])), &coordinate), "%s",
                    refused[i]);
}

TEST_MAIN(RUN(a_cell_keeps_its_spelling_and_its_value_through_a_row),
          RUN(binary_values_keep_their_bits_through_a_row),
          RUN(a_column_gets_the_narrowest_type_that_changes_no_value),
          RUN(coordinates_are_read_as_people_type_them))
