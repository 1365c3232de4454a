#include <pthread.h>
#include <sched.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "testsuite/support/files.h"

struct feeder {
    int fd;
    struct span bytes;
    size_t step;
};

/* Writes each step once the last has been read, so that no read gets more than one. */
static void *feed(void *context) {
    struct feeder *feeder = context;
    while (feeder->bytes.size) {
        ssize_t size = write(feeder->fd, feeder->bytes.data, MIN(feeder->step, feeder->bytes.size));
        if (size < 0) break;
        feeder->bytes = span_after(feeder->bytes, (size_t)size);
        for (int waiting; ioctl(feeder->fd, FIONREAD, &waiting) == 0 && waiting;) sched_yield();
    }
    close(feeder->fd);
    return NULL;
}

TEST(a_read_is_short_only_at_the_end_however_a_pipe_is_written) {
    const size_t writes[] = {1, 7, 4095, 70000}, reads[] = {1, 4096, 5000, 100000};
    for (size_t i = 0; i < COUNT_OF(writes) * COUNT_OF(reads); i++) {
        size_t step = writes[i % COUNT_OF(writes)];
        struct span bytes = random_text(MIN(100 * step, 200000), "abcdefgh"), read;
        int ends[2];
        assert_int_equal(pipe(ends), 0);
        struct feeder feeder = {ends[1], bytes, step};
        pthread_t thread;
        assert_int_equal(pthread_create(&thread, NULL, feed, &feeder), 0);

        struct input input;
        assert_ok(input_open(&input, test_printf("/dev/fd/%d", ends[0]), &error));
        assert_int_equal(input.file_size, 0);
        assert_ok(drain_input(&input, reads[i / COUNT_OF(writes)], &read, &error));
        assert_span_equal(read, bytes);
        pthread_join(thread, NULL);
        close(ends[0]);
    }
}

static struct span part_of(struct span bytes, size_t start, size_t size) {
    return (struct span){bytes.data + start, MIN(size, bytes.size - start)};
}

/* Peeks, reads or unreads at random, and returns the new place in `bytes`. */
static size_t take_a_step(struct input *input, struct span bytes, size_t place) {
    size_t size = random_below((size_t)1 << random_below(15));
    struct span got;
    struct buffer read = {0};
    switch (random_below(3)) {
    case 0:
        assert_ok(input_peek(input, size, &got, &error));
        assert_span_equal(got, part_of(bytes, place, size));
        size = random_below(got.size + 1);
        input_skip(input, size);
        return place + size;
    case 1:
        assert_ok(input_read(input, size, &read, &error));
        got = test_keep(&read);
        assert_span_equal(got, part_of(bytes, place, size));
        return place + got.size;
    default:
        size = MIN(size, place);
        assert_ok(input_unread(input, part_of(bytes, place - size, size), &error));
        return place - size;
    }
}

TEST(peeks_reads_and_unreads_mix_in_any_order) {
    for (int i = 0; i < 50; i++) {
        struct span bytes = random_text(random_below(60000), "abcdefgh");
        struct input input;
        open_bytes(&input, bytes);
        for (size_t step = 0, place = 0; step < 600; step++)
            place = take_a_step(&input, bytes, place);
        input_close(&input);
    }
}

TEST(progress_reaches_the_size_of_the_file) {
    struct input input;
    struct span all;
    open_bytes(&input, random_text(10000, "ab"));
    assert_ok(input_peek(&input, 20000, &all, &error));
    assert_int_equal(input.file_size, 10000);
    assert_int_equal(input_progress(&input), 10000);
    input_close(&input);
}

TEST(what_cannot_be_opened_is_named) {
    struct input input;
    assert_fails(input_open(&input, "absent.csv", &error), ERROR_SYSTEM,
                 "cannot open 'absent.csv': No such file");
    input_close(&input);
    assert_fails(input_open(&input, ".", &error), ERROR_USAGE, "'.' is a folder");
    input_close(&input);
}

TEST_MAIN(RUN(a_read_is_short_only_at_the_end_however_a_pipe_is_written),
          RUN(peeks_reads_and_unreads_mix_in_any_order), RUN(progress_reaches_the_size_of_the_file),
          RUN(what_cannot_be_opened_is_named))
