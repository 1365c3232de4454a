/* Finding a dataset's key. Candidates are read from each block as it arrives, so that the rows
 * themselves need not be kept, and keys that already ascend need no sorting to be known distinct.
 */
#include <inttypes.h>

#include "pipeline/dataset/dataset.h"

static const char *const USUAL_KEYS[] = {"fid", "id"};

static bool is_candidate(const struct dataset *dataset, const struct column *column) {
    return column->ordinal <= 1 &&
           (dataset->key_name ? text_matches(column->name, dataset->key_name)
                              : text_among(column->name, "fid id"));
}

static bool read_run(const struct block *block, struct key_run *run, int64_t *keys,
                     struct error *error) {
    struct span rows = block->rows, items;
    for (; run->complete < block->contents.rows; run->complete++) {
        struct value value;
        struct spelling room;
        int64_t key;
        if (!row_take(&rows, &items) || !row_find(items, run->column, &value))
            return fail_damaged_row(error);
        if (!value_to_integer(&value, &key)) {
            run->misfit = excerpt(value_spelling(&value, &room));
            break;
        }
        run->is_ascending &= run->complete == 0 || key > run->highest;
        run->lowest = MIN(run->lowest, key);
        run->highest = MAX(run->highest, key);
        keys[run->complete] = key;
    }
    run->is_consecutive = run->is_ascending && (uint64_t)run->highest - (uint64_t)run->lowest ==
                                                   block->contents.rows - 1;
    return true;
}

bool dataset_find_runs(struct dataset *dataset, struct dataset_hand *hand,
                       const struct block *block, struct buffer *runs, struct error *error) {
    struct cursor columns = {.rest = block->columns};
    for (uint16_t i = 0; i < block->column_count; i++) {
        struct column column = block_take_column(&columns);
        if (!is_candidate(dataset, &column)) continue;

        struct key_run run = {
            .column = i, .is_ascending = true, .lowest = INT64_MAX, .highest = INT64_MIN};
        int64_t *keys = buffer_resize(&hand->keys, block->contents.rows * sizeof *keys);
        if (!keys) return fail_memory(error);
        if (!read_run(block, &run, keys, error)) return false;
        if (run.complete == block->contents.rows && !run.is_consecutive &&
            !spool_put(&dataset->spool, &hand->spool, buffer_span(&hand->keys), &run.keys, error))
            return false;
        buffer_put(runs, &run, sizeof run);
    }
    return buffer_check(runs, error);
}

static const struct key_run *run_of(const struct stored_block *block, size_t column) {
    for (size_t i = 0; i < block->run_count; i++)
        if (block->runs[i].column == column) return &block->runs[i];
    return NULL;
}

bool dataset_block_keys(const struct dataset *dataset, struct dataset_hand *hand,
                        const struct stored_block *block, const int64_t **keys,
                        struct error *error) {
    const struct key_run *run = run_of(block, dataset->key_column);
    if (run && !run->is_consecutive) {
        struct span bytes;
        if (!spool_fetch(&dataset->spool, &hand->spool, run->keys, &hand->keys, &bytes, error))
            return false;
        *keys = (const void *)bytes.data;
        return true;
    }
    int64_t first = run ? run->lowest : dataset->lowest_key + (int64_t)block->first_row;
    int64_t *numbers = buffer_resize(&hand->keys, block->row_count * sizeof *numbers);
    for (size_t i = 0; numbers && i < block->row_count; i++) numbers[i] = first + (int64_t)i;
    *keys = numbers;
    return numbers || fail_memory(error);
}

bool dataset_number_from(struct dataset *dataset, int64_t first, struct error *error) {
    if (dataset->key_column != NO_COLUMN) return true;
    dataset->keys_ascend = true;
    dataset->lowest_key = first;
    return !__builtin_add_overflow(first - 1, dataset->contents.rows, &dataset->highest_key) ||
           fail_data(error, "there are too few keys left after %" PRId64 " to number the rows",
                     first - 1);
}

/* Why a candidate is not the key. */
struct flaw {
    bool is_text; /* which is no surprise, and so gets no warning */
    struct error reason;
};

/* False if a row has no integer in the key column. */
static bool survey_runs(struct dataset *dataset, struct flaw *flaw) {
    dataset->lowest_key = INT64_MAX;
    dataset->highest_key = INT64_MIN;
    dataset->keys_ascend = true;
    for (size_t i = 0; i < dataset->blocks.count; i++) {
        const struct stored_block *block = &dataset->blocks.items[i];
        const struct key_run *run = run_of(block, dataset->key_column);
        uint64_t row = block->first_row + (run ? run->complete : 0) + 1;
        if (run && run->misfit.text[0])
            return fail_data(&flaw->reason, "has '%s' in row %" PRIu64 ", which is not an integer",
                             run->misfit.text, row);
        if (!run || run->complete < block->row_count)
            return fail_data(&flaw->reason, "has no value in row %" PRIu64, row);
        dataset->keys_ascend &= run->is_ascending && (i == 0 || run->lowest > dataset->highest_key);
        dataset->lowest_key = MIN(dataset->lowest_key, run->lowest);
        dataset->highest_key = MAX(dataset->highest_key, run->highest);
    }
    return true;
}

struct repeat_search {
    struct dataset *dataset;
    struct sorter *sorter;
};

static bool sort_keys(void *context, struct item item, struct error *error) {
    const struct repeat_search *search = context;
    const struct stored_block *block = &search->dataset->blocks.items[item.number];
    const int64_t *keys;
    if (!dataset_block_keys(search->dataset, &search->dataset->hands[item.thread], block, &keys,
                            error))
        return false;
    for (size_t i = 0; i < block->row_count; i++)
        if (!sorter_add(search->sorter, item.thread, keys[i], 0, error)) return false;
    return true;
}

/* A repeat stops the search with an ERROR_FAULT. */
static bool find_repeat(void *context, struct item item, struct error *error) {
    const struct repeat_search *search = context;
    struct sorter_batch batch;
    if (!sorter_load(search->sorter, item.thread, item.number, &batch, error)) return false;
    for (size_t i = 1; i < batch.count; i++)
        if (batch.records[i].key == batch.records[i - 1].key)
            return error_set(error, ERROR_FAULT, "has the value %" PRId64 " more than once",
                             batch.records[i].key),
                   false;
    return true;
}

static bool check_distinct(struct dataset *dataset, struct flaw *flaw, struct error *error) {
    struct sorter_guess guess = {dataset->lowest_key, dataset->highest_key,
                                 dataset->contents.rows * sizeof(int64_t)};
    struct repeat_search search = {dataset, sorter_new(dataset->job, 0, guess)};
    struct conveyor blocks = {.context = &search,
                              .count = dataset->blocks.count,
                              .work = sort_keys,
                              .activity = "checking keys"};
    struct conveyor batches = {.context = &search, .work = find_repeat};
    bool ok = (search.sorter || fail_memory(error)) && conveyor_run(&blocks, dataset->job, error) &&
              sorter_finish(search.sorter, &batches.count, error) &&
              conveyor_run(&batches, dataset->job, error);
    sorter_free(search.sorter);
    if (!ok && error->kind == ERROR_FAULT) flaw->reason = *error;
    return ok || error->kind == ERROR_FAULT;
}

/* Leaves the column as the key, or says in `flaw` why not. */
static bool try_key(struct dataset *dataset, size_t column, struct flaw *flaw,
                    struct error *error) {
    *flaw = (struct flaw){0};
    unsigned traits = dataset->columns.items[column].traits;
    flaw->is_text = !traits || traits & ~(unsigned)(TRAIT_INTEGER | TRAIT_WIDE_INTEGER);
    dataset->key_column = column;
    if (survey_runs(dataset, flaw) && !dataset->keys_ascend &&
        !check_distinct(dataset, flaw, error))
        return false;
    if (flaw->reason.kind) dataset->key_column = NO_COLUMN;
    return true;
}

/* A Feature's own id comes before a property; then the very spelling before another letter case. */
static size_t find_candidate(const struct dataset *dataset, const char *name) {
    for (unsigned ordinal = ORDINAL_OWN_ID; ordinal <= 1; ordinal++) {
        size_t found = column_set_find(&dataset->columns, span_of(name), ordinal);
        if (found != NO_COLUMN) return found;
    }
    for (size_t i = 0; i < dataset->columns.count; i++)
        if (i != dataset->absorbed_column && text_matches(dataset->columns.items[i].name, name))
            return i;
    return NO_COLUMN;
}

static bool choose_named_key(struct dataset *dataset, struct error *error) {
    size_t column = find_candidate(dataset, dataset->key_name);
    struct flaw flaw;
    if (column == NO_COLUMN)
        return !dataset->contents.rows ||
               fail_usage(error, "--id names '%s', and there is no such column", dataset->key_name);
    return try_key(dataset, column, &flaw, error) &&
           (!flaw.reason.kind ||
            fail_data(error, "the key '%s' %s; --id none numbers the rows instead",
                      dataset->key_name, flaw.reason.message));
}

bool dataset_choose_key(struct dataset *dataset, struct error *error) {
    if (dataset->key_name) return choose_named_key(dataset, error);
    struct error warning = {0};
    for (size_t i = 0; i < COUNT_OF(USUAL_KEYS) && dataset->wants_key; i++) {
        size_t column = find_candidate(dataset, USUAL_KEYS[i]);
        struct flaw flaw;
        if (column == NO_COLUMN) continue;
        if (!try_key(dataset, column, &flaw, error)) return false;
        if (!flaw.reason.kind) return true;
        if (!flaw.is_text && !warning.kind)
            error_set(&warning, ERROR_DATA, "'%s' %s", USUAL_KEYS[i], flaw.reason.message);
    }
    if (warning.kind)
        job_warn(dataset->job, "the column %s, so it is not the key: the rows are numbered instead",
                 warning.message);
    return dataset_number_from(dataset, 1, error);
}
