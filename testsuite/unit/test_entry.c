#include <float.h>

#include "testsuite/support/boxes.h"

TEST(rounding_is_tight_where_sqlite_is_loose_or_wrong) {
    const struct {
        double value;
        uint32_t down, up;
    } cases[] = {
        {0.1, 0x3dcccccc, 0x3dcccccd},       {0.7, 0x3f333333, 0x3f333334},
        {1.1, 0x3f8ccccc, 0x3f8ccccd},       {-80.7749, 0xc2a18cc0, 0xc2a18cbf},
        {16777217, 0x4b800000, 0x4b800001},  {3.4028236e38, 0x7f7fffff, 0x7f800000},
        {1e-40, 0x000116c2, 0x000116c3},     {1e-45, 0x00000000, 0x00000001},
        {1e-50, 0x00000000, 0x00000001},     {1e39, 0x7f7fffff, 0x7f800000},
        {-1e39, 0xff800000, 0xff7fffff},     {0.0, 0x00000000, 0x00000000},
        {-0.0, 0x80000000, 0x80000000},      {INFINITY, 0x7f800000, 0x7f800000},
        {-INFINITY, 0xff800000, 0xff800000},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_int_equal(float_to_bits(rtree_round_down(cases[i].value)), cases[i].down);
        assert_int_equal(float_to_bits(rtree_round_up(cases[i].value)), cases[i].up);
    }
}

static void assert_rounds_as_nextafterf(double value) {
    float nearest = (float)value;
    assert_same_double(rtree_round_down(value),
                       nearest > value ? nextafterf(nearest, -INFINITY) : nearest);
    assert_same_double(rtree_round_up(value),
                       nearest < value ? nextafterf(nearest, INFINITY) : nearest);
}

TEST(any_double_rounds_outward_to_the_next_float) {
    for (int i = 0; i < 200000; i++) {
        double exact = (float)ldexp(random_between(-2, 2), (int)random_below(290) - 155);
        assert_rounds_as_nextafterf(exact);
        assert_rounds_as_nextafterf(nextafter(exact, INFINITY));
        assert_rounds_as_nextafterf(nextafter(exact, -INFINITY));
        assert_rounds_as_nextafterf(random_between(-180, 180));
        assert_rounds_as_nextafterf(random_finite_double());
    }
}

TEST(an_int32_box_rounds_outward_or_is_refused) {
    const struct rtree_space space = {2, true};
    union rtree_bound box[4];
    assert_true(rtree_box_around(space, (double[]){-1.1, 1.1, INT32_MIN, INT32_MAX}, box));
    const int32_t expected[] = {-2, 2, INT32_MIN, INT32_MAX};
    for (size_t i = 0; i < COUNT_OF(box); i++) assert_int_equal(box[i].integer, expected[i]);

    assert_false(rtree_box_around(space, (double[]){0, 0, 0, INT32_MAX + 0.5}, box));
    assert_false(rtree_box_around(space, (double[]){INT32_MIN - 0.5, 0, 0, 0}, box));
    assert_false(rtree_box_around(space, (double[]){NAN, NAN, 0, 0}, box));
}

TEST(a_cover_has_the_outermost_bounds) {
    for (size_t i = 0; i < (size_t)SPACE_COUNT * SPREAD_COUNT; i++) {
        struct rtree_space space = space_at(i % SPACE_COUNT);
        struct rtree_entries entries = random_entries(space, 1 + i, (enum spread)(i / SPACE_COUNT));
        union rtree_bound cover[BOX_MAX_BOUNDS];
        rtree_box_cover(entries, cover);
        for (size_t bound = 0; bound < 2 * space.dimensions; bound++) {
            double outermost = NAN;
            for (size_t k = 0; k < entries.count; k++)
                outermost = (bound % 2 ? fmax : fmin)(
                    outermost, rtree_value(space, rtree_entry_at(entries, k)->box[bound]));
            assert_true(rtree_value(space, cover[bound]) == outermost);
        }
    }
}

TEST(a_digest_ignores_grouping_and_notices_any_bit) {
    struct rtree_entries entries = random_entries(space_at(4), 10, SPREAD_UNIFORM);
    uint64_t digest = rtree_digest(entries);
    assert_int_equal(rtree_digest(rtree_slice(entries, 3, 10)) +
                         rtree_digest(rtree_slice(entries, 0, 3)),
                     digest);

    uint8_t *bytes = (uint8_t *)entries.data;
    for (size_t bit = 0; bit < 8 * entries_span(entries).size; bit++) {
        bytes[bit / 8] ^= (uint8_t)(1 << bit % 8);
        assert_int_not_equal(rtree_digest(entries), digest);
        bytes[bit / 8] ^= (uint8_t)(1 << bit % 8);
    }
}

TEST(a_digest_notices_boxes_that_have_changed_keys) {
    struct rtree_entries entries = random_entries(RTREE_PLANE, 2, SPREAD_UNIFORM);
    uint64_t digest = rtree_digest(entries);
    int64_t first = rtree_entry_at(entries, 0)->key;
    rtree_entry_at(entries, 0)->key = rtree_entry_at(entries, 1)->key;
    rtree_entry_at(entries, 1)->key = first;
    assert_int_not_equal(rtree_digest(entries), digest);
}

TEST_MAIN(RUN(rounding_is_tight_where_sqlite_is_loose_or_wrong),
          RUN(any_double_rounds_outward_to_the_next_float),
          RUN(an_int32_box_rounds_outward_or_is_refused), RUN(a_cover_has_the_outermost_bounds),
          RUN(a_digest_ignores_grouping_and_notices_any_bit),
          RUN(a_digest_notices_boxes_that_have_changed_keys))
