#include "rtree/pack.h"

#include "rtree/select.h"
#include "rtree/tile.h"

bool rtree_pack_step(const struct rtree_packer *packer, struct rtree_parcel parcel,
                     struct rtree_parcel halves[2]) {
    struct rtree_entries entries = parcel.entries;
    struct rtree_cut cut;
    if (!rtree_choose_cut(packer, parcel.group, entries, &cut)) return false;
    if (cut.boxes_are_small && rtree_is_plane(entries.space) && entries.count <= TILED_ENTRIES)
        return rtree_tile(packer, parcel.group, entries), false;

    size_t count = rtree_group_size(&packer->shape, cut.halves[0]);
    rtree_select(entries, cut.axis, count);
    halves[0] = (struct rtree_parcel){cut.halves[0], rtree_slice(entries, 0, count)};
    halves[1] = (struct rtree_parcel){cut.halves[1], rtree_slice(entries, count, entries.count)};
    return true;
}

void rtree_pack(const struct rtree_packer *packer, struct rtree_parcel parcel) {
    for (struct rtree_parcel halves[2]; rtree_pack_step(packer, parcel, halves); parcel = halves[1])
        rtree_pack(packer, halves[0]);
}
