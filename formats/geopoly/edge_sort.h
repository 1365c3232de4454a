/* A merge sort that starts from the runs its input has. Along a ring, both the x and the slope of
 * the edges tend to rise or fall for long stretches. It is inlined for the comparison's sake. */
#pragma once

#include "formats/geopoly/orient.h"

typedef int edge_order(const struct segment *a, const struct segment *b);

/* Makes some of the first edges ascend, and returns how many. */
static ALWAYS_INLINE size_t take_run(struct segment *edges, size_t count, edge_order *compare) {
    enum { SHORTEST_RUN = 8 };
    size_t end = 1;
    while (end < count && compare(&edges[end - 1], &edges[end]) > 0) end++;
    for (size_t low = 0, high = end - 1; low < high; low++, high--) {
        struct segment edge = edges[low];
        edges[low] = edges[high];
        edges[high] = edge;
    }
    for (; end < count && (end < SHORTEST_RUN || compare(&edges[end - 1], &edges[end]) <= 0);
         end++) {
        struct segment edge = edges[end];
        size_t at = end;
        for (; end < SHORTEST_RUN && at && compare(&edges[at - 1], &edge) > 0; at--)
            edges[at] = edges[at - 1];
        edges[at] = edge;
    }
    return end;
}

static ALWAYS_INLINE void merge_runs(struct segment *start, const struct segment *middle,
                                     const struct segment *end, struct segment *spare,
                                     edge_order *compare) {
    const struct segment *spare_end = spare + (middle - start);
    memcpy(spare, start, (size_t)(middle - start) * sizeof *spare);
    while (spare < spare_end)
        *start++ = middle < end && compare(spare, middle) > 0 ? *middle++ : *spare++;
}

/* `spare` has room for as many edges. */
static ALWAYS_INLINE void sort_edges(struct segment *edges, size_t count, struct segment *spare,
                                     edge_order *compare) {
    struct segment *starts[64], *end = edges;
    size_t waiting = 0;
    for (size_t runs = 1; end < edges + count; runs++) {
        starts[waiting++] = end;
        end += take_run(end, (size_t)(edges + count - end), compare);
        /* Runs are merged as the bits of their count carry, so no edge is in many merges. */
        for (size_t bits = runs; waiting > 1 && (bits % 2 == 0 || end == edges + count);
             bits /= 2) {
            waiting--;
            merge_runs(starts[waiting - 1], starts[waiting], end, spare, compare);
        }
    }
}
