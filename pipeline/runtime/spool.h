/* A store for pieces of data that are written once and read later, by any thread.
 *
 * Pieces stay in memory while the job's spools together hold under their share of its memory.
 * After that they go to a file, compressed, which has no name and so cannot be left behind. */
#pragma once

#include <pthread.h>

#include "formats/core/compression.h"
#include "pipeline/runtime/job.h"

struct spool {
    struct job *job;
    pthread_mutex_t lock;
    struct slab *slabs; /* the newest first */
    uint64_t memory_held;
    int fd;
    uint64_t file_size;
};

/* All zeros is a piece of no bytes. */
struct piece {
    const char *memory; /* NULL if it is in the file */
    union {
        struct slab *slab;
        uint64_t offset;
    };
    uint32_t size, stored_size;
};

/* What a thread needs to put and fetch pieces. All zeros is ready for use. */
struct spool_hand {
    struct compressor compressor;
    struct buffer stored;
};

void spool_init(struct spool *spool, struct job *job);

/* Drops all pieces. It may be called again, and on a spool of zeros. */
void spool_release(struct spool *spool);
void spool_hand_release(struct spool_hand *hand);

/* Stores a copy of `bytes`, which are under 4 GiB. */
bool spool_put(struct spool *spool, struct spool_hand *hand, struct span bytes, struct piece *piece,
               struct error *error);

/* Shows a piece, aligned for any integer: where it lies in memory, or else read into `room`. */
bool spool_fetch(const struct spool *spool, struct spool_hand *hand, struct piece piece,
                 struct buffer *room, struct span *bytes, struct error *error);

/* Gives back the room of a piece that will not be fetched again, unless it is a small one on disk.
 * What was just given back is also the cheapest memory for the system to hand out next. */
void spool_discard(struct spool *spool, struct piece piece);
