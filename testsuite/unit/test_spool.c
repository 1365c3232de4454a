#include "pipeline/runtime/conveyor.h"
#include "pipeline/runtime/spool.h"
#include "testsuite/support/files.h"

enum { PIECES = 400, FILLED_PIECES = PIECES - PIECES / 50, THREADS = 5 };

struct trial {
    struct spool spool;
    struct spool_hand hands[THREADS];
    struct span contents[PIECES];
    struct piece pieces[PIECES];
};

static bool put_piece(void *context, struct item item, struct error *error) {
    struct trial *trial = context;
    return spool_put(&trial->spool, &trial->hands[item.thread], trial->contents[item.number],
                     &trial->pieces[item.number], error);
}

/* Stores 4 MB from all threads, checks that it comes back, and says how many pieces spilled. */
static size_t store_and_fetch(uint64_t memory) {
    struct job job = {.threads = THREADS, .memory = memory, .temp_dir = "."};
    struct trial *trial = test_array(1, sizeof *trial);
    for (size_t i = 0; i < PIECES; i++)
        trial->contents[i] = random_bytes(i == 7   ? 600 * KIB
                                          : i % 50 ? 1 + random_below(17000)
                                                   : 0);
    spool_init(&trial->spool, &job);
    struct conveyor putting = {.context = trial, .count = PIECES, .work = put_piece};
    assert_ok(conveyor_run(&putting, &job, &error));
    assert_int_equal(count_files(), 0);

    struct buffer room = {0};
    size_t spilled = 0, in_memory = 0;
    for (size_t i = PIECES; i--;) {
        struct span bytes;
        assert_ok(
            spool_fetch(&trial->spool, trial->hands, trial->pieces[i], &room, &bytes, &error));
        assert_span_equal(bytes, trial->contents[i]);
        if (bytes.size) assert_int_equal((uintptr_t)bytes.data % sizeof(uint64_t), 0);
        spilled += bytes.size && !trial->pieces[i].memory;
        in_memory += trial->pieces[i].memory ? bytes.size : 0;
    }
    assert_in_range(job.memory_held, in_memory, memory);
    spool_release(&trial->spool);
    spool_release(&trial->spool);
    assert_int_equal(job.memory_held, 0);

    buffer_release(&room);
    for (size_t i = 0; i < THREADS; i++) spool_hand_release(&trial->hands[i]);
    return spilled;
}

TEST(pieces_stay_in_memory_while_there_is_room) {
    assert_int_equal(store_and_fetch(64 * MIB), 0);
}

TEST(pieces_past_the_budget_go_to_a_nameless_file) {
    assert_in_range(store_and_fetch(4 * MIB), PIECES / 4, FILLED_PIECES - 1);
    assert_int_equal(store_and_fetch(0), FILLED_PIECES);
}

TEST(a_missing_folder_fails_the_first_spill) {
    struct job job = {.threads = 1, .temp_dir = "absent"};
    struct spool spool;
    struct spool_hand hand = {0};
    struct piece piece;
    spool_init(&spool, &job);
    assert_fails(spool_put(&spool, &hand, SPAN("x"), &piece, &error), ERROR_SYSTEM,
                 "cannot create a file in 'absent'");
    spool_hand_release(&hand);
    spool_release(&spool);
}

TEST_MAIN(RUN(pieces_stay_in_memory_while_there_is_room),
          RUN(pieces_past_the_budget_go_to_a_nameless_file),
          RUN(a_missing_folder_fails_the_first_spill))
