#include "pipeline/query/walk.h"

#include <stdlib.h>

#include "pipeline/runtime/sorter.h"

/* Batches start small, as a few candidates may be large ones. */
enum { FEWEST_CANDIDATES = 4, MOST_CANDIDATES = 2048 };

struct stretch {
    SEPARATE LIST(struct row_range) ranges;
    uint64_t features;
};

struct walker {
    const struct feature_walk *walk;
    struct feature_cursor *cursors; /* by thread */
    struct stretch *stretches;      /* by slot */
    uint64_t features;

    struct row_ranges all;
    struct row_range extent; /* of their rowids, if progress is shown */

    /* Or the rows that the index has found, sorted so that the table is read front to back. */
    struct sorter *candidates;
    uint64_t found, taken;
    uint64_t batch_count, next_batch;
    struct sorter_batch batch; /* what is left of it */
    int64_t last_row;
};

static bool add_candidate(void *context, int64_t row, bool *stops, struct error *error) {
    struct walker *walker = context;
    *stops = false;
    walker->found++;
    return sorter_add(walker->candidates, 0, feature_cursor_first_row(walker->cursors, row), 0,
                      error);
}

static bool find_candidates(struct walker *walker, struct error *error) {
    const struct feature_walk *walk = walker->walk;
    return ((walker->candidates = sorter_new(&walk->readers->job, 0, (struct sorter_guess){0})) ||
            fail_memory(error)) &&
           search_rows(walk->table->layer, walk->readers->databases, &walk->windows, add_candidate,
                       walker, error) &&
           feature_cursor_check(walker->cursors, error) &&
           sorter_finish(walker->candidates, &walker->batch_count, error);
}

static bool add_row(struct stretch *stretch, int64_t row) {
    size_t count = stretch->ranges.count;
    if (!count || stretch->ranges.items[count - 1].last != row - 1)
        return list_push(&stretch->ranges, (struct row_range){row, row});
    stretch->ranges.items[count - 1].last = row;
    return true;
}

static bool take_candidates(void *context, struct item item, bool *ended, struct error *error) {
    struct walker *walker = context;
    struct stretch *stretch = &walker->stretches[item.slot];
    struct sorter_batch *batch = &walker->batch;
    uint64_t end = walker->taken + MIN(FEWEST_CANDIDATES + walker->taken / 4, MOST_CANDIDATES);
    stretch->ranges.count = 0;
    while (walker->taken < end && (batch->count || walker->next_batch < walker->batch_count)) {
        if (!batch->count) {
            if (!sorter_load(walker->candidates, 0, walker->next_batch++, batch, error))
                return false;
            continue;
        }
        int64_t row = batch->records++->key;
        batch->count--;
        if (walker->taken && row == walker->last_row) continue;
        if (!add_row(stretch, walker->last_row = row)) return fail_memory(error);
        walker->taken++;
    }
    *ended = !stretch->ranges.count;
    return true;
}

static bool take_range(void *context, struct item item, bool *ended, struct error *error) {
    struct walker *walker = context;
    struct stretch *stretch = &walker->stretches[item.slot];
    struct row_range range;
    stretch->ranges.count = 0;
    return row_ranges_take(&walker->all, &walker->walk->readers->databases[item.thread], &range,
                           ended, error) &&
           (list_push(&stretch->ranges, range) || fail_memory(error));
}

static bool visit_stretch(void *context, struct item item, struct error *error) {
    const struct walker *walker = context;
    const struct feature_walk *walk = walker->walk;
    struct stretch *stretch = &walker->stretches[item.slot];
    struct feature_cursor *cursor = &walker->cursors[item.thread];
    stretch->features = 0;
    for (size_t i = 0; i < stretch->ranges.count; i++)
        for (feature_cursor_seek(cursor, stretch->ranges.items[i]); feature_cursor_next(cursor);
             stretch->features++)
            if (!walk->visit(walk->context, item, cursor, error)) return false;
    return feature_cursor_check(cursor, error) &&
           (!walk->end_batch || walk->end_batch(walk->context, item, error));
}

static bool find_extent(struct walker *walker, struct error *error) {
    const struct database *database = walker->walk->readers->databases;
    const char *key = walker->all.key, *table = walker->all.table;
    return database_integer(database, &walker->extent.first, error,
                            "SELECT ifnull(min(t.\"%w\"), 0) FROM \"%w\" AS t", key, table) &&
           database_integer(database, &walker->extent.last, error,
                            "SELECT ifnull(max(t.\"%w\"), 0) FROM \"%w\" AS t", key, table);
}

/* Counting a whole table would take a pass of its own, so its rowids tell how far the walk is. */
static struct progress progress_after(const struct walker *walker, const struct stretch *stretch) {
    struct progress progress = {walker->walk->activity, walker->features, walker->found,
                                PROGRESS_STEPS, walker->features};
    struct row_range extent = walker->extent;
    if (extent.first < extent.last) {
        progress.done =
            (uint64_t)MIN(stretch->ranges.items->last, extent.last) - (uint64_t)extent.first;
        progress.total = (uint64_t)extent.last - (uint64_t)extent.first;
    }
    return progress;
}

static bool deliver_stretch(void *context, struct item item, struct error *error) {
    struct walker *walker = context;
    const struct feature_walk *walk = walker->walk;
    walker->features += walker->stretches[item.slot].features;
    if (walk->activity)
        job_progress(&walk->readers->job, progress_after(walker, &walker->stretches[item.slot]));
    return !walk->deliver || walk->deliver(walk->context, item, error);
}

bool feature_walk_run(const struct feature_walk *walk, struct error *error) {
    const struct job *job = &walk->readers->job;
    struct walker walker = {.walk = walk,
                            .cursors = separate_array(job->threads, sizeof *walker.cursors),
                            .stretches =
                                separate_array(conveyor_slots(job), sizeof *walker.stretches),
                            .all = row_ranges_of(walk->table->range_table, walk->table->range_key)};
    bool searches = walk->windows.count && layer_is_searchable(walk->table->layer);
    struct conveyor stretches = {.context = &walker,
                                 .take = searches ? take_candidates : take_range,
                                 .work = visit_stretch,
                                 .deliver = deliver_stretch};
    for (size_t i = 0; walker.cursors && i < job->threads; i++)
        feature_cursor_init(&walker.cursors[i], walk->table, &walk->readers->databases[i]);

    bool ok = ((walker.cursors && walker.stretches) || fail_memory(error)) &&
              (searches ? find_candidates(&walker, error)
                        : !job->on_progress || find_extent(&walker, error)) &&
              conveyor_run(&stretches, job, error);
    for (size_t i = 0; walker.cursors && i < job->threads; i++)
        feature_cursor_release(&walker.cursors[i]);
    for (size_t i = 0; walker.stretches && i < conveyor_slots(job); i++)
        free(walker.stretches[i].ranges.items);
    free(walker.cursors);
    free(walker.stretches);
    sorter_free(walker.candidates);
    return ok;
}
