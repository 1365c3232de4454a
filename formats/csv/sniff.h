/* Works out from the start of a CSV file how it is laid out.
 *
 * Each delimiter is tried with each record that could be the header. The reading wins that finds
 * a location, and then the one under which most records have as many cells as the header. */
#pragma once

#include "formats/core/pool.h"
#include "formats/csv/location.h"

/* What the user said. All zeros leaves it to the file. */
struct csv_request {
    char delimiter;
    bool no_header;
    bool header_is_first; /* no titles are looked for */
    struct location_request location;
};

struct csv_dialect {
    char delimiter;
    const struct span *names; /* the pool's; a blank one, or all without a header, column_N */
    size_t count;
    size_t named_count; /* the columns after these had no names, and may be trailing delimiters */
    struct location location;
    size_t header_offset; /* where the header starts, for its line number */
    size_t data_offset;
    size_t titles;          /* the records above the header */
    bool names_are_numbers; /* and so may be a row */
};

/* The records that are looked at. A caller with fewer than this in `head` should offer more. */
enum { CSV_SNIFFED_RECORDS = 100 };

/* `head` is whole lines. On failure `header_offset` is still the place to name. */
bool csv_sniff(struct span head, const struct csv_request *request, struct pool *pool,
               struct csv_dialect *dialect, struct error *error);
