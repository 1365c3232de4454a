/* Syncs a file while it is still being written or checked, so that the last fsync has little left
 * to wait for. Starting write-back is not enough, as that leaves the data in the disk's cache.
 *
 * Its thread only waits for the disk, and so is not one of those that work. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>

#include "formats/core/base.h"

/* All zeros, but for `fd`, is ready for use. */
struct syncer {
    int fd;
    pthread_t thread;
    bool has_thread;
    atomic_uint requests; /* that no sync has yet covered */
    int failure;          /* the first errno */
};

/* Has what is written by now synced, sooner or later. One thread at a time may call it. */
void syncer_request(struct syncer *syncer);

/* Waits for it to stop. False, with errno set, if a sync failed: no later one would tell. */
bool syncer_finish(struct syncer *syncer);
