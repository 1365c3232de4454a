#include "testsuite/support/testing.h"

#include <ftw.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <unistd.h>

#include "formats/core/text.h"

static char scratch_folder[PATH_MAX], first_folder[PATH_MAX];
static LIST(void *) allocations;
static uint64_t random_state;

int scratch_enter(void **state) {
    (void)state;
    random_state = 1;
    const char *parent = getenv("TMPDIR");
    snprintf(scratch_folder, PATH_MAX, "%s/spx-test-XXXXXX", parent && *parent ? parent : "/tmp");
    return getcwd(first_folder, PATH_MAX) && mkdtemp(scratch_folder) ? chdir(scratch_folder) : -1;
}

static int remove_one(const char *path, const struct stat *status, int type, struct FTW *place) {
    (void)status, (void)type, (void)place;
    return remove(path);
}

int scratch_leave(void **state) {
    (void)state;
    while (allocations.count) free(allocations.items[--allocations.count]);
    return chdir(first_folder) == 0 ? nftw(scratch_folder, remove_one, 8, FTW_DEPTH | FTW_PHYS)
                                    : -1;
}

void compare_spans(struct span actual, struct span expected, const char *file, int line) {
    size_t same = 0;
    if (span_equals(actual, expected)) return;
    while (same < MIN(actual.size, expected.size) && actual.data[same] == expected.data[same])
        same++;
    size_t shown = same - MIN(same, 10);
    fail_msg("%s:%d: expected %zu bytes, and got %zu; from byte %zu, expected '%s', and got '%s'",
             file, line, expected.size, actual.size, shown,
             excerpt(span_after(expected, shown)).text, excerpt(span_after(actual, shown)).text);
}

void compare_doubles(double actual, double expected, const char *file, int line) {
    assert_that(double_to_bits(actual) == double_to_bits(expected),
                "%s:%d: expected %.17g, and got %.17g", file, line, expected, actual);
}

void *test_array(size_t count, size_t item_size) {
    void *array = calloc(MAX(count * item_size, 1), 1);
    assert_that(array && list_push(&allocations, array), "%s", "out of memory");
    return array;
}

const char *test_printf(const char *format, ...) {
    va_list arguments;
    char *text;
    va_start(arguments, format);
    int size = vasprintf(&text, format, arguments);
    va_end(arguments);
    assert_that(size >= 0 && list_push(&allocations, text), "%s", "out of memory");
    return text;
}

struct span test_copy(struct span bytes) {
    char *copy = test_array(bytes.size, 1);
    if (bytes.size) memcpy(copy, bytes.data, bytes.size);
    return (struct span){copy, bytes.size};
}

struct span test_keep(struct buffer *buffer) {
    assert_false(buffer->failed);
    struct span copy = test_copy(buffer_span(buffer));
    buffer_release(buffer);
    return copy;
}

uint64_t random_bits(void) {
    return random_next(&random_state);
}

size_t random_below(size_t limit) {
    return random_bits() % limit;
}

double random_between(double low, double high) {
    return low + (high - low) * ldexp((double)(random_bits() >> 11), -53);
}

double random_finite_double(void) {
    for (;;) {
        double value = double_from_bits(random_bits());
        if (isfinite(value)) return value;
    }
}

struct span random_bytes(size_t size) {
    char *bytes = test_array(size, 1);
    for (size_t i = 0; i < size; i++) bytes[i] = (char)random_bits();
    return (struct span){bytes, size};
}

struct span random_text(size_t size, const char *alphabet) {
    char *text = test_array(size, 1);
    size_t letters = strlen(alphabet);
    for (size_t i = 0; i < size; i++) text[i] = alphabet[random_below(letters)];
    return (struct span){text, size};
}
