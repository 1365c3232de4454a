#include <sched.h>
#include <stdatomic.h>

#include "pipeline/runtime/crew.h"
#include "testsuite/support/testing.h"

struct visits {
    atomic_size_t begun, ended, inner;
};

static void visit_inner(void *context) {
    ((struct visits *)context)->inner++;
}

static void visit(void *context) {
    struct visits *visits = context;
    visits->begun++;
    sched_yield();
    crew_share(4, visit_inner, visits);
    visits->ended++;
}

static void share_many_times(void *context) {
    size_t *faults = context;
    for (size_t round = 0; round < 500; round++) {
        struct visits visits = {0};
        size_t threads = 1 + round % 3;
        crew_share(threads, visit, &visits);
        *faults += visits.begun < 1 || visits.begun > threads || visits.ended != visits.begun ||
                   visits.inner < visits.begun;
    }
}

TEST(an_errand_has_ended_everywhere_when_it_returns_and_had_no_more_than_its_threads) {
    size_t faults = 0;
    crew_lead(5, share_many_times, &faults);
    share_many_times(&faults);
    assert_int_equal(faults, 0);
}

TEST_MAIN(RUN(an_errand_has_ended_everywhere_when_it_returns_and_had_no_more_than_its_threads))
