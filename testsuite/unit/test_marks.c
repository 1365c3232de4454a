#include "formats/core/marks.h"
#include "testsuite/support/testing.h"

static const char *const SETS[] = {"\"", ",\n", "\"\\{}[]", "\x80\xff\x7f"};

static const char *next_in_set(const char *at, const char *end, const char *set) {
    while (at < end && !(*at && strchr(set, *at))) at++;
    return at;
}

/* Sizes on both sides of a word and of a window; marks dense, sparse and absent. */
static struct span sample_text(void) {
    const size_t sizes[] = {0, 60, 125, 64 * MARKS_WINDOW_WORDS - 4, 128 * MARKS_WINDOW_WORDS - 4};
    size_t size = random_item(sizes) + random_below(8);
    const char *const alphabets[] = {"\",\n\\{}[]\x80\xff"
                                     "a",
                                     "a", NULL};
    const char *alphabet = random_item(alphabets);
    return alphabet ? random_text(size, alphabet) : random_bytes(size);
}

TEST(both_maps_have_a_bit_for_each_byte_of_the_set) {
    enum { WORDS = 5, SIZE = 64 * WORDS };
    for (int i = 0; i < 2000; i++) {
        struct span text = random_bytes(SIZE), set = random_bytes(MARKS_SET_SIZE);
        uint64_t fast[WORDS], plain[WORDS], expected[WORDS] = {0};
        for (size_t at = 0; at < SIZE; at++)
            if (memchr(set.data, text.data[at], set.size)) expected[at / 64] |= 1ULL << at % 64;
        marks_map(text.data, WORDS, set.data, fast);
        marks_map_plain(text.data, WORDS, set.data, plain);
        assert_memory_equal(fast, expected, sizeof expected);
        assert_memory_equal(plain, expected, sizeof expected);
    }
}

TEST(marks_come_in_order_and_then_the_end_for_ever) {
    for (int i = 0; i < 1000; i++) {
        struct span text = sample_text();
        const char *set = random_item(SETS), *end = span_end(text);
        struct marks marks;
        uint64_t count = 0;
        marks_init(&marks, text, set);
        for (const char *at = text.data; (at = next_in_set(at, end, set)) < end; at++, count++)
            assert_ptr_equal(marks_next(&marks), at);
        assert_ptr_equal(marks_next(&marks), end);
        assert_ptr_equal(marks_next(&marks), end);
        assert_int_equal(marks_count(text, set), count);
    }
}

TEST(a_seek_goes_backward_or_forward) {
    for (int i = 0; i < 500; i++) {
        struct span text = sample_text();
        const char *set = random_item(SETS);
        struct marks marks;
        marks_init(&marks, text, set);
        for (int seeks = 0; seeks < 30; seeks++) {
            const char *at = text.data + (seeks % 10 ? random_below(text.size + 1) : text.size);
            marks_seek(&marks, at);
            assert_ptr_equal(marks_next(&marks), next_in_set(at, span_end(text), set));
        }
    }
}

TEST_MAIN(RUN(both_maps_have_a_bit_for_each_byte_of_the_set),
          RUN(marks_come_in_order_and_then_the_end_for_ever), RUN(a_seek_goes_backward_or_forward))
