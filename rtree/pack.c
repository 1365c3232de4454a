#include "rtree/pack.h"

#include "rtree/select.h"
#include "rtree/tile.h"

/* A smaller group is not worth a task of its own. */
enum { TASK_ENTRIES = 16384 };

static void pack_group(const struct rtree_packer *packer, struct rtree_group group,
                       struct rtree_entries entries) {
    for (struct rtree_cut cut; rtree_choose_cut(packer, group, entries, &cut);) {
        if (cut.boxes_are_small && rtree_is_plane(entries.space) &&
            entries.count <= TILED_ENTRIES) {
            rtree_tile(packer, group, entries);
            return;
        }
        size_t count = rtree_group_size(&packer->shape, cut.halves[0]);
        rtree_select(entries, cut.axis, count);
        struct rtree_group low_group = cut.halves[0];
        struct rtree_entries low = rtree_slice(entries, 0, count);
        if (count < TASK_ENTRIES) {
            pack_group(packer, low_group, low);
        } else {
#pragma omp task firstprivate(low_group, low)
            pack_group(packer, low_group, low);
        }
        group = cut.halves[1];
        entries = rtree_slice(entries, count, entries.count);
    }
}

void rtree_pack(const struct rtree_packer *packer, struct rtree_group group,
                struct rtree_entries entries) {
#pragma omp parallel num_threads((int)packer->threads) if (entries.count > TASK_ENTRIES)
#pragma omp single
    pack_group(packer, group, entries);
}
