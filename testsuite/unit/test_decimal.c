#include <inttypes.h>
#include <locale.h>
#include <math.h>
#include <spawn.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

#include "formats/core/decimal.h"
#include "formats/core/spell.h"
#include "testsuite/support/testing.h"

static struct decimal scan(const char *string, char other_mark) {
    struct span text = span_of(string);
    struct decimal decimal = {0};
    assert_that(decimal_scan(text.data, span_end(text), other_mark, &decimal) == span_end(text),
                "'%s' is not read whole", string);
    return decimal;
}

static void assert_reads_as_strtod(const char *text) {
    struct decimal decimal = scan(text, '.');
    double actual = decimal_to_double(&decimal), expected = strtod(text, NULL);
    assert_that(double_to_bits(actual) == double_to_bits(expected), "'%s' gave %a, not %a", text,
                actual, expected);
}

TEST(hard_numbers_round_as_strtod_does) {
    const char *const texts[] = {"0",
                                 "-0",
                                 "+0.0",
                                 "-0e999999",
                                 ".5",
                                 "5.",
                                 "1E5",
                                 "1e+5",
                                 "0.1",
                                 "1e22",
                                 "1e23",
                                 "1e27",
                                 "1e28",
                                 "1e-27",
                                 "1e-28",
                                 "9007199254740992",
                                 "9007199254740993",
                                 "9007199254740995",
                                 "9007199254740993.0000000000000000000001",
                                 "9999999999999999999",
                                 "18446744073709551615",
                                 "18446744073709551616",
                                 "1.8446744073709551616",
                                 "0.0000000000000000000001",
                                 "00000000000000000000000000012.5",
                                 "2.2250738585072011e-308",
                                 "2.2250738585072014e-308",
                                 "4.9406564584124654e-324",
                                 "2.4703282292062327e-324",
                                 "2.4703282292062328e-324",
                                 "1e-400",
                                 "1.7976931348623157e308",
                                 "1.7976931348623158e308",
                                 "1.7976931348623159e308",
                                 "-1e309",
                                 "1e99999999999999999999999",
                                 "1e-99999999999999999999999"};
    for (size_t i = 0; i < COUNT_OF(texts); i++) assert_reads_as_strtod(texts[i]);
}

TEST(random_digits_round_as_strtod_does) {
    for (int i = 0; i < 300000; i++) {
        char text[96], *at = text;
        const char *alphabet = i % 3 ? "0123456789" : "0000099991";
        size_t count = 1 + random_below(i % 2 ? 20 : 45), mark = random_below(count + 3);
        if (random_below(2)) *at++ = '-';
        for (size_t digit = 0; digit < count; digit++) {
            if (digit == mark) *at++ = '.';
            *at++ = alphabet[random_below(10)];
        }
        *at = '\0';
        int reach = i % 5 ? 35 : 350;
        if (random_below(2)) snprintf(at, 16, "e%d", (int)random_below(2 * (size_t)reach) - reach);
        assert_reads_as_strtod(text);
    }
}

/* A long double holds the midpoint of two doubles, and printf spells it exactly. */
TEST(ties_go_to_even_and_the_last_digit_breaks_them) {
    enum { DIGITS = 800 };
    for (int i = 0; i < 6000; i++) {
        double low = i % 3 == 0   ? fabs(random_finite_double())
                     : i % 3 == 1 ? ldexp(random_between(1, 2), (int)random_below(140) - 50)
                                  : double_from_bits(random_bits() >> (11 + random_below(53)));
        long double tie = ((long double)low + nextafter(low, INFINITY)) / 2;
        char text[DIGITS + 16];
        for (int digits = 16; digits <= 21; digits++) {
            snprintf(text, sizeof text, "%.*Le", digits, tie);
            assert_reads_as_strtod(text);
        }
        snprintf(text, sizeof text, "%.*Le", DIGITS, tie);
        assert_reads_as_strtod(text);
        text[DIGITS + 1] = '1';
        assert_reads_as_strtod(text);
    }
}

TEST(thousands_of_digits_round_as_strtod_does) {
    struct span digits = random_text(5000, "0123456789");
    assert_reads_as_strtod(test_printf("%.5000se-4990", digits.data));
    assert_reads_as_strtod(test_printf("0.%05000d1e5003", 0));
    assert_reads_as_strtod(test_printf("1%05000de-5000", 0));
    assert_reads_as_strtod(test_printf("%.5000s", digits.data));
}

TEST(a_scan_stops_where_strtod_does) {
    for (int i = 0; i < 50000; i++) {
        struct span text = random_text(random_below(14), "0123456789..eE+-");
        const char *string = test_printf("%.*s", (int)text.size, text.data);
        char *expected;
        (void)strtod(string, &expected);
        struct decimal decimal;
        const char *end = decimal_scan(text.data, span_end(text), '.', &decimal);
        assert_that((end ? end - text.data : 0) == expected - string, "'%s'", string);
    }
}

TEST(a_comma_is_a_decimal_mark_only_on_request) {
    struct decimal decimal = scan("-8,25", ',');
    assert_int_equal(decimal.mark, ',');
    assert_same_double(decimal_to_double(&decimal), -8.25);
    double value;
    assert_false(parse_double(SPAN("8,25"), &value));
}

TEST(only_a_whole_finite_number_is_a_double) {
    const char *const texts[] = {"",   "-",    ".",   "e5",  "1e",   " 1",
                                 "1 ", "0x10", "inf", "nan", "1e999"};
    double value;
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        assert_that(!parse_double(span_of(texts[i]), &value), "'%s'", texts[i]);
}

TEST(integers_are_taken_up_to_the_ends_of_int64) {
    const char *const taken[] = {"0",
                                 "-0",
                                 "+7",
                                 "9223372036854775807",
                                 "-9223372036854775808",
                                 "0000000000000000000000000042"};
    const char *const refused[] = {"9223372036854775808",
                                   "-9223372036854775809",
                                   "18446744073709551617",
                                   "1.0",
                                   "1.",
                                   "1e3",
                                   ""};
    int64_t value;
    for (size_t i = 0; i < COUNT_OF(taken); i++) {
        assert_true(parse_integer(span_of(taken[i]), &value));
        assert_int_equal(value, strtoimax(taken[i], NULL, 10));
    }
    for (size_t i = 0; i < COUNT_OF(refused); i++)
        assert_that(!parse_integer(span_of(refused[i]), &value), "'%s'", refused[i]);
}

TEST(eight_digits_at_a_time_equal_one_at_a_time) {
    for (size_t digits = 0; digits < 26; digits++) {
        for (int stop = 0; stop < 256; stop++) {
            size_t size = digits + random_below(10);
            char *text = test_array(size, 1);
            memcpy(text, random_text(size, "0123456789").data, size);
            if (size > digits) text[digits] = (char)stop;
            uint64_t fast = random_below(1000), plain = fast;
            assert_ptr_equal(digits_scan(text, text + size, &fast),
                             digits_scan_plain(text, text + size, &plain));
            assert_int_equal(fast, plain);
        }
    }
}

static bool survives(const char *text) {
    struct decimal decimal = scan(text, '.');
    return decimal_survives_double(&decimal);
}

TEST(a_number_survives_unless_a_double_drops_its_digits) {
    const char *const kept[] = {"0",
                                "0e999",
                                "0.1",
                                "1.500000000000000000000000",
                                "1e308",
                                "5e-324",
                                "9007199254740992",
                                "0.30000000000000004",
                                "18446744073709551616",
                                "0.1000000000000000055511151231257827"};
    const char *const lost[] = {"1e999",
                                "1e-999",
                                "9007199254740993",
                                "12345678901234567890",
                                "1.23456e-322",
                                "3.14159265358979323846",
                                "1.8e308"};
    for (size_t i = 0; i < COUNT_OF(kept); i++) assert_that(survives(kept[i]), "'%s'", kept[i]);
    for (size_t i = 0; i < COUNT_OF(lost); i++) assert_that(!survives(lost[i]), "'%s'", lost[i]);
}

TEST(whatever_printf_makes_of_a_double_survives) {
    for (int i = 0; i < 20000; i++) {
        double value = i % 2 ? random_finite_double() : random_between(-180, 180);
        const char *text = test_printf("%.*e", 16 + (int)random_below(10), value);
        assert_that(survives(text), "'%s'", text);
    }
}

static bool make_german_locale(void) {
    char *arguments[] = {"localedef", "-i", "de_DE", "-f", "ISO-8859-1", "./comma", NULL};
    pid_t child;
    int status;
    return posix_spawnp(&child, arguments[0], NULL, NULL, arguments, environ) == 0 &&
           waitpid(child, &status, 0) == child && status == 0 && setenv("LOCPATH", ".", 1) == 0;
}

TEST(a_locale_with_a_decimal_comma_changes_nothing) {
    if (!make_german_locale() || !setlocale(LC_NUMERIC, "comma")) {
        print_message("localedef cannot make de_DE; the Debian package is 'locales'\n");
        skip();
    }
    const char *printed = test_printf("%.1f", 1.5);
    double value;
    bool parsed = parse_double(SPAN("1.25e-300"), &value);
    bool survived = survives("0.1000000000000000055511151231257827");
    struct spelling spelling = spell_double(1.25e-300);
    setlocale(LC_NUMERIC, "C");

    assert_string_equal(printed, "1,5");
    assert_true(parsed && survived);
    assert_same_double(value, 1.25e-300);
    assert_span_equal(spelling_span(&spelling), SPAN("1.25e-300"));
}

TEST_MAIN(RUN(hard_numbers_round_as_strtod_does), RUN(random_digits_round_as_strtod_does),
          RUN(ties_go_to_even_and_the_last_digit_breaks_them),
          RUN(thousands_of_digits_round_as_strtod_does), RUN(a_scan_stops_where_strtod_does),
          RUN(a_comma_is_a_decimal_mark_only_on_request),
          RUN(only_a_whole_finite_number_is_a_double),
          RUN(integers_are_taken_up_to_the_ends_of_int64),
          RUN(eight_digits_at_a_time_equal_one_at_a_time),
          RUN(a_number_survives_unless_a_double_drops_its_digits),
          RUN(whatever_printf_makes_of_a_double_survives),
          RUN(a_locale_with_a_decimal_comma_changes_nothing))
