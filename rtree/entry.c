#include "rtree/entry.h"

bool rtree_box_around(struct rtree_space space, const double *exact, union rtree_bound *box) {
    for (size_t i = 0; i < 2 * space.dimensions; i += 2) {
        if (!space.integer) {
            box[i].real = rtree_round_down(exact[i]);
            box[i + 1].real = rtree_round_up(exact[i + 1]);
        } else if (exact[i] >= INT32_MIN && exact[i + 1] <= INT32_MAX) {
            box[i].integer = (int32_t)floor(exact[i]);
            box[i + 1].integer = (int32_t)ceil(exact[i + 1]);
        } else {
            return false;
        }
    }
    return true;
}

void rtree_box_cover(struct rtree_entries entries, union rtree_bound *cover) {
    struct rtree_space space = entries.space;
    for (size_t low = 0; low < 2 * space.dimensions; low += 2) {
        double range[2];
        box_clear(1, range);
        for (size_t i = 0; i < entries.count; i++) {
            const union rtree_bound *box = rtree_entry_at(entries, i)->box + low;
            box_extend(1, range,
                       (double[]){rtree_value(space, box[0]), rtree_value(space, box[1])});
        }
        rtree_box_around((struct rtree_space){1, space.integer}, range, cover + low);
    }
}

uint64_t rtree_digest(struct rtree_entries entries) {
    uint64_t sum = 0;
    for (size_t i = 0; i < entries.count; i++) {
        const struct rtree_entry *entry = rtree_entry_at(entries, i);
        uint64_t hash = mix64(~(uint64_t)entry->key);
        for (size_t axis = 0; axis < entries.space.dimensions; axis++)
            hash = mix64(hash + load_le64(entry->box + 2 * axis));
        sum += hash;
    }
    return sum;
}

uint64_t rtree_digest_of_box(int64_t key, const double box[4]) {
    union rtree_cell cell = {.room = {0}};
    cell.entry.key = key;
    rtree_box_around(RTREE_PLANE, box, cell.entry.box);
    return rtree_digest((struct rtree_entries){RTREE_PLANE, cell.room, 1});
}

/* The module takes the nearest float, and if that is too high, the nearest to a value one part in
 * 2^23 lower. */
static double minimum_for_sql(double value) {
    float stored = (float)value;
    if (stored > value) stored = (float)(value * (value < 0 ? 1 + 0x1p-23 : 1 - 0x1p-23));
    return stored > value ? rtree_round_down(value) : value;
}

double rtree_bound_for_sql(const double *box, size_t bound) {
    return bound % 2 ? -minimum_for_sql(-box[bound]) : minimum_for_sql(box[bound]);
}
