/* Cuts a table into ranges of rowids, for threads to share, however its rowids are spread. */
#pragma once

#include "formats/sqlite/scan.h"

struct row_ranges {
    const char *table, *key;
    int64_t next;
    bool has_ended;
    uint64_t rows;    /* in the next range */
    uint64_t width;   /* of the last one that was counted */
    unsigned trusted; /* how many more may be made that wide without counting */
};

struct row_ranges row_ranges_of(const char *table, const char *key);

/* As a conveyor's take(). The ranges follow from the rowids alone, and together cover every int64.
 */
bool row_ranges_take(struct row_ranges *ranges, const struct database *database,
                     struct row_range *range, bool *ended, struct error *error);
