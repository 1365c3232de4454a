#include "formats/core/syncer.h"

#include <errno.h>
#include <unistd.h>

static void *sync_while_requested(void *context) {
    struct syncer *syncer = context;
    unsigned covered = atomic_load(&syncer->requests);
    while (covered > 0) {
        if (fdatasync(syncer->fd) != 0 && !syncer->failure) syncer->failure = errno;
        covered = atomic_fetch_sub(&syncer->requests, covered) - covered;
    }
    return NULL;
}

static void join(struct syncer *syncer) {
    if (syncer->has_thread) pthread_join(syncer->thread, NULL);
    syncer->has_thread = false;
}

/* Where no thread can be had, all is left to the last fsync. */
void syncer_request(struct syncer *syncer) {
    if (atomic_fetch_add(&syncer->requests, 1) > 0) return;
    join(syncer);
    syncer->has_thread = pthread_create(&syncer->thread, NULL, sync_while_requested, syncer) == 0;
}

bool syncer_finish(struct syncer *syncer) {
    join(syncer);
    if (syncer->failure) errno = syncer->failure;
    return !syncer->failure;
}
