#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#include "formats/core/spell.h"
#include "testsuite/support/testing.h"

static void assert_spelled(struct spelling spelling, const char *expected) {
    assert_span_equal(spelling_span(&spelling), span_of(expected));
    assert_string_equal(spelling.text, expected);
}

TEST(doubles_have_their_familiar_spellings) {
    const struct {
        double value;
        const char *text;
    } cases[] = {{0.0, "0"},
                 {-0.0, "-0"},
                 {3, "3"},
                 {0.1, "0.1"},
                 {-122.419, "-122.419"},
                 {0.1 + 0.2, "0.30000000000000004"},
                 {1e-5, "0.00001"},
                 {1e-6, "1e-06"},
                 {1e15, "1000000000000000"},
                 {1e16, "1e+16"},
                 {1e23, "1e+23"},
                 {1e300, "1e+300"},
                 {DBL_MAX, "1.7976931348623157e+308"},
                 {-DBL_MIN, "-2.2250738585072014e-308"},
                 {DBL_TRUE_MIN, "5e-324"},
                 {0x1p-44, "5.684341886080802e-14"},
                 {INFINITY, "Infinity"},
                 {-INFINITY, "-Infinity"},
                 {NAN, "NaN"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_spelled(spell_double(cases[i].value), cases[i].text);
}

static int significant_digits(const char *text) {
    int count = 0, zeros = 0;
    for (text += strspn(text, "-0."); *text && *text != 'e'; text++) {
        if (*text == '.') continue;
        count++;
        zeros = *text == '0' ? zeros + 1 : 0;
    }
    return count - zeros;
}

static void assert_shortest_that_reads_back(double value) {
    struct spelling spelling = spell_double(value);
    assert_same_double(strtod(spelling.text, NULL), value);
    assert_spelled(spell_double_plain(value), spelling.text);

    char shorter[40];
    int digits = significant_digits(spelling.text);
    if (digits < 2) return;
    snprintf(shorter, sizeof shorter, "%.*e", digits - 2, value);
    assert_that(strtod(shorter, NULL) != value, "%s is shorter than %s", shorter, spelling.text);
}

TEST(any_double_gets_the_fewest_digits_that_read_back) {
    for (int i = 0; i < 20000; i++) {
        double ordinary = random_between(-1, 1) * pow(10, random_between(-7, 18));
        const char *written = test_printf("%.*g", 1 + i % 17, ordinary);
        assert_shortest_that_reads_back(random_finite_double());
        assert_shortest_that_reads_back(strtod(written, NULL));
    }
}

TEST(powers_and_their_neighbours_get_the_fewest_digits_that_read_back) {
    for (int exponent = -1074; exponent < 1024; exponent++) {
        const double powers[] = {ldexp(1, exponent), pow(10, exponent % 300)};
        for (size_t i = 0; i < COUNT_OF(powers); i++) {
            assert_shortest_that_reads_back(nextafter(powers[i], 0));
            assert_shortest_that_reads_back(powers[i]);
            assert_shortest_that_reads_back(nextafter(powers[i], INFINITY));
        }
    }
}

TEST(integers_are_spelled_as_printf_does) {
    assert_spelled(spell_integer(INT64_MIN), "-9223372036854775808");
    for (uint64_t power = 1; power < INT64_MAX; power *= 10)
        for (int64_t value = (int64_t)power - 1; value <= (int64_t)power; value++) {
            assert_spelled(spell_integer(value), test_printf("%" PRId64, value));
            assert_spelled(spell_integer(-value), test_printf("%" PRId64, -value));
        }
    for (int i = 0; i < 10000; i++) {
        int64_t value = (int64_t)random_bits() >> random_below(64);
        assert_spelled(spell_integer(value), test_printf("%" PRId64, value));
    }
}

TEST(a_scaled_number_keeps_its_zeros_and_its_mark) {
    assert_spelled(spell_scaled(1500, 3, '.'), "1.500");
    assert_spelled(spell_scaled(-5, 3, ','), "-0,005");
    assert_spelled(spell_scaled(0, 2, '.'), "0.00");
    assert_spelled(spell_scaled(INT64_MIN, 22, '.'), "-0.0009223372036854775808");
}

TEST_MAIN(RUN(doubles_have_their_familiar_spellings),
          RUN(any_double_gets_the_fewest_digits_that_read_back),
          RUN(powers_and_their_neighbours_get_the_fewest_digits_that_read_back),
          RUN(integers_are_spelled_as_printf_does),
          RUN(a_scaled_number_keeps_its_zeros_and_its_mark))
