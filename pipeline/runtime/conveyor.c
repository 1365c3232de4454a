#include "pipeline/runtime/conveyor.h"

#include <pthread.h>
#include <stdlib.h>

#include "pipeline/runtime/crew.h"
#include "pipeline/runtime/interrupt.h"

struct slot {
    enum { FREE, BUSY, READY } state;
    struct item item;
    struct error error;
};

struct line {
    const struct conveyor *conveyor;
    const struct job *job;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    struct slot *slots;
    size_t slot_count, thread_count;
    uint64_t taken, delivered;
    bool taking, delivering, ended;
    struct error *failure; /* a slot's; once it is set, all stops */
};

size_t conveyor_slots(const struct job *job) {
    return job->threads == 1 ? 1 : job->threads + MAX(job->threads / 2, 2);
}

static struct slot *next_to_deliver(const struct line *line) {
    for (size_t i = 0; i < line->slot_count && !line->delivering; i++)
        if (line->slots[i].state == READY && line->slots[i].item.number == line->delivered)
            return &line->slots[i];
    return NULL;
}

static struct slot *next_to_fill(const struct line *line) {
    for (size_t i = 0; i < line->slot_count && !line->taking && !line->ended; i++)
        if (line->slots[i].state == FREE) return &line->slots[i];
    return NULL;
}

/* This and the next are entered and left with the lock held. */
static void deliver(struct line *line, struct slot *slot) {
    const struct conveyor *conveyor = line->conveyor;
    line->delivering = true;
    pthread_mutex_unlock(&line->lock);
    bool ok = !slot->error.kind && (!conveyor->deliver ||
                                    conveyor->deliver(conveyor->context, slot->item, &slot->error));
    if (conveyor->activity)
        job_progress(line->job, (struct progress){conveyor->activity, slot->item.number + 1,
                                                  conveyor->count, PROGRESS_STEPS, 0});
    pthread_mutex_lock(&line->lock);
    if (!ok) line->failure = &slot->error;
    line->delivering = false;
    line->delivered++;
    slot->state = FREE;
    pthread_cond_broadcast(&line->changed);
}

static void take_and_work(struct line *line, struct slot *slot, size_t thread) {
    const struct conveyor *conveyor = line->conveyor;
    struct item item = {line->taken, (size_t)(slot - line->slots), thread, line};
    bool ok = true, ended = !conveyor->take && item.number == conveyor->count;
    slot->state = BUSY;
    slot->item = item;
    if (conveyor->take) {
        line->taking = true;
        pthread_mutex_unlock(&line->lock);
        ok = conveyor->take(conveyor->context, item, &ended, &slot->error);
        pthread_mutex_lock(&line->lock);
        line->taking = false;
    }
    line->ended |= ended || !ok;
    pthread_cond_broadcast(&line->changed);
    if (ok && ended) return;

    line->taken++;
    pthread_mutex_unlock(&line->lock);
    ok = ok && interrupt_check(&slot->error) &&
         conveyor->work(conveyor->context, item, &slot->error);
    pthread_mutex_lock(&line->lock);
    if (ok) slot->error.kind = ERROR_NONE;
    line->ended |= !ok;
    slot->state = READY;
}

static void run_thread(void *context) {
    struct line *line = context;
    pthread_mutex_lock(&line->lock);
    size_t thread = line->thread_count++;
    while (!line->failure && !(line->ended && !line->taking && line->delivered == line->taken)) {
        struct slot *slot;
        if ((slot = next_to_deliver(line)))
            deliver(line, slot);
        else if ((slot = next_to_fill(line)))
            take_and_work(line, slot, thread);
        else
            pthread_cond_wait(&line->changed, &line->lock);
    }
    pthread_mutex_unlock(&line->lock);
}

bool conveyor_await_turn(struct item item, struct error *error) {
    struct line *line = item.line;
    pthread_mutex_lock(&line->lock);
    while (!line->failure && line->delivered != item.number)
        pthread_cond_wait(&line->changed, &line->lock);
    bool ok = !line->failure;
    if (!ok) *error = *line->failure;
    pthread_mutex_unlock(&line->lock);
    return ok;
}

bool conveyor_run(const struct conveyor *conveyor, const struct job *job, struct error *error) {
    struct line line = {
        .conveyor = conveyor,
        .job = job,
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .changed = PTHREAD_COND_INITIALIZER,
        .slot_count = conveyor_slots(job),
        .slots = calloc(conveyor_slots(job), sizeof(struct slot)),
    };
    if (!line.slots) return fail_memory(error);

    crew_share(conveyor->take || conveyor->count > 1 ? job->threads : 1, run_thread, &line);
    if (line.failure) *error = *line.failure;
    pthread_cond_destroy(&line.changed);
    pthread_mutex_destroy(&line.lock);
    free(line.slots);
    return !line.failure;
}
