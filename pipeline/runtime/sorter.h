/* Sorts any number of records by an int64 key, on all threads, within the job's memory.
 *
 * Records are dealt by the high bits of their keys into buckets in a spool. A bucket that turns
 * out too big is dealt again over its own range of keys, and small neighbours are joined. That
 * leaves batches, in key order, each of which one thread can sort in its cache. Batches follow
 * from the records alone, but records with one key come in no particular order. */
#pragma once

#include "pipeline/runtime/spool.h"

/* What the caller expects. A wrong guess costs time, and nothing else. */
struct sorter_guess {
    int64_t lowest, highest;
    uint64_t bytes;
};

#define SORTER_ANY_SIZE SIZE_MAX

struct sorted {
    int64_t key;
    const char *payload; /* with SORTER_ANY_SIZE, see sorted_payload() */
};

struct sorter_batch {
    struct sorted *records;
    size_t count;
    /* These ranges of all batches together cover every int64, and overlap only in a key that has
     * more records than a batch can hold. */
    int64_t lowest, highest;
};

/* Each payload is `payload_size` bytes, a multiple of 4. NULL if memory ran out. */
struct sorter *sorter_new(struct job *job, size_t payload_size, struct sorter_guess guess);
void sorter_free(struct sorter *sorter);

/* Adds a record and returns its payload, for the caller to fill at once; or NULL. Each thread
 * gives its own number. */
void *sorter_add(struct sorter *sorter, size_t thread, int64_t key, size_t size,
                 struct error *error);

/* Ends the adding. There is then at least one batch, though it may be empty. */
bool sorter_finish(struct sorter *sorter, uint64_t *batch_count, struct error *error);

/* Sorts a batch, which lasts until this thread loads another. */
bool sorter_load(struct sorter *sorter, size_t thread, uint64_t index, struct sorter_batch *batch,
                 struct error *error);

/* Frees the memory of a batch whose records are no longer wanted. */
void sorter_discard(struct sorter *sorter, uint64_t index);

/* The first batch whose range has this key. */
uint64_t sorter_find(const struct sorter *sorter, int64_t key);

/* Payloads lie in the order they came, so one who reads them in key order asks for each in good
 * time. */
static inline void sorted_prefetch(const struct sorted *next, const struct sorted *end) {
    enum { AHEAD = 16 };
    if (end - next > AHEAD) __builtin_prefetch(next[AHEAD].payload);
}

static inline struct span sorted_payload(const struct sorted *record) {
    return (struct span){record->payload, load_le32(record->payload - sizeof(uint32_t))};
}

/* Sorts records in memory. `spare` has room for as many. */
void sort_records(struct sorted *records, struct sorted *spare, size_t count);

/* Finishes a sorter and shows all its records, on one thread. Payloads are of a fixed size and
 * start with two int64, the first of which orders those of one key; and of those that share both,
 * only one is shown. The records of a key are in memory together. `visit` sets `*stops` when it has
 * seen enough. */
typedef bool sorted_visitor(void *context, int64_t key, const void *payload, bool *stops,
                            struct error *error);
bool sorter_drain(struct sorter *sorter, size_t payload_size, sorted_visitor *visit, void *context,
                  struct error *error);

/* Sorts numbers, and moves the distinct ones to the front. Returns how many those are. */
size_t sort_distinct(int64_t *numbers, size_t count);
