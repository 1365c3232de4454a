/* Entries for the tests of rtree/. They last until the test ends. */
#pragma once

#include "rtree/entry.h"
#include "testsuite/support/testing.h"

enum spread {
    SPREAD_UNIFORM,
    SPREAD_CLUSTERED,
    SPREAD_IDENTICAL,
    SPREAD_ASCENDING,
    SPREAD_DESCENDING,
    SPREAD_ENDLESS, /* some bounds are infinite, or the ends of int32 */
    SPREAD_COUNT,
};

/* Boxes within about 10,000 of the origin, whose keys are distinct and of both signs. */
struct rtree_entries random_entries(struct rtree_space space, size_t count, enum spread spread);

struct rtree_entries copy_entries(struct rtree_entries entries);

static inline struct span entries_span(struct rtree_entries entries) {
    return (struct span){entries.data, entries.count * rtree_entry_size(entries.space)};
}

void assert_same_entries_in_any_order(struct rtree_entries actual, struct rtree_entries expected);

/* One to five dimensions, in float32 and in int32. */
enum { SPACE_COUNT = 2 * LIMIT_DIMENSIONS };

static inline struct rtree_space space_at(size_t index) {
    return (struct rtree_space){1 + index / 2, index % 2};
}
