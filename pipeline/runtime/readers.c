#include "pipeline/runtime/readers.h"

#include <stdlib.h>
#include <sys/stat.h>

/* Tables are read once through, so a larger cache would hold nothing that is wanted again. */
enum { CACHE_KIB = 1024 };

/* A smaller file is read sooner than more connections are opened. */
#define SHARED_FROM_BYTES ((off_t)MIB)

/* The first read takes a shared lock, which keeps writers out until the connection closes. */
static bool open_reader(struct database *database, const char *path, const char *name,
                        const struct job *job, struct error *error) {
    if (!database_open(database, path, DATABASE_READ, job->lock_timeout, error)) return false;
    database->name = name;
    return database_run(database, error,
                        "PRAGMA cache_size = -%d; BEGIN; SELECT count(*) FROM sqlite_master",
                        CACHE_KIB);
}

void readers_limit(struct readers *readers, size_t count) {
    while (readers->job.threads > count)
        database_close(&readers->databases[--readers->job.threads]);
}

static bool open_readers(struct readers *readers, const char *path, const char *name,
                         off_t shared_from, const struct job *job, struct error *error) {
    struct database *databases = calloc(job->threads, sizeof *databases);
    *readers = (struct readers){databases, *job, false};
    readers->job.threads = databases != NULL;
    if (!databases) return fail_memory(error);

    int64_t is_wal;
    struct stat status;
    if (!open_reader(databases, path, name, job, error) ||
        !database_integer(databases, &is_wal, error,
                          "SELECT journal_mode = 'wal' FROM pragma_journal_mode"))
        return false;
    if (is_wal || stat(path, &status) != 0 || status.st_size < shared_from) return true;

    /* A writer that is waiting for the first lock refuses any more. One reader is enough then. */
    struct error refusal;
    bool all_opened = true;
    while (all_opened && readers->job.threads < job->threads)
        all_opened =
            open_reader(&databases[readers->job.threads++], path, name, &(struct job){0}, &refusal);
    if (!all_opened || database_has_moved(databases)) readers_limit(readers, 1);
    return true;
}

bool readers_open(struct readers *readers, const char *path, const char *name,
                  const struct job *job, struct error *error) {
    return open_readers(readers, path, name, SHARED_FROM_BYTES, job, error);
}

bool readers_open_for_all(struct readers *readers, const char *path, const char *name,
                          const struct job *job, struct error *error) {
    return open_readers(readers, path, name, 0, job, error);
}

void readers_borrow(struct readers *readers, struct database *database, const struct job *job) {
    *readers = (struct readers){database, *job, true};
    readers->job.threads = 1;
}

void readers_close(struct readers *readers) {
    if (!readers->is_borrowed) {
        readers_limit(readers, 0);
        free(readers->databases);
    }
    readers->databases = NULL;
    readers->job.threads = 0;
}
