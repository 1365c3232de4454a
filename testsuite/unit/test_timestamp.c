#include <stdio.h>
#include <time.h>

#include "formats/core/timestamp.h"
#include "testsuite/support/testing.h"

TEST(a_date_exists_and_falls_where_timegm_says) {
    for (int year = 1; year <= 9999; year += year > 1890 && year < 2110 ? 1 : 33) {
        for (int day = 0; day < 14 * 33; day++) {
            struct tm date = {.tm_year = year - 1900, .tm_mon = day / 33 - 1, .tm_mday = day % 33};
            char text[40];
            snprintf(text, sizeof text, "%04d-%02d-%02d", year, day / 33, day % 33);
            double expected = (double)timegm(&date), seconds;
            bool exists = date.tm_mon == day / 33 - 1 && date.tm_mday == day % 33;

            enum timestamp_form form = timestamp_parse(span_of(text), &seconds);
            assert_that(form == (exists ? TIMESTAMP_DATE : TIMESTAMP_NONE), "%s", text);
            if (exists) assert_same_double(seconds, expected);
        }
    }
}

TEST(what_strftime_writes_reads_back) {
    for (int i = 0; i < 20000; i++) {
        time_t moment = (time_t)random_between(-3e10, 2.5e11);
        struct tm parts;
        char text[32];
        double seconds;
        strftime(text, sizeof text, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&moment, &parts));
        assert_int_equal(timestamp_parse(span_of(text), &seconds), TIMESTAMP_UTC);
        assert_same_double(seconds, (double)moment);
    }
}

TEST(only_the_forms_of_geopackage_count_as_utc) {
    const double noon = 1709208000; /* date -u -d 2024-02-29T12:00 +%s */
    const struct {
        const char *clock;
        enum timestamp_form form;
        double after_noon;
    } cases[] = {
        {"T12:00:00.250Z", TIMESTAMP_UTC, 0.25},
        {"T12:00:00.5Z", TIMESTAMP_OTHER, 0.5},
        {"T12:00:00.125000Z", TIMESTAMP_OTHER, 0.125},
        {" 12:00:00Z", TIMESTAMP_OTHER, 0},
        {"T12:00:07", TIMESTAMP_OTHER, 7},
        {"T12:01Z", TIMESTAMP_OTHER, 60},
        {"T12:00:00+05:30", TIMESTAMP_OTHER, -19800},
        {"T12:00:00-0800", TIMESTAMP_OTHER, 28800},
        {"T12:00+01", TIMESTAMP_OTHER, -3600},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct span text = test_copy(span_of(test_printf("2024-02-29%s", cases[i].clock)));
        double seconds;
        assert_true(timestamp_is_likely(text));
        assert_int_equal(timestamp_parse(text, &seconds), cases[i].form);
        assert_same_double(seconds, noon + cases[i].after_noon);
    }
}

TEST(near_misses_are_not_timestamps) {
    const char *const texts[] = {"",
                                 "2024-02",
                                 "2024-2-29",
                                 "0000-01-01",
                                 "2024/02/29",
                                 "2024-02-29 ",
                                 "2024-02-29T",
                                 "2024-02-29T12",
                                 "2024-02-29T24:00:00Z",
                                 "2024-02-29T12:60:00Z",
                                 "2024-02-29T12:00:00.Z",
                                 "2024-02-29T12:00:00.5e1Z",
                                 "2024-02-29T12:00.5",
                                 "2024-02-29T12:00:00ZZ",
                                 "2024-02-29T12:00:00+",
                                 "2024-02-29T12:00:00+05:",
                                 "2024-02-29T12:00:00+24:00"};
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        double seconds;
        assert_that(timestamp_parse(test_copy(span_of(texts[i])), &seconds) == TIMESTAMP_NONE,
                    "'%s'", texts[i]);
    }
}

TEST_MAIN(RUN(a_date_exists_and_falls_where_timegm_says), RUN(what_strftime_writes_reads_back),
          RUN(only_the_forms_of_geopackage_count_as_utc), RUN(near_misses_are_not_timestamps))
