#include "pipeline/layouts/ranges.h"

/* Ranges start small, as a table of few rows may have large ones. */
enum { FEWEST_ROWS = 8, MOST_ROWS = 4096 };

/* Counting is one thread's work, so where rowids are dense it is done for one range in many. */
enum { DENSE_GAP = 4, TRUSTED_RANGES = 31 };

struct row_ranges row_ranges_of(const char *table, const char *key) {
    return (struct row_ranges){.table = table, .key = key, .next = INT64_MIN, .rows = FEWEST_ROWS};
}

static bool count_off(struct row_ranges *ranges, const struct database *database,
                      struct row_range *range, struct error *error) {
    struct statement last = statement_prepare(
        database,
        "SELECT t.\"%w\" FROM \"%w\" AS t WHERE t.\"%w\" >= ? ORDER BY 1 LIMIT 1 OFFSET %d",
        ranges->key, ranges->table, ranges->key, (int)ranges->rows - 1);
    statement_bind(&last, 1, sql_integer(range->first));
    if (statement_next(&last)) range->last = MAX(statement_integer(&last, 0), range->first);
    ranges->width = (uint64_t)range->last - (uint64_t)range->first;
    if (ranges->rows == MOST_ROWS && ranges->width < DENSE_GAP * ranges->rows)
        ranges->trusted = TRUSTED_RANGES;
    ranges->rows = MIN(ranges->rows + ranges->rows / 4, MOST_ROWS);
    return statement_finish(&last, error);
}

bool row_ranges_take(struct row_ranges *ranges, const struct database *database,
                     struct row_range *range, bool *ended, struct error *error) {
    *range = (struct row_range){ranges->next, INT64_MAX};
    if ((*ended = ranges->has_ended)) return true;
    if (ranges->trusted) {
        ranges->trusted--;
        if (__builtin_add_overflow(range->first, ranges->width, &range->last))
            range->last = INT64_MAX;
    } else if (!count_off(ranges, database, range, error)) {
        return false;
    }
    ranges->has_ended = __builtin_add_overflow(range->last, 1, &ranges->next);
    return true;
}
