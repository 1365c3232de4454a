#include "pipeline/runtime/conveyor.h"
#include "pipeline/runtime/sorter.h"
#include "testsuite/support/testing.h"

enum keys { DENSE, UNIFORM, SKEWED, EXTREME, FEW_VALUES, ONE_VALUE, DENSE_WITH_TWINS, KEY_KINDS };

static int64_t key_of(enum keys kind, size_t index, size_t count) {
    uint64_t bits = mix64(index + 1);
    int64_t shuffled = (int64_t)(index * 1000003 % count);
    switch (kind) {
    case DENSE:
        return shuffled - 10;
    case UNIFORM:
        return (int64_t)bits;
    case SKEWED:
        return (int64_t)bits >> (bits % 16 ? 46 : bits / 16 % 64);
    case EXTREME:
        return bits % 2 ? INT64_MIN + (int64_t)(bits >> 54) : INT64_MAX - (int64_t)(bits >> 54);
    case FEW_VALUES:
        return (int64_t)(bits % 3);
    case ONE_VALUE:
        return INT64_MIN;
    default:
        return shuffled == 5 ? 6 : shuffled;
    }
}

struct trial {
    enum keys keys;
    size_t count, payload_size, threads;
    uint64_t memory;
    struct sorter_guess guess;
    struct sorter *sorter;
};

/* A payload is the record's index, and then its lowest byte over and over. */
static size_t payload_size_of(const struct trial *trial, size_t index) {
    if (trial->payload_size != SORTER_ANY_SIZE) return trial->payload_size;
    return index == 17 ? 3 * MIB : 4 + mix64(index) % (index % 100 ? 90 : 20000);
}

enum { ADDERS = 40 };

static bool add_share(void *context, struct item item, struct error *error) {
    const struct trial *trial = context;
    for (size_t i = item.number; i < trial->count; i += ADDERS) {
        size_t size = payload_size_of(trial, i);
        char *payload = sorter_add(trial->sorter, item.thread, key_of(trial->keys, i, trial->count),
                                   size, error);
        if (!payload) return false;
        memset(payload, (int)(i & 0xff), size);
        store_le32(payload, (uint32_t)i);
    }
    return true;
}

static void check_records(const struct trial *trial, struct sorter_batch batch, bool *seen) {
    int64_t last = batch.lowest;
    for (const struct sorted *record = batch.records; batch.count--; last = record++->key) {
        size_t index = load_le32(record->payload), size = payload_size_of(trial, index);
        assert_true(last <= record->key && record->key <= batch.highest);
        assert_true(index < trial->count && !seen[index]);
        seen[index] = true;
        assert_int_equal(record->key, key_of(trial->keys, index, trial->count));
        if (size > 4) assert_int_equal((uint8_t)record->payload[size - 1], index & 0xff);
        if (trial->payload_size == SORTER_ANY_SIZE)
            assert_int_equal(sorted_payload(record).size, size);
    }
}

/* Checks the whole result, and returns each batch's highest key and size. */
static struct span sort_and_check(struct trial trial) {
    struct job job = {.threads = trial.threads, .memory = trial.memory, .temp_dir = "."};
    struct conveyor adding = {.context = &trial, .count = ADDERS, .work = add_share};
    uint64_t batch_count;
    assert_non_null(trial.sorter = sorter_new(&job, trial.payload_size, trial.guess));
    assert_ok(conveyor_run(&adding, &job, &error));
    assert_ok(sorter_finish(trial.sorter, &batch_count, &error));

    bool *seen = test_array(trial.count, sizeof *seen);
    struct buffer plan = {0};
    int64_t reached = INT64_MIN;
    for (uint64_t i = 0; i < batch_count; i++) {
        struct sorter_batch batch;
        assert_ok(sorter_load(trial.sorter, i % trial.threads, i, &batch, &error));
        assert_true(batch.lowest == reached || (i && batch.lowest == reached + 1));
        assert_true(batch.count * (sizeof(int64_t) + 4) <= 3 * MIB);
        check_records(&trial, batch, seen);
        reached = batch.highest;
        buffer_put_le64(&plan, (uint64_t)batch.highest);
        buffer_put_le64(&plan, batch.count);
    }
    assert_int_equal(reached, INT64_MAX);
    assert_null(memchr(seen, false, trial.count));
    sorter_free(trial.sorter);
    assert_int_equal(job.memory_held, 0);
    return test_keep(&plan);
}

#define PLENTY (1024 * MIB)

static const struct sorter_guess FAIR_GUESS = {0, 300000, 8 * MIB};

TEST(few_records_or_none_make_one_batch) {
    for (size_t count = 0; count < 60; count++) {
        struct trial trial = {count % KEY_KINDS, count, 4, 2, PLENTY, FAIR_GUESS, NULL};
        assert_int_equal(sort_and_check(trial).size, 2 * sizeof(uint64_t));
    }
}

TEST(any_spread_of_keys_is_sorted_whatever_the_guess) {
    const struct sorter_guess guesses[] = {
        FAIR_GUESS, {0, 0, 0}, {INT64_MIN, INT64_MAX, UINT64_MAX}, {INT64_MAX, INT64_MIN, MIB}};
    for (enum keys keys = 0; keys < KEY_KINDS; keys++)
        for (size_t i = 0; i < COUNT_OF(guesses); i++)
            sort_and_check((struct trial){keys, 300000, 8, 2, PLENTY, guesses[i], NULL});
}

TEST(payloads_of_any_size_come_back_from_memory_and_from_disk) {
    const uint64_t budgets[] = {PLENTY, 4 * MIB, 0};
    for (enum keys keys = 0; keys < KEY_KINDS; keys++)
        for (size_t i = 0; i < COUNT_OF(budgets); i++)
            sort_and_check(
                (struct trial){keys, 30000, SORTER_ANY_SIZE, 2, budgets[i], FAIR_GUESS, NULL});
}

TEST(batches_of_distinct_keys_depend_on_neither_threads_nor_memory) {
    for (enum keys keys = DENSE; keys <= UNIFORM; keys++) {
        struct span plan =
            sort_and_check((struct trial){keys, 300000, 16, 1, PLENTY, FAIR_GUESS, NULL});
        assert_span_equal(sort_and_check((struct trial){keys, 300000, 16, 2, 0, FAIR_GUESS, NULL}),
                          plan);
        assert_span_equal(
            sort_and_check((struct trial){keys, 300000, 16, 5, 4 * MIB, FAIR_GUESS, NULL}), plan);
    }
}

static int compare_keys(const void *a, const void *b) {
    int64_t first = *(const int64_t *)a, second = *(const int64_t *)b;
    return (first > second) - (first < second);
}

TEST(the_radix_sort_agrees_with_qsort) {
    for (size_t round = 0; round < 300; round++) {
        size_t count = 1 + random_below(round % 10 ? 100 : 20000);
        int64_t *keys = test_array(count, sizeof *keys);
        struct sorted *records = test_array(count, sizeof *records);
        for (size_t i = 0; i < count; i++) {
            keys[i] = key_of(round % KEY_KINDS, i, count);
            records[i] = (struct sorted){keys[i], (const char *)&keys[i]};
        }
        sort_records(records, test_array(count, sizeof *records), count);
        for (size_t i = 0; i < count; i++)
            assert_int_equal(load_le64(records[i].payload), records[i].key);
        qsort(keys, count, sizeof *keys, compare_keys);
        for (size_t i = 0; i < count; i++) assert_int_equal(records[i].key, keys[i]);
    }
}

TEST_MAIN(RUN(few_records_or_none_make_one_batch),
          RUN(any_spread_of_keys_is_sorted_whatever_the_guess),
          RUN(payloads_of_any_size_come_back_from_memory_and_from_disk),
          RUN(batches_of_distinct_keys_depend_on_neither_threads_nor_memory),
          RUN(the_radix_sort_agrees_with_qsort))
