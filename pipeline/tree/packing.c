#include "pipeline/tree/packing.h"

#include <stdlib.h>

#include "formats/core/system.h"
#include "pipeline/tree/parcels.h"
#include "pipeline/tree/piles.h"

/* With fewer, two pivots from a sample would not narrow a pile down. */
enum { FEWEST_SAMPLES = 64 };

struct cutter {
    const struct packing *packing;
    struct rtree_packer packer;
    const struct job *job;
    struct yard yard;
    uint64_t room; /* how many entries may be in memory */
};

static bool allocate(struct rtree_space space, uint64_t count, struct rtree_entries *entries,
                     struct error *error) {
    *entries = (struct rtree_entries){space, large_alloc(count * rtree_entry_size(space)), count};
    return entries->data || fail_memory(error);
}

static void deallocate(struct rtree_entries entries) {
    large_free(entries.data, entries.count * rtree_entry_size(entries.space));
}

static bool pack_part(const struct cutter *cutter, struct rtree_group group,
                      struct rtree_entries entries, struct error *error) {
    const struct packing *packing = cutter->packing;
    return pack_on_all_threads(&cutter->packer, (struct rtree_parcel){group, entries}, cutter->job,
                               error) &&
           packing->take_part(packing->context, rtree_group_leaves(packing->shape, group), entries,
                              error);
}

static bool must_stay_on_disk(const struct cutter *cutter, const struct pile *pile,
                              struct rtree_entries sample) {
    return pile->count > cutter->room && sample.count >= FEWEST_SAMPLES;
}

/* A pile being parted at a rank: what is known to lie below and above it, and the rest. */
struct cut {
    size_t axis;
    struct pile low, undecided, high;
    uint64_t wanted;             /* how many of the undecided belong below */
    struct rtree_entries sample; /* of the undecided */
};

static rtree_rank select_pivot(struct rtree_entries entries, size_t axis, size_t index) {
    rtree_select(entries, axis, index);
    return rtree_rank_of(entries.space, rtree_entry_at(entries, index), axis);
}

/* Deals the undecided by two pivots that lie four standard deviations of the sample's error to
 * either side of the wanted rank (Floyd and Rivest, 1975). One pass nearly always leaves few. */
static bool narrow(struct cutter *cutter, struct cut *cut, struct error *error) {
    size_t samples = cut->sample.count, margin = (size_t)(2 * sqrt((double)samples));
    size_t place = (size_t)((double)cut->wanted / (double)cut->undecided.count * (double)samples);
    size_t bounds[] = {0, place - MIN(place, margin), MIN(place + margin, samples - 1), samples};
    rtree_rank pivots[2];
    pivots[1] = select_pivot(cut->sample, cut->axis, bounds[2]);
    pivots[0] = select_pivot(rtree_slice(cut->sample, 0, bounds[2]), cut->axis, bounds[1]);

    struct pile thirds[3] = {0};
    bool ok = pile_deal(&cutter->yard, &cut->undecided, cut->axis, pivots, thirds, error);
    size_t kept = 0;
    while (kept < 2 && cut->wanted >= thirds[kept].count) cut->wanted -= thirds[kept++].count;
    for (size_t i = 0; i < 3; i++) {
        ok = ok && pile_add(i < kept   ? &cut->low
                            : i > kept ? &cut->high
                                       : &cut->undecided,
                            &thirds[i], error);
        pile_release(&thirds[i]);
    }
    cut->sample = rtree_slice(cut->sample, bounds[kept], bounds[kept + 1]);
    return ok;
}

/* Gives the rank of the first entry above the cut. */
static bool make_cut(struct cutter *cutter, struct cut *cut, rtree_rank *pivot,
                     struct error *error) {
    struct rtree_entries rest;
    while (must_stay_on_disk(cutter, &cut->undecided, cut->sample))
        if (!narrow(cutter, cut, error)) return false;
    if (!allocate(cut->sample.space, cut->undecided.count, &rest, error)) return false;
    bool ok = pile_take(&cutter->yard, &cut->undecided, rest, error);
    if (ok) *pivot = select_pivot(rest, cut->axis, cut->wanted);
    ok = ok && pile_put(&cutter->yard, &cut->low, rtree_slice(rest, 0, cut->wanted), error) &&
         pile_put(&cutter->yard, &cut->high, rtree_slice(rest, cut->wanted, rest.count), error);
    deallocate(rest);
    return ok;
}

/* Uses the pile up. */
static bool pack_pile(struct cutter *cutter, struct rtree_group group, struct pile *pile,
                      struct rtree_entries sample, struct error *error) {
    const struct rtree_shape *shape = cutter->packing->shape;
    struct rtree_cut choice;
    if (!must_stay_on_disk(cutter, pile, sample) ||
        !rtree_choose_cut(&cutter->packer, group, sample, &choice)) {
        struct rtree_entries entries;
        bool ok = allocate(sample.space, pile->count, &entries, error) &&
                  pile_take(&cutter->yard, pile, entries, error) &&
                  pack_part(cutter, group, entries, error);
        deallocate(entries);
        return ok;
    }

    struct cut cut = {.axis = choice.axis,
                      .undecided = *pile,
                      .wanted = rtree_group_size(shape, choice.halves[0]),
                      .sample = sample};
    rtree_rank pivot = 0;
    *pile = (struct pile){0};
    bool ok = make_cut(cutter, &cut, &pivot, error);
    size_t below = rtree_partition(sample, cut.axis, pivot);
    ok = ok &&
         pack_pile(cutter, choice.halves[0], &cut.low, rtree_slice(sample, 0, below), error) &&
         pack_pile(cutter, choice.halves[1], &cut.high, rtree_slice(sample, below, sample.count),
                   error);
    pile_release(&cut.low);
    pile_release(&cut.undecided);
    pile_release(&cut.high);
    return ok;
}

static bool pack_on_disk(struct cutter *cutter, struct job *job, struct error *error) {
    const struct packing *packing = cutter->packing;
    /* The sample takes an eighth of the room, or more if a pile that just fails to fit would have
     * too little of it. */
    uint64_t one_in = MIN(divide_up(8 * packing->shape->entries, cutter->room),
                          cutter->room / FEWEST_SAMPLES / 4);
    struct pile all = {0};
    struct buffer sample = {0};
    job_detail(job, "the boxes do not fit in memory, so the top of the tree is cut on disk");
    bool ok = yard_init(&cutter->yard, packing->space, job, error) &&
              pile_gather(&cutter->yard, packing->source, one_in, &all, &sample, error) &&
              pack_pile(cutter, rtree_group_all(packing->shape), &all,
                        (struct rtree_entries){packing->space, sample.data,
                                               sample.size / rtree_entry_size(packing->space)},
                        error);
    buffer_release(&sample);
    pile_release(&all);
    yard_release(&cutter->yard);
    return ok;
}

bool packing_run(const struct packing *packing, struct job *job, struct error *error) {
    struct cutter cutter = {.packing = packing,
                            .packer = rtree_packer_of(*packing->shape, packing->space.dimensions,
                                                      packing->source->extent),
                            .job = job,
                            .room = job->memory / 4 / rtree_entry_size(packing->space)};
    if (packing->shape->entries > cutter.room) return pack_on_disk(&cutter, job, error);

    struct rtree_entries entries;
    bool ok = allocate(packing->space, packing->shape->entries, &entries, error) &&
              entry_source_load(packing->source, entries, job, error) &&
              pack_part(&cutter, rtree_group_all(packing->shape), entries, error);
    deallocate(entries);
    return ok;
}
