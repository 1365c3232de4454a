#include "rtree/select.h"

enum { ENTRY_MAX_SIZE = sizeof(struct rtree_entry) + BOX_MAX_BOUNDS * sizeof(union rtree_bound) };

/* Under this many entries, a sample costs more than its better pivot saves. */
enum { SAMPLED_FROM = 48 };

enum { BLOCK = 64 };

static ALWAYS_INLINE void swap_entries(struct rtree_entries entries, size_t a, size_t b) {
    char first[ENTRY_MAX_SIZE], second[ENTRY_MAX_SIZE];
    size_t size = rtree_entry_size(entries.space);
    memcpy(first, rtree_entry_at(entries, a), size);
    memcpy(second, rtree_entry_at(entries, b), size);
    memcpy(rtree_entry_at(entries, a), second, size);
    memcpy(rtree_entry_at(entries, b), first, size);
}

static ALWAYS_INLINE rtree_rank rank_at(struct rtree_entries entries, size_t index, size_t axis) {
    return rtree_rank_of(entries.space, rtree_entry_at(entries, index), axis);
}

/* Every entry is swapped, and the comparison only moves a counter: there is no branch to guess. */
static ALWAYS_INLINE size_t partition_few(struct rtree_entries entries, size_t axis,
                                          rtree_rank pivot) {
    size_t below = 0;
    for (size_t i = 0; i < entries.count; i++) {
        bool is_below = rank_at(entries, i, axis) < pivot;
        swap_entries(entries, i, below);
        below += is_below;
    }
    return below;
}

/* The entries of a block that belong on the other side, by their distance from its outer end. */
struct strays {
    size_t next, count;
    uint8_t offsets[BLOCK];
};

static ALWAYS_INLINE void find_strays(struct rtree_entries entries, size_t outer, bool is_low,
                                      size_t size, size_t axis, rtree_rank pivot,
                                      struct strays *strays) {
    size_t count = 0;
#pragma GCC unroll 4
    for (size_t i = 0; i < size; i++) {
        strays->offsets[count] = (uint8_t)i;
        count += (rank_at(entries, is_low ? outer + i : outer - i, axis) < pivot) != is_low;
    }
    strays->next = 0;
    strays->count = count;
}

/* Lists the strays of a block at each end, again with no branch, and swaps only those (Edelkamp
 * and Weiss, 2016). */
static ALWAYS_INLINE size_t partition(struct rtree_entries entries, size_t axis, rtree_rank pivot) {
    struct strays low, high;
    size_t first = 0, end = entries.count, low_size = 0, high_size = 0;
    low.count = high.count = 0;
    while (end - first >= low_size + high_size + BLOCK / 4) {
        size_t unseen = end - first - low_size - high_size,
               size = MIN(low_size || high_size ? unseen : unseen / 2, BLOCK);
        if (!low_size) find_strays(entries, first, true, low_size = size, axis, pivot, &low);
        if (!high_size) find_strays(entries, end - 1, false, high_size = size, axis, pivot, &high);

        size_t pairs = MIN(low.count, high.count);
        for (size_t i = 0; i < pairs; i++)
            swap_entries(entries, first + low.offsets[low.next + i],
                         end - 1 - high.offsets[high.next + i]);
        low.next += pairs, low.count -= pairs;
        high.next += pairs, high.count -= pairs;
        if (!low.count) first += low_size, low_size = 0;
        if (!high.count) end -= high_size, high_size = 0;
    }
    return first + partition_few(rtree_slice(entries, first, end), axis, pivot);
}

static ALWAYS_INLINE size_t median_of_three(struct rtree_entries entries, size_t axis) {
    size_t middle = entries.count / 2, last = entries.count - 1;
    rtree_rank a = rank_at(entries, 0, axis), b = rank_at(entries, middle, axis),
               c = rank_at(entries, last, axis);
    return (a < b) == (b < c) ? middle : (a < b) == (a < c) ? last : 0;
}

/* Picks from a sample an entry that ranks near `wanted`, a little toward the middle, so that
 * `wanted` most likely falls in the smaller part (Floyd and Rivest, 1975). */
static ALWAYS_INLINE size_t sample_pivot(struct rtree_entries entries, size_t axis, size_t wanted) {
    size_t samples = (size_t)1 << (bit_width(entries.count) * 5 / 9),
           stride = entries.count / samples;
    uint64_t random = entries.count;
    for (size_t i = 0; i < samples; i++)
        swap_entries(entries, i, i * stride + ((random_next(&random) >> 32) * stride >> 32));

    double share = (double)wanted / (double)entries.count;
    double margin = 2 * (1 - 2 * share) * sqrt((double)samples * share * (1 - share));
    double place = share * (double)samples + margin;
    size_t pivot = (size_t)MIN(MAX(place, 0), (double)samples - 1);
    rtree_select(rtree_slice(entries, 0, samples), axis, pivot);
    return pivot;
}

/* Also leaves the entry of rank `wanted` in its place. */
static ALWAYS_INLINE void select_rank(struct rtree_entries entries, size_t axis, size_t wanted) {
    while (entries.count > 1 && wanted < entries.count) {
        size_t last = entries.count - 1;
        size_t pivot = entries.count < SAMPLED_FROM ? median_of_three(entries, axis)
                                                    : sample_pivot(entries, axis, wanted);
        swap_entries(entries, pivot, last);
        size_t below = partition(rtree_slice(entries, 0, last), axis, rank_at(entries, last, axis));
        swap_entries(entries, below, last);

        if (wanted == below) return;
        if (wanted < below) {
            entries.count = below;
        } else {
            entries = rtree_slice(entries, below + 1, entries.count);
            wanted -= below + 1;
        }
    }
}

/* The compiler makes a copy of the code for the plane, where an entry's size is a constant. */
void rtree_select(struct rtree_entries entries, size_t axis, size_t count) {
    if (rtree_is_plane(entries.space))
        select_rank(rtree_in_plane(entries), axis, count);
    else
        select_rank(entries, axis, count);
}

size_t rtree_partition(struct rtree_entries entries, size_t axis, rtree_rank pivot) {
    return rtree_is_plane(entries.space) ? partition(rtree_in_plane(entries), axis, pivot)
                                         : partition(entries, axis, pivot);
}
