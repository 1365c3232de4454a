/* cmocka, with assertions for spx's own types and seeded random values.
 *
 * A failed assertion jumps out of the test, so only the test's own thread may assert. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

#include "formats/core/buffer.h"

#define TEST(name) static void name(__attribute__((unused)) void **state)

/* Defines main(), which runs the tests given, each in an empty working folder of its own. */
#define TEST_MAIN(...)                                                                             \
    int main(void) {                                                                               \
        const struct CMUnitTest tests[] = {__VA_ARGS__};                                           \
        return cmocka_run_group_tests_name(__FILE__, tests, NULL, NULL) != 0;                      \
    }
#define RUN(test) cmocka_unit_test_setup_teardown(test, scratch_enter, scratch_leave)

int scratch_enter(void **state);
int scratch_leave(void **state);

/* Fails with a message. Unlike with cmocka's own, the static analyzer sees that the test ends. */
#define assert_that(condition, ...)                                                                \
    do {                                                                                           \
        if (condition) break;                                                                      \
        fail_msg(__VA_ARGS__);                                                                     \
        abort();                                                                                   \
    } while (0)

/* `call` is an expression that may fill `error`, which these declare. */
#define assert_ok(call)                                                                            \
    do {                                                                                           \
        struct error error = {0};                                                                  \
        assert_that((call), "%s failed: %s", #call, error.message);                                \
    } while (0)

#define assert_fails(call, expected_kind, part_of_message)                                         \
    do {                                                                                           \
        struct error error = {0};                                                                  \
        assert_that(!(call), "%s did not fail with '%s'", #call, part_of_message);                 \
        assert_that(error.kind == (expected_kind) && strstr(error.message, part_of_message),       \
                    "expected status %d and '%s', not %d and '%s'", expected_kind,                 \
                    part_of_message, error.kind, error.message);                                   \
    } while (0)

#define assert_span_equal(actual, expected) compare_spans(actual, expected, __FILE__, __LINE__)
void compare_spans(struct span actual, struct span expected, const char *file, int line);

/* Bit for bit, so -0 is not 0. */
#define assert_same_double(actual, expected) compare_doubles(actual, expected, __FILE__, __LINE__)
void compare_doubles(double actual, double expected, const char *file, int line);

/* Memory, zeroed, that lasts until the test ends. */
void *test_array(size_t count, size_t item_size);
PRINTF_LIKE(1, 2) const char *test_printf(const char *format, ...);

/* A copy with nothing after it, so that a sanitizer sees a read past its end. */
struct span test_copy(struct span bytes);

/* Releases a buffer, and returns such a copy of its contents. */
struct span test_keep(struct buffer *buffer);

/* Every test starts from the same seed. */
uint64_t random_bits(void);
size_t random_below(size_t limit);
double random_between(double low, double high);
double random_finite_double(void);

#define random_item(array) ((array)[random_below(COUNT_OF(array))])

/* These last until the test ends. */
struct span random_bytes(size_t size);
struct span random_text(size_t size, const char *alphabet);
