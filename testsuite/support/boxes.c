#include "testsuite/support/boxes.h"

static double pick_start(enum spread spread, size_t index, size_t count) {
    double place = 10000 * (double)index / (double)count;
    switch (spread) {
    case SPREAD_CLUSTERED:
        return 1000 * (double)(index % 7) + random_between(0, 30);
    case SPREAD_IDENTICAL:
        return 7;
    case SPREAD_ASCENDING:
        return place;
    case SPREAD_DESCENDING:
        return -place;
    default:
        return random_between(-10000, 10000);
    }
}

static union rtree_bound bound_of(struct rtree_space space, double value) {
    if (!space.integer) return (union rtree_bound){.real = (float)value};
    return (union rtree_bound){.integer = (int32_t)fmin(fmax(value, INT32_MIN), INT32_MAX)};
}

struct rtree_entries random_entries(struct rtree_space space, size_t count, enum spread spread) {
    struct rtree_entries entries = {space, test_array(count, rtree_entry_size(space)), count};
    for (size_t i = 0; i < count; i++) {
        struct rtree_entry *entry = rtree_entry_at(entries, i);
        entry->key = (int64_t)mix64(i);
        for (size_t axis = 0; axis < space.dimensions; axis++) {
            double low = pick_start(spread, i, count);
            double high = low + (spread <= SPREAD_CLUSTERED ? random_between(0, 20) : 0);
            if (spread == SPREAD_ENDLESS && random_below(10) == 0) low = -INFINITY;
            if (spread == SPREAD_ENDLESS && random_below(10) == 0) high = INFINITY;
            entry->box[2 * axis] = bound_of(space, low);
            entry->box[2 * axis + 1] = bound_of(space, high);
        }
    }
    return entries;
}

struct rtree_entries copy_entries(struct rtree_entries entries) {
    struct span bytes = entries_span(entries);
    entries.data = memcpy(test_array(bytes.size, 1), bytes.data, bytes.size);
    return entries;
}

static int compare_keys(const void *a, const void *b) {
    return memcmp(a, b, sizeof(int64_t));
}

static struct span in_one_order(struct rtree_entries entries) {
    entries = copy_entries(entries);
    qsort(entries.data, entries.count, rtree_entry_size(entries.space), compare_keys);
    return entries_span(entries);
}

void assert_same_entries_in_any_order(struct rtree_entries actual, struct rtree_entries expected) {
    assert_span_equal(in_one_order(actual), in_one_order(expected));
}
