#include "formats/csv/sniff.h"
#include "testsuite/support/testing.h"

/* Says what was found: the delimiter, the columns of the location, and whether it is in degrees. */
static bool sniff(const char *head, struct csv_request request, struct span *found,
                  struct error *error) {
    struct pool pool = {0};
    struct buffer out = {0};
    struct csv_dialect dialect;
    bool ok = csv_sniff(test_copy(span_of(head)), &request, &pool, &dialect, error);
    for (size_t i = 0; ok && i < dialect.location.count; i++) {
        buffer_put_span(&out, dialect.names[dialect.location.columns[i]]);
        buffer_put_char(&out, dialect.delimiter);
    }
    if (ok && dialect.location.geographic) buffer_put_string(&out, "degrees");
    pool_release(&pool);
    *found = test_keep(&out);
    return ok;
}

static void assert_finds(const char *head, struct csv_request request, const char *expected) {
    struct span found;
    assert_ok(sniff(head, request, &found, &error));
    assert_span_equal(found, span_of(expected));
}

TEST(the_delimiter_and_the_location_are_found_unaided) {
    const char *const cases[][2] = {
        {"name,LAT,Lon\na,1,2\n", "Lon,LAT,degrees"},
        {"name;x;y\na,b;1,5;2,5\n", "x;y;"},
        {"stop_lat\tstop_lon\n1\t2\n", "stop_lon\tstop_lat\tdegrees"},
        {"Breitengrad|Längengrad\n1|2\n", "Längengrad|Breitengrad|degrees"},
        {"start_lat,start_lon,lat,lon\n1,2,3,4\n", "lon,lat,degrees"},
        {"minx,miny,maxx,maxy\n1,2,3,4\n", "minx,maxx,miny,maxy,"},
        {"lon,lat,outline\n1,2,\"LINESTRING (0 0,1 1)\"\n", "outline,"},
        {"sep=;\nx;y\n1;2\n", "x;y;"},
        {"Stations of 2024\n# by height, falling\nlon,lat\n1,2\n", "lon,lat,degrees"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_finds(cases[i][0], (struct csv_request){0}, cases[i][1]);
}

TEST(what_the_user_says_wins) {
    assert_finds("lon,lat,a,b\n1,2,3,4\n", (struct csv_request){.location = {.x = "B", .y = "a"}},
                 "b,a,");
    assert_finds("x,y,t0,t1\n1,2,3,4\n", (struct csv_request){.location.box = "t0,t1"}, "t0,t1,");
    assert_finds("1:2\n",
                 (struct csv_request){':', true, .location = {.x = "column_2", .y = "column_1"}},
                 "column_2:column_1:");
}

TEST(nothing_or_several_that_fit_name_the_columns_and_the_option) {
    const struct csv_request unaided = {0}, mistyped = {.location = {.x = "lng", .y = "lat"}};
    struct span found;
    assert_fails(sniff("a,b\n1,2\n", unaided, &found, &error), ERROR_DATA,
                 "--no-geometry; the columns are 'a', 'b'");
    assert_fails(sniff("from_lon,from_lat,to_lon,to_lat\n1,2,3,4\n", unaided, &found, &error),
                 ERROR_DATA, "--x from_lon --y from_lat or --x to_lon --y to_lat");
    assert_fails(sniff("a,b\nPOINT (1 2),POINT (3 4)\n", unaided, &found, &error), ERROR_DATA,
                 "both 'a' and 'b' hold geometries");
    assert_fails(sniff("lon,lat\n1,2\n", mistyped, &found, &error), ERROR_USAGE, "--x names 'lng'");
}

TEST_MAIN(RUN(the_delimiter_and_the_location_are_found_unaided), RUN(what_the_user_says_wins),
          RUN(nothing_or_several_that_fit_name_the_columns_and_the_option))
