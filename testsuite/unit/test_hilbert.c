#include <math.h>

#include "rtree/hilbert.h"
#include "testsuite/support/testing.h"

TEST(codes_are_those_of_calcite) {
    static const int CASES[][3] = {{0, -1, 10921},    {0, 0, 10922},    {0, 1, 32767},
                                   {1, 0, 54613},     {10, 10, 32973},  {20, 20, 33204},
                                   {10, 20, 33139},   {15, 20, 33163},  {-180, -90, 0},
                                   {-180, 90, 21845}, {180, 90, 43690}, {180, -90, 65535}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++)
        assert_int_equal(hilbert_code(&HILBERT_OF_CALCITE, CASES[i][0], CASES[i][1]), CASES[i][2]);
}

TEST(the_cover_of_calcites_example_is_the_corrected_one) {
    static const struct hilbert_range EXPECTED[] = {
        {33033, 33034}, {33050, 33052}, {33055, 33079}, {33092, 33099},
        {33112, 33156}, {33159, 33160}, {33163, 33177}, {33181, 33182},
        {33234, 33245}, {33251, 33253}, {36449, 36450}, {36454, 36464},
        {36467, 36468}, {36490, 36492}, {36495, 36519}, {36532, 36533}};
    struct hilbert_range ranges[HILBERT_MAX_RANGES];
    assert_int_equal(
        hilbert_cover(&HILBERT_OF_CALCITE, (double[]){4, 16, 14, 26}, ranges, HILBERT_MAX_RANGES),
        COUNT_OF(EXPECTED));
    assert_memory_equal(ranges, EXPECTED, sizeof EXPECTED);
}

static double fraction(uint64_t *random) {
    return (double)(random_next(random) >> 11) * 0x1p-53;
}

static bool is_covered(const struct hilbert_range *ranges, size_t count, uint64_t code) {
    for (size_t i = 0; i < count; i++)
        if (ranges[i].first <= code && code <= ranges[i].last) return true;
    return false;
}

TEST(a_cover_is_bounded_and_never_misses) {
    uint64_t random = 1;
    for (int round = 0; round < 400; round++) {
        struct hilbert_curve curve = {{-0.3, 0.7, 1e6, 1e6 + 0.1},
                                      1 + (unsigned)round % HILBERT_MAX_BITS};
        struct hilbert_range ranges[HILBERT_MAX_RANGES];
        double box[4];
        for (size_t low = 0; low < 4; low += 2) {
            double side = curve.extent[low + 1] - curve.extent[low];
            box[low] = curve.extent[low] + side * (1.2 * fraction(&random) - 0.1);
            box[low + 1] = box[low] + side * pow(fraction(&random), 8);
        }
        size_t most = 1 + random_next(&random) % 64,
               count = hilbert_cover(&curve, box, ranges, most);
        assert_in_range(count, 1, most);
        for (size_t i = 1; i < count; i++) assert_true(ranges[i - 1].last + 1 < ranges[i].first);
        for (int i = 0; i < 100; i++) {
            double x =
                i % 4 < 2 ? box[i % 4] : box[MIN_X] + (box[MAX_X] - box[MIN_X]) * fraction(&random);
            double y = i % 5 < 2 ? box[MIN_Y + i % 5]
                                 : box[MIN_Y] + (box[MAX_Y] - box[MIN_Y]) * fraction(&random);
            assert_true(is_covered(ranges, count, hilbert_code(&curve, x, y)));
        }
    }
}

TEST(each_step_of_the_curve_is_to_a_neighbour) {
    enum { SIDE = 32 };
    const struct hilbert_curve curve = {{0, SIDE - 1, 0, SIDE - 1}, 5};
    int xs[SIDE * SIDE] = {0}, ys[SIDE * SIDE] = {0};
    for (int x = 0; x < SIDE; x++)
        for (int y = 0; y < SIDE; y++)
            xs[hilbert_code(&curve, x, y)] = x, ys[hilbert_code(&curve, x, y)] = y;
    for (int i = 1; i < SIDE * SIDE; i++)
        assert_int_equal(abs(xs[i] - xs[i - 1]) + abs(ys[i] - ys[i - 1]), 1);
}

TEST_MAIN(RUN(codes_are_those_of_calcite), RUN(the_cover_of_calcites_example_is_the_corrected_one),
          RUN(a_cover_is_bounded_and_never_misses), RUN(each_step_of_the_curve_is_to_a_neighbour))
