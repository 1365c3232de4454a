/* Each round halves every parcel, until they are enough to keep all threads busy to the end. */
#include "pipeline/tree/parcels.h"

#include <stdlib.h>

#include "pipeline/runtime/conveyor.h"

enum { PARCELS_FOR_A_THREAD = 16 };

struct round {
    const struct rtree_packer *packer;
    struct rtree_parcel *parcels,
        *halves; /* two for each; with no entries where nothing is left to do */
    bool is_last;
};

static bool pack_parcel(void *context, struct item item, struct error *error) {
    const struct round *round = context;
    struct rtree_parcel parcel = round->parcels[item.number],
                        *halves = &round->halves[2 * item.number];
    (void)error;
    halves[0].entries.count = halves[1].entries.count = 0;
    if (round->is_last)
        rtree_pack(round->packer, parcel);
    else
        rtree_pack_step(round->packer, parcel, halves);
    return true;
}

bool pack_on_all_threads(const struct rtree_packer *packer, struct rtree_parcel whole,
                         const struct job *job, struct error *error) {
    size_t enough = job->threads == 1 ? 1 : PARCELS_FOR_A_THREAD * job->threads;
    struct rtree_parcel *room = calloc(6 * enough, sizeof *room);
    if (!room) return fail_memory(error);
    struct round round = {packer, room, room + 2 * enough, false};
    struct conveyor parcels = {.context = &round, .count = 1, .work = pack_parcel};
    bool ok = true;
    for (room[0] = whole; ok && parcels.count;) {
        size_t halves = 2 * parcels.count;
        round.is_last = parcels.count >= enough;
        parcels.activity = round.is_last ? "packing" : NULL;
        ok = conveyor_run(&parcels, job, error);
        parcels.count = 0;
        for (size_t i = 0; ok && i < halves; i++)
            if (round.halves[i].entries.count) round.parcels[parcels.count++] = round.halves[i];
    }
    free(room);
    return ok;
}
