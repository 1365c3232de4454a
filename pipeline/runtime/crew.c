#include "pipeline/runtime/crew.h"

#include <pthread.h>

struct crew {
    pthread_mutex_t lock;
    pthread_cond_t called, returned;
    errand *shared; /* NULL between errands */
    void *context;
    uint64_t round;
    size_t seats, working;
    bool is_dismissed;
};

/* The crew that this thread belongs to. */
static _Thread_local struct crew *own;

static void serve(struct crew *crew) {
    pthread_mutex_lock(&crew->lock);
    for (uint64_t served = 0; !crew->is_dismissed;) {
        if (!crew->seats || served == crew->round) {
            pthread_cond_wait(&crew->called, &crew->lock);
            continue;
        }
        served = crew->round;
        crew->seats--, crew->working++;
        pthread_mutex_unlock(&crew->lock);
        crew->shared(crew->context);
        pthread_mutex_lock(&crew->lock);
        if (--crew->working == 0) pthread_cond_signal(&crew->returned);
    }
    pthread_mutex_unlock(&crew->lock);
}

static void dismiss(struct crew *crew) {
    pthread_mutex_lock(&crew->lock);
    crew->is_dismissed = true;
    pthread_cond_broadcast(&crew->called);
    pthread_mutex_unlock(&crew->lock);
}

void crew_lead(size_t threads, errand *lead, void *context) {
    struct crew crew = {.lock = PTHREAD_MUTEX_INITIALIZER,
                        .called = PTHREAD_COND_INITIALIZER,
                        .returned = PTHREAD_COND_INITIALIZER};
    pthread_t leader = pthread_self();
    (void)threads; /* without OpenMP */
#pragma omp parallel num_threads((int)threads)
    {
        own = &crew;
        if (pthread_equal(pthread_self(), leader)) {
            lead(context);
            dismiss(&crew);
        } else {
            serve(&crew);
        }
        own = NULL;
    }
    pthread_cond_destroy(&crew.called);
    pthread_cond_destroy(&crew.returned);
    pthread_mutex_destroy(&crew.lock);
}

struct occasion {
    size_t threads;
    errand *shared;
    void *context;
};

static void share(void *context) {
    const struct occasion *occasion = context;
    struct crew *crew = own;
    pthread_mutex_lock(&crew->lock);
    crew->shared = occasion->shared;
    crew->context = occasion->context;
    crew->seats = occasion->threads - 1;
    crew->round++;
    pthread_cond_broadcast(&crew->called);
    pthread_mutex_unlock(&crew->lock);

    occasion->shared(occasion->context);

    pthread_mutex_lock(&crew->lock);
    for (crew->seats = 0; crew->working;) pthread_cond_wait(&crew->returned, &crew->lock);
    crew->shared = NULL;
    pthread_mutex_unlock(&crew->lock);
}

void crew_share(size_t threads, errand *shared, void *context) {
    struct occasion occasion = {threads, shared, context};
    if (threads == 1 || (own && own->shared))
        shared(context);
    else if (own)
        share(&occasion);
    else
        crew_lead(threads, share, &occasion);
}
