#include "rtree/select.h"
#include "testsuite/support/boxes.h"

static rtree_rank rank_at(struct rtree_entries entries, size_t index, size_t axis) {
    return rtree_rank_of(entries.space, rtree_entry_at(entries, index), axis);
}

static void assert_parted_at(struct rtree_entries entries, size_t axis, size_t cut) {
    rtree_rank highest = 0;
    for (size_t i = 0; i < cut; i++) highest = MAX(highest, rank_at(entries, i, axis));
    for (size_t i = cut; cut && i < entries.count; i++)
        assert_that(rank_at(entries, i, axis) > highest, "entry %zu of %zu belongs before %zu", i,
                    entries.count, cut);
}

static struct rtree_entries any_entries(size_t round) {
    size_t count = round % 100 == 99 ? 30000 : 1 + random_below(300);
    return random_entries(space_at(random_below(SPACE_COUNT)), count,
                          (enum spread)random_below(SPREAD_COUNT));
}

TEST(ranks_follow_centres_and_then_keys) {
    const double ranges[][2] = {{-9, -7}, {-9, 8}, {0, 0}, {-2, 3}, {1, 1}, {0, 2e9}, {2e9, 2e9}};
    const int64_t keys[] = {INT64_MIN, -1, 0, INT64_MAX};
    for (size_t kind = 0; kind < 2; kind++) {
        struct rtree_entries one = random_entries(space_at(kind), 1, SPREAD_UNIFORM);
        rtree_rank last = 0;
        for (size_t i = 0; i < COUNT_OF(ranges) * COUNT_OF(keys); i++) {
            rtree_entry_at(one, 0)->key = keys[i % COUNT_OF(keys)];
            rtree_box_around(one.space, ranges[i / COUNT_OF(keys)], rtree_entry_at(one, 0)->box);
            assert_true(rank_at(one, 0, 0) > last);
            last = rank_at(one, 0, 0);
        }
    }
}

TEST(selection_brings_the_lowest_to_the_front) {
    for (size_t round = 0; round < 1500; round++) {
        struct rtree_entries before = any_entries(round), entries = copy_entries(before);
        const size_t cuts[] = {0, 1, entries.count - 1, entries.count};
        size_t axis = random_below(entries.space.dimensions);
        size_t cut = round % 4 ? random_below(entries.count) : random_item(cuts);
        rtree_select(entries, axis, cut);
        assert_parted_at(entries, axis, cut);
        assert_same_entries_in_any_order(entries, before);
    }
}

TEST(a_partition_brings_what_is_below_the_pivot_to_the_front) {
    for (size_t round = 0; round < 300; round++) {
        struct rtree_entries before = any_entries(round), entries = copy_entries(before);
        size_t axis = random_below(entries.space.dimensions), below = 0;
        rtree_rank pivot = rank_at(entries, random_below(entries.count), axis);
        for (size_t i = 0; i < entries.count; i++) below += rank_at(entries, i, axis) < pivot;
        assert_int_equal(rtree_partition(entries, axis, pivot), below);
        assert_parted_at(entries, axis, below);
        assert_same_entries_in_any_order(entries, before);
    }
}

TEST_MAIN(RUN(ranks_follow_centres_and_then_keys), RUN(selection_brings_the_lowest_to_the_front),
          RUN(a_partition_brings_what_is_below_the_pivot_to_the_front))
