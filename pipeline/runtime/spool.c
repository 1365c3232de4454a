#include "pipeline/runtime/spool.h"

#include <unistd.h>

#include "formats/core/system.h"
#include "pipeline/runtime/temporary.h"

/* Slabs double from the first size to the second, so a small job stays small. */
#define FIRST_SLAB (256 * KIB)
#define LARGEST_SLAB (8 * MIB)

/* Spilled data is read back within seconds, so speed matters more than size. */
#define SPILL_LEVEL (-40)
#define SPILL_NAME "a temporary file (--temp-dir says where they go)"

/* Making a hole in a file locks it, and may wait for the disk. A smaller one is not worth that. */
#define SMALLEST_HOLE (64 * KIB)

struct slab {
    struct slab *older;
    size_t size, used; /* both count this header */
    size_t pieces;     /* that have not been discarded */
};

void spool_init(struct spool *spool, struct job *job) {
    *spool = (struct spool){.job = job, .lock = PTHREAD_MUTEX_INITIALIZER, .fd = -1};
}

void spool_release(struct spool *spool) {
    if (!spool->job) return;
    while (spool->slabs) {
        struct slab *slab = spool->slabs;
        spool->slabs = slab->older;
        large_free(slab, slab->size);
    }
    spool->job->memory_held -= spool->memory_held;
    if (spool->fd >= 0) close(spool->fd);
    spool_init(spool, spool->job);
}

void spool_hand_release(struct spool_hand *hand) {
    compressor_release(&hand->compressor);
    buffer_release(&hand->stored);
}

/* Half of the job's memory is for packing, sorting and one thread's buffers. Those of the other
 * threads come out of the spools' half. */
static uint64_t share_of_spools(const struct job *job) {
    uint64_t buffers = job->threads > 1 ? (job->threads - 1) * THREAD_BYTES : 0;
    return job->memory / 2 - MIN(buffers, job->memory / 8 * 3);
}

static bool add_slab(struct spool *spool, size_t room) {
    size_t size = spool->slabs ? MIN(2 * spool->slabs->size, LARGEST_SLAB) : FIRST_SLAB;
    size = MAX(size, sizeof(struct slab) + room);
    if (spool->job->memory_held + size > share_of_spools(spool->job)) return false;
    struct slab *slab = large_alloc(size);
    if (!slab) return false;
    *slab = (struct slab){spool->slabs, size, sizeof *slab, 0};
    spool->slabs = slab;
    spool->memory_held += size;
    spool->job->memory_held += size;
    return true;
}

static char *claim_memory(struct spool *spool, size_t size, struct slab **slab) {
    char *memory = NULL;
    size = divide_up(size, sizeof(uint64_t)) * sizeof(uint64_t);
    pthread_mutex_lock(&spool->lock);
    if ((spool->slabs && size <= spool->slabs->size - spool->slabs->used) ||
        add_slab(spool, size)) {
        memory = (char *)spool->slabs + spool->slabs->used;
        spool->slabs->used += size;
        (*slab = spool->slabs)->pieces++;
    }
    pthread_mutex_unlock(&spool->lock);
    return memory;
}

static bool spill(struct spool *spool, struct spool_hand *hand, struct span bytes,
                  struct piece *piece, struct error *error) {
    if (!compress_block(&hand->compressor, bytes, SPILL_LEVEL, &hand->stored, error)) return false;
    piece->stored_size = (uint32_t)hand->stored.size;

    pthread_mutex_lock(&spool->lock);
    bool ok = spool->fd >= 0 || temporary_open_nameless(spool->job->temp_dir, &spool->fd, error);
    piece->offset = spool->file_size;
    spool->file_size += piece->stored_size;
    pthread_mutex_unlock(&spool->lock);
    return ok &&
           file_write_at(spool->fd, buffer_span(&hand->stored), piece->offset, SPILL_NAME, error);
}

bool spool_put(struct spool *spool, struct spool_hand *hand, struct span bytes, struct piece *piece,
               struct error *error) {
    *piece = (struct piece){.size = (uint32_t)bytes.size};
    if (!bytes.size) return true;
    char *memory = claim_memory(spool, bytes.size, &piece->slab);
    if (!memory) return spill(spool, hand, bytes, piece, error);
    piece->memory = memcpy(memory, bytes.data, bytes.size);
    return true;
}

bool spool_fetch(const struct spool *spool, struct spool_hand *hand, struct piece piece,
                 struct buffer *room, struct span *bytes, struct error *error) {
    if (piece.memory || !piece.size) {
        *bytes = (struct span){piece.size ? piece.memory : "", piece.size};
        return true;
    }
    struct buffer *stored = &hand->stored;
    if (!buffer_resize(stored, piece.stored_size)) return fail_memory(error);
    if (!file_read_at(spool->fd, stored->data, stored->size, piece.offset, SPILL_NAME, error) ||
        !decompress_block(&hand->compressor, buffer_span(stored), piece.size, room, error))
        return false;
    *bytes = buffer_span(room);
    return true;
}

void spool_discard(struct spool *spool, struct piece piece) {
    if (piece.stored_size >= SMALLEST_HOLE)
        file_discard(spool->fd, piece.offset, piece.stored_size);
    if (!piece.memory) return;
    pthread_mutex_lock(&spool->lock);
    bool is_spent = --piece.slab->pieces == 0 && piece.slab != spool->slabs;
    if (is_spent) {
        struct slab **link = &spool->slabs;
        while (*link != piece.slab) link = &(*link)->older;
        *link = piece.slab->older;
        spool->memory_held -= piece.slab->size;
        spool->job->memory_held -= piece.slab->size;
    }
    pthread_mutex_unlock(&spool->lock);
    if (is_spent) large_free(piece.slab, piece.slab->size);
}
