/* rtree_pack() on all threads, with the same result. */
#pragma once

#include "pipeline/runtime/job.h"
#include "rtree/pack.h"

bool pack_on_all_threads(const struct rtree_packer *packer, struct rtree_parcel whole,
                         const struct job *job, struct error *error);
