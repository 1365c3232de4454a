#include "rtree/tile.h"

#include "rtree/select.h"

enum { DIGIT_BITS = 11 };

typedef uint16_t tile_index;

struct tiling {
    const struct rtree_packer *packer;
    struct rtree_entries entries;
    tile_index orders[2][TILED_ENTRIES]; /* by axis: the entries, in that order within each group */
    tile_index ranks[2][TILED_ENTRIES];  /* by axis and entry: its place among all */
    tile_index spare[TILED_ENTRIES];
    union {
        uint64_t values[TILED_ENTRIES];
        char copy[TILED_ENTRIES * (sizeof(int64_t) + 4 * sizeof(float))];
    };
};

/* Sorts `order` by the entries' values, and keeps it where they tie. Only the digits that differ
 * take a pass. */
static void sort_by_values(struct tiling *tiling, tile_index *order) {
    size_t count = tiling->entries.count;
    uint64_t *values = tiling->values, lowest = UINT64_MAX, highest = 0;
    for (size_t i = 0; i < count; i++)
        lowest = MIN(lowest, values[i]), highest = MAX(highest, values[i]);
    unsigned width = bit_width(highest - lowest), passes = (width + DIGIT_BITS - 1) / DIGIT_BITS;
    unsigned bits = passes ? (width + passes - 1) / passes : 0, mask = (1U << bits) - 1;

    tile_index *from = order, *to = tiling->spare, starts[1 << DIGIT_BITS];
    for (unsigned shift = 0; shift < width; shift += bits) {
        memset(starts, 0, sizeof *starts << bits);
        for (size_t i = 0; i < count; i++) starts[(values[i] - lowest) >> shift & mask]++;
        for (unsigned digit = 0, start = 0; digit <= mask; digit++) {
            unsigned size = starts[digit];
            starts[digit] = (tile_index)start;
            start += size;
        }
        for (size_t i = 0; i < count; i++)
            to[starts[(values[from[i]] - lowest) >> shift & mask]++] = from[i];
        tile_index *sorted = to;
        to = from, from = sorted;
    }
    if (from != order) memcpy(order, from, count * sizeof *order);
}

static float centre_of(const struct tiling *tiling, size_t index, size_t axis) {
    const union rtree_bound *range =
        rtree_entry_at(rtree_in_plane(tiling->entries), index)->box + 2 * axis;
    return range[1].real + range[0].real;
}

static void sort_all(struct tiling *tiling) {
    struct rtree_entries entries = rtree_in_plane(tiling->entries);
    for (size_t i = 0; i < entries.count; i++) {
        tiling->orders[0][i] = (tile_index)i;
        tiling->values[i] = (uint64_t)rtree_entry_at(entries, i)->key ^ (uint64_t)1 << 63;
    }
    sort_by_values(tiling, tiling->orders[0]);
    memcpy(tiling->orders[1], tiling->orders[0], entries.count * sizeof(tile_index));
    for (size_t axis = 0; axis < 2; axis++) {
        for (size_t i = 0; i < entries.count; i++)
            tiling->values[i] = rtree_order_of(centre_of(tiling, i, axis));
        sort_by_values(tiling, tiling->orders[axis]);
        for (size_t i = 0; i < entries.count; i++)
            tiling->ranks[axis][tiling->orders[axis][i]] = (tile_index)i;
    }
}

static double spread_of(const struct tiling *tiling, size_t axis, size_t first, size_t end) {
    const tile_index *order = tiling->orders[axis];
    return ((double)centre_of(tiling, order[end - 1], axis) -
            centre_of(tiling, order[first], axis)) *
           tiling->packer->weights[axis];
}

static void tile_group(struct tiling *tiling, struct rtree_group group, size_t first, size_t end) {
    const struct rtree_shape *shape = &tiling->packer->shape;
    for (struct rtree_group halves[2]; rtree_group_halve(shape, group, halves); group = halves[1]) {
        size_t axis = spread_of(tiling, 1, first, end) > spread_of(tiling, 0, first, end);
        size_t cut = first + rtree_group_size(shape, halves[0]), low = first, high = 0;
        const tile_index *ranks = tiling->ranks[axis], pivot = ranks[tiling->orders[axis][cut]];
        tile_index *other = tiling->orders[!axis];
        /* Each goes to both halves, and only one of them keeps it: there is no branch to guess. */
        for (size_t i = first; i < end; i++) {
            tile_index index = other[i];
            bool is_low = ranks[index] < pivot;
            other[low] = tiling->spare[high] = index;
            low += is_low, high += !is_low;
        }
        memcpy(other + cut, tiling->spare, high * sizeof *other);
        tile_group(tiling, halves[0], first, cut);
        first = cut;
    }
}

void rtree_tile(const struct rtree_packer *packer, struct rtree_group group,
                struct rtree_entries entries) {
    struct tiling tiling;
    if (!entries.count) return;
    tiling.packer = packer;
    tiling.entries = entries = rtree_in_plane(entries);
    sort_all(&tiling);
    tile_group(&tiling, group, 0, entries.count);

    struct rtree_entries copy = {
        entries.space,
        memcpy(tiling.copy, entries.data, entries.count * rtree_entry_size(entries.space)),
        entries.count};
    for (size_t i = 0; i < entries.count; i++)
        memcpy(rtree_entry_at(entries, i), rtree_entry_at(copy, tiling.orders[0][i]),
               rtree_entry_size(entries.space));
}
