#include "formats/core/buffer.h"
#include "formats/core/pool.h"
#include "testsuite/support/testing.h"

TEST(contents_outlast_growth) {
    struct span bytes = random_bytes(100000);
    struct buffer buffer = {0};
    while (buffer.size < bytes.size) {
        size_t size = random_below(300);
        buffer_put(&buffer, bytes.data + buffer.size, MIN(size, bytes.size - buffer.size));
    }
    assert_span_equal(test_keep(&buffer), bytes);
}

TEST(numbers_are_put_little_endian_and_can_be_patched) {
    struct buffer buffer = {0};
    buffer_put_le32(&buffer, 0);
    buffer_put_le64(&buffer, 0x0807060504030201);
    buffer_printf(&buffer, "%s=%d", "n", 42);
    buffer_patch_le32(&buffer, 0, 0x64636261);
    assert_string_equal(buffer_string(&buffer), "abcd\1\2\3\4\5\6\7\10n=42");
    buffer_release(&buffer);
}

TEST(a_failed_allocation_sticks) {
    struct buffer buffer = {0};
    buffer_put_string(&buffer, "before");
    assert_null(buffer_extend(&buffer, SIZE_MAX));
    buffer_put_string(&buffer, "after");
    assert_string_equal(buffer_string(&buffer), "");
    assert_fails(buffer_check(&buffer, &error), ERROR_SYSTEM, "out of memory");
    buffer_release(&buffer);
}

TEST(a_list_keeps_its_items_as_it_grows) {
    LIST(size_t) squares = {0};
    for (size_t i = 0; i < 1000; i++) assert_that(list_push(&squares, i * i), "item %zu", i);
    for (size_t i = 0; i < 1000; i++) assert_int_equal(squares.items[i], i * i);
    free(squares.items);
}

TEST(pooled_strings_end_in_nul) {
    struct pool pool = {0};
    const char *copy = pool_copy(&pool, (struct span){"abcdef", 3});
    assert_string_equal(pool_printf(&pool, "%s_%d", copy, 2), "abc_2");
    assert_string_equal(pool_copy(&pool, (struct span){0}), "");
    assert_ok(pool_check(&pool, &error));
    pool_release(&pool);
}

TEST_MAIN(RUN(contents_outlast_growth), RUN(numbers_are_put_little_endian_and_can_be_patched),
          RUN(a_failed_allocation_sticks), RUN(a_list_keeps_its_items_as_it_grows),
          RUN(pooled_strings_end_in_nul))
