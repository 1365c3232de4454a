#include "pipeline/tree/entries.h"

#include <inttypes.h>
#include <stdlib.h>

#include "formats/core/spell.h"

uint64_t entry_source_count(const struct entry_source *source) {
    uint64_t count = 0;
    for (uint64_t i = 0; i < source->batch_count; i++)
        count += source->batch_size(source->context, i);
    return count;
}

struct loader {
    const struct entry_source *source;
    struct rtree_entries entries;
    size_t *starts; /* of each batch, and then the end */
};

static bool load_batch(void *context, struct item item, struct error *error) {
    const struct loader *loader = context;
    const size_t *start = &loader->starts[item.number];
    return loader->source->load(loader->source->context, item,
                                rtree_slice(loader->entries, start[0], start[1]), error);
}

bool entry_source_load(const struct entry_source *source, struct rtree_entries entries,
                       const struct job *job, struct error *error) {
    struct loader loader = {source, entries, calloc(source->batch_count + 1, sizeof(size_t))};
    struct conveyor batches = {.context = &loader,
                               .count = source->batch_count,
                               .work = load_batch,
                               .activity = "packing"};
    if (!loader.starts) return fail_memory(error);
    for (uint64_t i = 0; i < source->batch_count; i++)
        loader.starts[i + 1] = loader.starts[i] + source->batch_size(source->context, i);
    bool ok = conveyor_run(&batches, job, error);
    free(loader.starts);
    return ok;
}

struct entry_tray {
    SEPARATE struct buffer entries;
    struct piece piece;
    double extent[BOX_MAX_BOUNDS];
    int64_t lowest_key, highest_key;
};

struct store_hand {
    SEPARATE struct spool_hand spool;
    struct buffer fetched;
};

static size_t batch_size(void *context, uint64_t batch) {
    const struct entry_store *store = context;
    return store->batches.items[batch].piece.size / rtree_entry_size(store->space);
}

static bool load(void *context, struct item item, struct rtree_entries entries,
                 struct error *error) {
    struct entry_store *store = context;
    const struct stored_entries *batch = &store->batches.items[item.number];
    struct store_hand *hand = &store->hands[item.thread];
    struct span bytes;
    if (!spool_fetch(&store->spool, &hand->spool, batch->piece, &hand->fetched, &bytes, error))
        return false;
    memcpy(entries.data, bytes.data, bytes.size);
    spool_discard(&store->spool, batch->piece);
    for (size_t i = 0; store->numbers_entries && i < entries.count; i++)
        rtree_entry_at(entries, i)->key = (int64_t)(batch->first + i + 1);
    return true;
}

static void clear_tray(struct entry_tray *tray) {
    tray->entries.size = 0;
    tray->lowest_key = INT64_MAX;
    tray->highest_key = INT64_MIN;
    box_clear(LIMIT_DIMENSIONS, tray->extent);
}

bool entry_store_init(struct entry_store *store, struct rtree_space space, struct job *job,
                      struct error *error) {
    *store = (struct entry_store){
        .source = {store, 0, batch_size, load, .lowest_key = INT64_MAX, .highest_key = INT64_MIN},
        .space = space,
        .trays = separate_array(conveyor_slots(job), sizeof *store->trays),
        .hands = separate_array(job->threads, sizeof *store->hands)};
    box_clear(LIMIT_DIMENSIONS, store->source.extent);
    spool_init(&store->spool, job);
    for (size_t i = 0; store->trays && i < conveyor_slots(job); i++) clear_tray(&store->trays[i]);
    return (store->trays && store->hands) || fail_memory(error);
}

void entry_store_release(struct entry_store *store) {
    for (size_t i = 0; store->trays && i < conveyor_slots(store->spool.job); i++)
        buffer_release(&store->trays[i].entries);
    for (size_t i = 0; store->hands && i < store->spool.job->threads; i++) {
        spool_hand_release(&store->hands[i].spool);
        buffer_release(&store->hands[i].fetched);
    }
    spool_release(&store->spool);
    free(store->trays);
    free(store->hands);
    free(store->batches.items);
    *store = (struct entry_store){0};
}

bool entry_store_add(struct entry_store *store, struct item item, int64_t key, const double *box,
                     struct error *error) {
    struct entry_tray *tray = &store->trays[item.slot];
    struct rtree_entry *entry = buffer_extend(&tray->entries, rtree_entry_size(store->space));
    if (!entry) return fail_memory(error);
    entry->key = key;
    tray->lowest_key = MIN(tray->lowest_key, key);
    tray->highest_key = MAX(tray->highest_key, key);
    box_extend(store->space.dimensions, tray->extent, box);
    return rtree_box_around(store->space, box, entry->box) ||
           fail_beyond_int32(error, key, store->space, box);
}

bool entry_store_seal(struct entry_store *store, struct item item, struct error *error) {
    struct entry_tray *tray = &store->trays[item.slot];
    return spool_put(&store->spool, &store->hands[item.thread].spool, buffer_span(&tray->entries),
                     &tray->piece, error);
}

bool entry_store_hand_in(struct entry_store *store, struct item item, struct error *error) {
    struct entry_tray *tray = &store->trays[item.slot];
    struct entry_source *source = &store->source;
    if (!list_push(&store->batches, (struct stored_entries){tray->piece, store->count}))
        return fail_memory(error);
    store->count += batch_size(store, source->batch_count++);
    box_extend(store->space.dimensions, source->extent, tray->extent);
    source->lowest_key = store->numbers_entries ? 1 : MIN(source->lowest_key, tray->lowest_key);
    source->highest_key = store->numbers_entries ? (int64_t)store->count
                                                 : MAX(source->highest_key, tray->highest_key);
    clear_tray(tray);
    return true;
}

bool fail_beyond_int32(struct error *error, int64_t key, struct rtree_space space,
                       const double *box) {
    return fail_data(error,
                     "id %" PRId64 ": its box, %s, is out of the range of an int32 index; without "
                     "--int32 the index holds any number",
                     key, box_text(space.dimensions, box).text);
}
