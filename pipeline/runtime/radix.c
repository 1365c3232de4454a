/* A most-significant-digit radix sort, whose digit is cut to fit the keys at hand. */
#include <stdlib.h>

#include "pipeline/runtime/sorter.h"

enum { FEW = 24, MOST_BITS = 11 };

static void insertion_sort(struct sorted *records, size_t count) {
    for (size_t i = 1; i < count; i++) {
        struct sorted record = records[i];
        size_t at = i;
        for (; at && records[at - 1].key > record.key; at--) records[at] = records[at - 1];
        records[at] = record;
    }
}

/* If no two keys are equal, sorts by putting each record at its key's place in the range. */
static bool place_directly(struct sorted *records, struct sorted *spare, size_t count,
                           int64_t lowest) {
    for (size_t i = 0; i < count; i++) spare[i].payload = NULL;
    for (size_t i = 0; i < count; i++) spare[records[i].key - lowest] = records[i];
    for (size_t i = 0; i < count; i++)
        if (!spare[i].payload) return false;
    memcpy(records, spare, count * sizeof *records);
    return true;
}

void sort_records(struct sorted *records, struct sorted *spare, size_t count) {
    if (count <= FEW) {
        insertion_sort(records, count);
        return;
    }
    int64_t lowest = INT64_MAX, highest = INT64_MIN;
    for (size_t i = 0; i < count; i++) {
        lowest = MIN(lowest, records[i].key);
        highest = MAX(highest, records[i].key);
    }
    uint64_t range = (uint64_t)highest - (uint64_t)lowest;
    if (range == 0 || (range == count - 1 && place_directly(records, spare, count, lowest))) return;

    unsigned bits = MIN(bit_width(count) + 1, MOST_BITS),
             shift = MAX(bit_width(range), bits) - bits;
    size_t digits = (range >> shift) + 1;
    uint32_t ends[(1 << MOST_BITS) + 1];
    memset(ends, 0, (digits + 1) * sizeof *ends);
    for (size_t i = 0; i < count; i++)
        ends[(((uint64_t)records[i].key - (uint64_t)lowest) >> shift) + 1]++;
    for (size_t digit = 1; digit < digits; digit++) ends[digit] += ends[digit - 1];
    for (size_t i = 0; i < count; i++)
        spare[ends[((uint64_t)records[i].key - (uint64_t)lowest) >> shift]++] = records[i];
    memcpy(records, spare, count * sizeof *records);

    for (size_t digit = 0, start = 0; shift && digit < digits; start = ends[digit++])
        if (ends[digit] - start > 1) sort_records(records + start, spare, ends[digit] - start);
}

static int compare_numbers(const void *first, const void *second) {
    int64_t a = *(const int64_t *)first, b = *(const int64_t *)second;
    return (a > b) - (a < b);
}

size_t sort_distinct(int64_t *numbers, size_t count) {
    size_t kept = 0;
    if (count > 1) qsort(numbers, count, sizeof *numbers, compare_numbers);
    for (size_t i = 0; i < count; i++)
        if (!kept || numbers[i] != numbers[kept - 1]) numbers[kept++] = numbers[i];
    return kept;
}
