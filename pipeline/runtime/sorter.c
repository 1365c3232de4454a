/* A record is its key, the size of its payload unless that is fixed, and the payload. */
#include "pipeline/runtime/sorter.h"

#include <stdlib.h>

#include "pipeline/runtime/conveyor.h"

#define BUCKET_BYTES (512 * KIB) /* what a bucket is meant to get */
#define BATCH_BYTES (2 * MIB)    /* the most that is sorted at once */
#define JOINED_BYTES (256 * KIB) /* buckets are joined until they have this much */
#define TRAY_BYTES (8 * KIB)
enum { MOST_BUCKETS = 512 };

struct bucket {
    LIST(struct piece) pieces;
    uint64_t bytes;
    int64_t lowest, highest;
};

/* Where a thread collects records for a bucket, until they make a piece. */
struct tray {
    struct buffer records;
    int64_t lowest, highest;
};

struct worker {
    struct tray trays[MOST_BUCKETS];
    struct spool_hand hand;
    struct buffer fetched, copies, index, spare;
};

struct batch {
    size_t first_piece, end_piece;
    uint64_t bytes;
    int64_t lowest, highest;
};

struct sorter {
    struct job *job;
    size_t payload_size;
    struct spool spool;
    pthread_mutex_t lock; /* over the buckets */
    struct worker *workers;

    /* The deal in hand. Keys outside its range go to the first or the last bucket. */
    struct bucket *buckets;
    size_t bucket_count;
    int64_t base;
    unsigned shift;

    LIST(struct piece) pieces; /* of the finished batches, in their order */
    LIST(struct batch) batches;
};

static size_t header_size(const struct sorter *sorter) {
    return sizeof(int64_t) + (sorter->payload_size == SORTER_ANY_SIZE ? sizeof(uint32_t) : 0);
}

/* Reads the record at `*at` and moves past it. */
static inline struct sorted next_record(const struct sorter *sorter, const char **at,
                                        size_t *size) {
    struct sorted record = {(int64_t)load_le64(*at), *at + header_size(sorter)};
    *size = sorter->payload_size == SORTER_ANY_SIZE ? sorted_payload(&record).size
                                                    : sorter->payload_size;
    *at = record.payload + *size;
    return record;
}

static bool begin_deal(struct sorter *sorter, struct sorter_guess guess) {
    uint64_t range =
        guess.lowest < guess.highest ? (uint64_t)guess.highest - (uint64_t)guess.lowest : 0;
    uint64_t wanted = MIN(2 * (guess.bytes / BUCKET_BYTES + 1), MOST_BUCKETS);
    for (sorter->shift = 0; range >> sorter->shift >= wanted;) sorter->shift++;
    sorter->base = guess.lowest;
    sorter->bucket_count = (range >> sorter->shift) + 1;
    sorter->buckets = calloc(sorter->bucket_count, sizeof *sorter->buckets);
    return sorter->buckets != NULL;
}

static void free_buckets(struct bucket *buckets, size_t count) {
    for (size_t i = 0; buckets && i < count; i++) free(buckets[i].pieces.items);
    free(buckets);
}

struct sorter *sorter_new(struct job *job, size_t payload_size, struct sorter_guess guess) {
    struct sorter *sorter = malloc(sizeof *sorter);
    if (!sorter) return NULL;
    *sorter = (struct sorter){
        .job = job, .payload_size = payload_size, .lock = PTHREAD_MUTEX_INITIALIZER};
    spool_init(&sorter->spool, job);
    sorter->workers = calloc(job->threads, sizeof *sorter->workers);
    if (sorter->workers && begin_deal(sorter, guess)) return sorter;
    sorter_free(sorter);
    return NULL;
}

static void release_trays(struct sorter *sorter) {
    for (size_t thread = 0; sorter->workers && thread < sorter->job->threads; thread++)
        for (size_t i = 0; i < MOST_BUCKETS; i++)
            buffer_release(&sorter->workers[thread].trays[i].records);
}

void sorter_free(struct sorter *sorter) {
    if (!sorter) return;
    release_trays(sorter);
    for (size_t thread = 0; sorter->workers && thread < sorter->job->threads; thread++) {
        struct worker *worker = &sorter->workers[thread];
        spool_hand_release(&worker->hand);
        buffer_release(&worker->fetched);
        buffer_release(&worker->copies);
        buffer_release(&worker->index);
        buffer_release(&worker->spare);
    }
    free(sorter->workers);
    free_buckets(sorter->buckets, sorter->bucket_count);
    free(sorter->pieces.items);
    free(sorter->batches.items);
    spool_release(&sorter->spool);
    free(sorter);
}

static bool empty_tray(struct sorter *sorter, struct worker *worker, size_t index,
                       struct error *error) {
    struct tray *tray = &worker->trays[index];
    struct bucket *bucket = &sorter->buckets[index];
    struct piece piece;
    if (!tray->records.size) return true;
    if (!spool_put(&sorter->spool, &worker->hand, buffer_span(&tray->records), &piece, error))
        return false;
    tray->records.size = 0;
    if (tray->records.capacity > 2 * TRAY_BYTES) buffer_release(&tray->records);

    pthread_mutex_lock(&sorter->lock);
    bucket->lowest = bucket->bytes ? MIN(bucket->lowest, tray->lowest) : tray->lowest;
    bucket->highest = bucket->bytes ? MAX(bucket->highest, tray->highest) : tray->highest;
    bucket->bytes += piece.size;
    bool ok = list_push(&bucket->pieces, piece);
    pthread_mutex_unlock(&sorter->lock);
    return ok || fail_memory(error);
}

/* Makes room for `size` more bytes, in a tray that is new or too full for them. */
static bool renew_tray(struct sorter *sorter, struct worker *worker, size_t index, size_t size,
                       struct error *error) {
    struct tray *tray = &worker->trays[index];
    if (!empty_tray(sorter, worker, index, error)) return false;
    tray->lowest = INT64_MAX;
    tray->highest = INT64_MIN;
    return buffer_reserve(&tray->records, MAX(size, TRAY_BYTES)) || fail_memory(error);
}

void *sorter_add(struct sorter *sorter, size_t thread, int64_t key, size_t size,
                 struct error *error) {
    uint64_t place =
        key > sorter->base ? ((uint64_t)key - (uint64_t)sorter->base) >> sorter->shift : 0;
    size_t index = MIN(place, sorter->bucket_count - 1), header = header_size(sorter);
    struct worker *worker = &sorter->workers[thread];
    struct tray *tray = &worker->trays[index];
    if ((!tray->records.size || tray->records.size + header + size > TRAY_BYTES) &&
        !renew_tray(sorter, worker, index, header + size, error))
        return NULL;

    char *record = tray->records.data + tray->records.size;
    /* There are too many trays for the processor to see where each is going. */
    __builtin_prefetch(tray->records.data + MIN(tray->records.size + 128, TRAY_BYTES), 1);
    tray->records.size += header + size;
    tray->lowest = MIN(tray->lowest, key);
    tray->highest = MAX(tray->highest, key);
    store_le64(record, (uint64_t)key);
    if (sorter->payload_size == SORTER_ANY_SIZE) store_le32(record + sizeof key, (uint32_t)size);
    return record + header;
}

/* Adds a piece of `bucket` to the last batch, or starts another with it. */
static bool batch_piece(struct sorter *sorter, const struct bucket *bucket, size_t index) {
    struct batch *last = &sorter->batches.items[sorter->batches.count - 1];
    if (last->bytes >= (index == 0 ? JOINED_BYTES : JOINED_BYTES + BATCH_BYTES)) {
        struct batch next = {.first_piece = last->end_piece,
                             .end_piece = last->end_piece,
                             .lowest = bucket->lowest,
                             .highest = INT64_MAX};
        last->highest = index == 0 ? bucket->lowest - 1 : bucket->lowest;
        if (!list_push(&sorter->batches, next)) return false;
        last = &sorter->batches.items[sorter->batches.count - 1];
    }
    last->end_piece++;
    last->bytes += bucket->pieces.items[index].size;
    return list_push(&sorter->pieces, bucket->pieces.items[index]);
}

struct redeal {
    struct sorter *sorter;
    const struct bucket *bucket;
};

static bool redeal_piece(void *context, struct item item, struct error *error) {
    const struct redeal *redeal = context;
    struct sorter *sorter = redeal->sorter;
    struct worker *worker = &sorter->workers[item.thread];
    struct span bytes;
    if (!spool_fetch(&sorter->spool, &worker->hand, redeal->bucket->pieces.items[item.number],
                     &worker->fetched, &bytes, error))
        return false;
    for (const char *at = bytes.data; at < span_end(bytes);) {
        size_t size;
        struct sorted record = next_record(sorter, &at, &size);
        void *payload = sorter_add(sorter, item.thread, record.key, size, error);
        if (!payload) return false;
        memcpy(payload, record.payload, size);
    }
    spool_discard(&sorter->spool, redeal->bucket->pieces.items[item.number]);
    return true;
}

static bool end_deal(struct sorter *sorter, struct error *error);

static bool batch_bucket(struct sorter *sorter, const struct bucket *bucket, struct error *error) {
    if (bucket->bytes <= BATCH_BYTES || bucket->lowest == bucket->highest) {
        for (size_t i = 0; i < bucket->pieces.count; i++)
            if (!batch_piece(sorter, bucket, i)) return fail_memory(error);
        return true;
    }
    struct redeal redeal = {sorter, bucket};
    struct conveyor pieces = {
        .context = &redeal, .count = bucket->pieces.count, .work = redeal_piece};
    if (!begin_deal(sorter, (struct sorter_guess){bucket->lowest, bucket->highest, bucket->bytes}))
        return fail_memory(error);
    return conveyor_run(&pieces, sorter->job, error) && end_deal(sorter, error);
}

static bool end_deal(struct sorter *sorter, struct error *error) {
    for (size_t thread = 0; thread < sorter->job->threads; thread++)
        for (size_t i = 0; i < sorter->bucket_count; i++)
            if (!empty_tray(sorter, &sorter->workers[thread], i, error)) return false;

    struct bucket *buckets = sorter->buckets;
    size_t count = sorter->bucket_count;
    sorter->buckets = NULL;
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) ok = batch_bucket(sorter, &buckets[i], error);
    free_buckets(buckets, count);
    return ok;
}

bool sorter_finish(struct sorter *sorter, uint64_t *batch_count, struct error *error) {
    if (!list_push(&sorter->batches, (struct batch){.lowest = INT64_MIN, .highest = INT64_MAX}))
        return fail_memory(error);
    if (!end_deal(sorter, error)) return false;
    release_trays(sorter);
    *batch_count = sorter->batches.count;
    return true;
}

/* Adds the records of a piece to the worker's index. */
static bool index_piece(const struct sorter *sorter, struct worker *worker, struct piece piece,
                        struct error *error) {
    struct span bytes;
    if (!spool_fetch(&sorter->spool, &worker->hand, piece, &worker->fetched, &bytes, error))
        return false;
    if (!piece.memory)
        bytes.data = memcpy(buffer_extend(&worker->copies, bytes.size), bytes.data, bytes.size);

    size_t most = bytes.size / header_size(sorter), count = 0, size;
    struct sorted *records = (void *)buffer_reserve(&worker->index, most * sizeof *records);
    if (!records) return fail_memory(error);
    for (const char *at = bytes.data; at < span_end(bytes);)
        records[count++] = next_record(sorter, &at, &size);
    worker->index.size += count * sizeof *records;
    return true;
}

bool sorter_load(struct sorter *sorter, size_t thread, uint64_t index, struct sorter_batch *batch,
                 struct error *error) {
    struct worker *worker = &sorter->workers[thread];
    const struct batch *planned = &sorter->batches.items[index];
    worker->index.size = worker->copies.size = 0;
    /* The index points into the copies, which therefore must not move. */
    if (!buffer_reserve(&worker->copies, planned->bytes)) return fail_memory(error);
    for (size_t i = planned->first_piece; i < planned->end_piece; i++)
        if (!index_piece(sorter, worker, sorter->pieces.items[i], error)) return false;

    struct sorted *records = (void *)worker->index.data,
                  *spare = buffer_resize(&worker->spare, worker->index.size);
    if (!spare) return fail_memory(error);
    *batch = (struct sorter_batch){records, worker->index.size / sizeof *records, planned->lowest,
                                   planned->highest};
    sort_records(records, spare, batch->count);
    return true;
}

void sorter_discard(struct sorter *sorter, uint64_t index) {
    const struct batch *batch = &sorter->batches.items[index];
    for (size_t i = batch->first_piece; i < batch->end_piece; i++)
        if (sorter->pieces.items[i].memory) spool_discard(&sorter->spool, sorter->pieces.items[i]);
}

uint64_t sorter_find(const struct sorter *sorter, int64_t key) {
    size_t low = 0, high = sorter->batches.count - 1;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (sorter->batches.items[middle].highest < key)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}
