#include <inttypes.h>
#include <sched.h>

#include "pipeline/runtime/conveyor.h"
#include "testsuite/support/testing.h"

enum { ITEMS = 300, NEVER = ITEMS + 1, MOST_SLOTS = 16 };
enum stage { TAKE, WORK, DELIVER, STAGES };

static const size_t THREADS[] = {1, 2, 5};

struct trial {
    struct job job;
    uint64_t count, fails_at[STAGES];
    uint64_t taken, delivered, in_slot[MOST_SLOTS];
    atomic_int inside[STAGES], slot_users[MOST_SLOTS];
    atomic_bool broken; /* a promise of conveyor.h */
};

/* Lets other threads overtake this one, and fails where the trial says. */
static bool pass(struct trial *trial, enum stage stage, struct item item, struct error *error) {
    static const char *const NAMES[] = {"take", "work", "deliver"};
    if (trial->inside[stage]++ && stage != WORK) trial->broken = true;
    if (trial->slot_users[item.slot]++) trial->broken = true;
    if (item.thread >= trial->job.threads || item.slot >= conveyor_slots(&trial->job))
        trial->broken = true;
    for (uint64_t turns = mix64(item.number * STAGES + stage) % 4; turns; turns--) sched_yield();
    trial->slot_users[item.slot]--;
    trial->inside[stage]--;
    return item.number != trial->fails_at[stage] ||
           fail_data(error, "%s %" PRIu64 " failed", NAMES[stage], item.number);
}

static bool take(void *context, struct item item, bool *ended, struct error *error) {
    struct trial *trial = context;
    if (item.number != trial->taken++) trial->broken = true;
    *ended = item.number == trial->count;
    return pass(trial, TAKE, item, error);
}

static bool work(void *context, struct item item, struct error *error) {
    struct trial *trial = context;
    trial->in_slot[item.slot] = item.number;
    return pass(trial, WORK, item, error);
}

static bool deliver(void *context, struct item item, struct error *error) {
    struct trial *trial = context;
    if (trial->in_slot[item.slot] != trial->delivered) trial->broken = true;
    bool ok = pass(trial, DELIVER, item, error);
    trial->delivered += ok;
    return ok;
}

static bool run(struct trial *trial, bool counted, struct error *error) {
    struct conveyor conveyor = {trial, counted ? NULL : take, trial->count, work, deliver, "trial"};
    bool ok = conveyor_run(&conveyor, &trial->job, error);
    assert_false(trial->broken);
    return ok;
}

TEST(items_keep_their_slots_and_are_delivered_in_order) {
    const uint64_t counts[] = {0, 1, 2, ITEMS};
    for (size_t i = 0; i < COUNT_OF(THREADS) * COUNT_OF(counts) * 2; i++) {
        struct trial trial = {.job.threads = THREADS[i / 2 % COUNT_OF(THREADS)],
                              .count = counts[i / 2 / COUNT_OF(THREADS)],
                              .fails_at = {NEVER, NEVER, NEVER}};
        assert_ok(run(&trial, i % 2, &error));
        assert_int_equal(trial.delivered, trial.count);
    }
}

TEST(the_earliest_error_is_reported_after_all_before_it_is_delivered) {
    const struct {
        uint64_t take, work, deliver, delivered;
        const char *message;
    } cases[] = {
        {0, NEVER, NEVER, 0, "take 0 failed"}, {20, 21, 22, 20, "take 20 failed"},
        {22, 20, 21, 20, "work 20 failed"},    {21, 20, 20, 20, "work 20 failed"},
        {22, 21, 20, 20, "deliver 20 failed"}, {ITEMS, NEVER, NEVER, ITEMS, "take 300 failed"},
    };
    for (size_t i = 0; i < COUNT_OF(cases) * 30; i++) {
        size_t which = i / 30;
        struct trial trial = {
            .job.threads = THREADS[i % COUNT_OF(THREADS)],
            .count = ITEMS,
            .fails_at = {cases[which].take, cases[which].work, cases[which].deliver}};
        assert_fails(run(&trial, false, &error), ERROR_DATA, cases[which].message);
        assert_int_equal(trial.delivered, cases[which].delivered);
        assert_true(trial.taken <= trial.delivered + conveyor_slots(&trial.job));
    }
}

static struct progress last_progress;

static void note_progress(struct progress progress) {
    last_progress = progress;
}

TEST(progress_ends_at_the_count) {
    struct trial trial = {.job = {.threads = 2, .on_progress = note_progress},
                          .count = 7,
                          .fails_at = {NEVER, NEVER, NEVER}};
    assert_ok(run(&trial, true, &error));
    assert_string_equal(last_progress.activity, "trial");
    assert_int_equal(last_progress.done, 7);
    assert_int_equal(last_progress.total, 7);
}

TEST_MAIN(RUN(items_keep_their_slots_and_are_delivered_in_order),
          RUN(the_earliest_error_is_reported_after_all_before_it_is_delivered),
          RUN(progress_ends_at_the_count))
