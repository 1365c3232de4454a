#include "pipeline/tree/piles.h"

#include <stdlib.h>

/* Dealing makes pieces smaller, so neighbours are joined until they have this much. */
#define LOAD_BYTES (512 * KIB)

/* What one item of work carries. */
struct barrow {
    SEPARATE struct spool_hand hand;
    struct buffer entries, fetched;
    size_t first_piece, end_piece;
    uint64_t first_entry, count;
    struct piece dealt[3];
};

/* One reading of a pile, or of a source. */
struct pass {
    struct yard *yard;
    struct pile *pile;
    size_t next_piece;
    uint64_t next_entry;

    struct rtree_entries taken;

    size_t axis;
    const rtree_rank *pivots;
    struct pile *thirds;

    const struct entry_source *source;
    uint64_t one_in;
    struct buffer *sample;
};

bool yard_init(struct yard *yard, struct rtree_space space, struct job *job, struct error *error) {
    yard->space = space;
    spool_init(&yard->spool, job);
    return (yard->barrows = separate_array(conveyor_slots(job), sizeof *yard->barrows)) ||
           fail_memory(error);
}

void yard_release(struct yard *yard) {
    for (size_t i = 0; yard->barrows && i < conveyor_slots(yard->spool.job); i++) {
        spool_hand_release(&yard->barrows[i].hand);
        buffer_release(&yard->barrows[i].entries);
        buffer_release(&yard->barrows[i].fetched);
    }
    free(yard->barrows);
    spool_release(&yard->spool);
}

void pile_release(struct pile *pile) {
    free(pile->pieces.items);
    *pile = (struct pile){0};
}

bool pile_add(struct pile *pile, const struct pile *more, struct error *error) {
    for (size_t i = 0; i < more->pieces.count; i++)
        if (!list_push(&pile->pieces, more->pieces.items[i])) return fail_memory(error);
    pile->count += more->count;
    return true;
}

static bool add_piece(const struct yard *yard, struct pile *pile, struct piece piece,
                      struct error *error) {
    pile->count += piece.size / rtree_entry_size(yard->space);
    return !piece.size || list_push(&pile->pieces, piece) || fail_memory(error);
}

static struct span bytes_of(struct rtree_entries entries) {
    return (struct span){entries.data, entries.count * rtree_entry_size(entries.space)};
}

bool pile_put(struct yard *yard, struct pile *pile, struct rtree_entries entries,
              struct error *error) {
    size_t step = LOAD_BYTES / rtree_entry_size(yard->space);
    for (size_t first = 0; first < entries.count; first += step) {
        struct piece piece;
        if (!spool_put(&yard->spool, &yard->barrows->hand,
                       bytes_of(rtree_slice(entries, first, MIN(first + step, entries.count))),
                       &piece, error) ||
            !add_piece(yard, pile, piece, error))
            return false;
    }
    return true;
}

/* Room for the barrow's count of entries. It has no data if memory ran out. */
static struct rtree_entries room_in(const struct yard *yard, struct barrow *barrow) {
    return (struct rtree_entries){
        yard->space, buffer_resize(&barrow->entries, barrow->count * rtree_entry_size(yard->space)),
        barrow->count};
}

static bool copy_batch(void *context, struct item item, struct error *error) {
    const struct pass *pass = context;
    const struct entry_source *source = pass->source;
    struct barrow *barrow = &pass->yard->barrows[item.slot];
    barrow->count = source->batch_size(source->context, item.number);
    struct rtree_entries entries = room_in(pass->yard, barrow);
    return (entries.data || fail_memory(error)) &&
           source->load(source->context, item, entries, error) &&
           spool_put(&pass->yard->spool, &barrow->hand, bytes_of(entries), barrow->dealt, error);
}

static bool sample_batch(void *context, struct item item, struct error *error) {
    struct pass *pass = context;
    const struct barrow *barrow = &pass->yard->barrows[item.slot];
    size_t size = rtree_entry_size(pass->yard->space);
    uint64_t first = pass->pile->count;
    if (!add_piece(pass->yard, pass->pile, barrow->dealt[0], error)) return false;
    for (; pass->next_entry < first + barrow->count;
         pass->next_entry += 1 + mix64(~pass->next_entry) % (2 * pass->one_in - 1))
        buffer_put(pass->sample, barrow->entries.data + (pass->next_entry - first) * size, size);
    return buffer_check(pass->sample, error);
}

bool pile_gather(struct yard *yard, const struct entry_source *source, uint64_t one_in,
                 struct pile *pile, struct buffer *sample, struct error *error) {
    struct pass pass = {
        .yard = yard, .pile = pile, .source = source, .one_in = one_in, .sample = sample};
    struct conveyor batches = {.context = &pass,
                               .count = source->batch_count,
                               .work = copy_batch,
                               .deliver = sample_batch,
                               .activity = "sampling boxes"};
    return conveyor_run(&batches, yard->spool.job, error);
}

static bool choose_pieces(void *context, struct item item, bool *ended, struct error *error) {
    struct pass *pass = context;
    struct barrow *barrow = &pass->yard->barrows[item.slot];
    size_t bytes = 0;
    (void)error;
    barrow->first_piece = pass->next_piece;
    while (bytes < LOAD_BYTES && pass->next_piece < pass->pile->pieces.count)
        bytes += pass->pile->pieces.items[pass->next_piece++].size;
    barrow->end_piece = pass->next_piece;
    barrow->first_entry = pass->next_entry;
    barrow->count = bytes / rtree_entry_size(pass->yard->space);
    pass->next_entry += barrow->count;
    *ended = !bytes;
    return true;
}

static bool fetch_pieces(const struct pass *pass, struct barrow *barrow, char *out,
                         struct error *error) {
    for (size_t i = barrow->first_piece; i < barrow->end_piece; i++) {
        struct piece piece = pass->pile->pieces.items[i];
        struct span bytes;
        if (!spool_fetch(&pass->yard->spool, &barrow->hand, piece, &barrow->fetched, &bytes, error))
            return false;
        memcpy(out, bytes.data, bytes.size);
        out += bytes.size;
        spool_discard(&pass->yard->spool, piece);
    }
    return true;
}

static bool take_pieces(void *context, struct item item, struct error *error) {
    const struct pass *pass = context;
    struct barrow *barrow = &pass->yard->barrows[item.slot];
    return fetch_pieces(pass, barrow, (char *)rtree_entry_at(pass->taken, barrow->first_entry),
                        error);
}

bool pile_take(struct yard *yard, struct pile *pile, struct rtree_entries entries,
               struct error *error) {
    struct pass pass = {.yard = yard, .pile = pile, .taken = entries};
    bool ok = conveyor_run(
        &(struct conveyor){.context = &pass, .take = choose_pieces, .work = take_pieces},
        yard->spool.job, error);
    pile_release(pile);
    return ok;
}

static bool deal_pieces(void *context, struct item item, struct error *error) {
    const struct pass *pass = context;
    struct barrow *barrow = &pass->yard->barrows[item.slot];
    struct rtree_entries rest = room_in(pass->yard, barrow);
    if (!rest.data) return fail_memory(error);
    if (!fetch_pieces(pass, barrow, rest.data, error)) return false;
    for (size_t i = 0; i < 3; i++) {
        size_t count = i < 2 ? rtree_partition(rest, pass->axis, pass->pivots[i]) : rest.count;
        if (!spool_put(&pass->yard->spool, &barrow->hand, bytes_of(rtree_slice(rest, 0, count)),
                       &barrow->dealt[i], error))
            return false;
        rest = rtree_slice(rest, count, rest.count);
    }
    return true;
}

static bool pile_dealt(void *context, struct item item, struct error *error) {
    const struct pass *pass = context;
    const struct barrow *barrow = &pass->yard->barrows[item.slot];
    job_progress(pass->yard->spool.job, (struct progress){"cutting the tree", barrow->first_entry,
                                                          pass->pile->count, PROGRESS_STEPS, 0});
    for (size_t i = 0; i < 3; i++)
        if (!add_piece(pass->yard, &pass->thirds[i], barrow->dealt[i], error)) return false;
    return true;
}

bool pile_deal(struct yard *yard, struct pile *pile, size_t axis, const rtree_rank pivots[2],
               struct pile thirds[3], struct error *error) {
    struct pass pass = {
        .yard = yard, .pile = pile, .axis = axis, .pivots = pivots, .thirds = thirds};
    struct conveyor loads = {
        .context = &pass, .take = choose_pieces, .work = deal_pieces, .deliver = pile_dealt};
    bool ok = conveyor_run(&loads, yard->spool.job, error);
    pile_release(pile);
    return ok;
}
