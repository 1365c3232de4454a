#include "pipeline/runtime/transaction.h"

#include <errno.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "pipeline/runtime/interrupt.h"

enum { STEPS_BETWEEN_CHECKS = 100000 };

/* How often to start over, when the file is replaced while its lock is waited for. */
enum { ATTEMPTS = 10 };

static int is_interrupted(void *context) {
    (void)context;
    return interrupt_noted();
}

bool fail_moving(const char *name, struct error *error) {
    error_set(error, ERROR_SYSTEM, "'%s' was replaced by another program meanwhile; run this again",
              name);
    return false;
}

struct sink *transaction_begin(const char *path, const char *name, const struct job *job,
                               struct error *error) {
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        struct sink *sink =
            sql_sink_new((struct sink_file){path, name, -1, job->lock_timeout, NULL}, error);
        if (!sink) return NULL;
        bool ok = database_run(&sink->database, error, "PRAGMA cache_size = -%d",
                               (int)(MIN(job->memory / 16, 64 * MIB) / KIB));
        if (ok && !database_has_moved(&sink->database)) {
            interrupt_defer();
            sqlite3_progress_handler(sink->database.handle, STEPS_BETWEEN_CHECKS, is_interrupted,
                                     NULL);
            return sink;
        }
        sink->methods->free(sink);
        if (!ok) return NULL;
    }
    return fail_moving(name, error), NULL;
}

bool transaction_commit(struct sink *sink, struct error *error) {
    sqlite3_progress_handler(sink->database.handle, 0, NULL, NULL);
    return interrupt_check(error) && sink->methods->finish(sink, error);
}

/* In WAL mode even an idle reader shares the log by its name, and so must be gone. */
static bool lock_out(const struct database *old, struct error *error) {
    int64_t is_wal, is_busy = 0;
    return database_integer(old, &is_wal, error,
                            "SELECT journal_mode = 'wal' FROM pragma_journal_mode") &&
           (!is_wal ||
            (database_run(old, error, "PRAGMA locking_mode = EXCLUSIVE; BEGIN IMMEDIATE; COMMIT") &&
             database_integer(old, &is_busy, error, "PRAGMA wal_checkpoint(TRUNCATE)"))) &&
           database_run(old, error, "BEGIN IMMEDIATE");
}

/* What is no database, or one that cannot be opened to write, has no writer to wait for. */
static bool is_beyond_locking(const struct database *old, const struct error *error) {
    int code = old->handle ? sqlite3_errcode(old->handle) : SQLITE_OK,
        cause = old->handle ? sqlite3_system_errno(old->handle) : errno;
    return error->kind != ERROR_SYSTEM || code == SQLITE_READONLY ||
           ((code == SQLITE_CANTOPEN || !old->handle) && (cause == EACCES || cause == ENOENT));
}

static bool lock_old(struct database *old, const struct target *target, double timeout,
                     struct error *error) {
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        struct stat status;
        if (stat(target->path, &status) != 0 || !status.st_size) return true;
        bool is_open = database_open(old, target->path, DATABASE_WRITE, timeout, error);
        old->name = target->name;
        if (!is_open || !lock_out(old, error)) return is_beyond_locking(old, error);
        if (!database_has_moved(old)) return true;
        database_close(old);
    }
    return fail_moving(target->name, error);
}

static bool remove_logs(const struct target *target, struct error *error) {
    static const char *const ENDINGS[] = {"-journal", "-wal", "-shm"};
    for (size_t i = 0; i < COUNT_OF(ENDINGS); i++) {
        char path[PATH_MAX + sizeof "-journal"];
        snprintf(path, sizeof path, "%s%s", target->path, ENDINGS[i]);
        if (access(path, F_OK) == 0 && unlink(path) != 0 && errno != ENOENT)
            return fail_errno(error, "cannot remove '%s'", path);
    }
    return true;
}

bool database_publish(struct output *output, bool replace, const struct job *job,
                      struct error *error) {
    const struct target *target = &output->target;
    struct database old = {0};
    struct stat status;
    bool is_contested = !replace && stat(target->path, &status) == 0 &&
                        status.st_size > 0; /* which output_move() refuses */
    bool ok = output_sync(output, error) &&
              (is_contested ||
               (lock_old(&old, target, job->lock_timeout, error) && remove_logs(target, error)));
    if (ok) interrupt_defer();
    ok = ok && output_move(output, replace, error);
    database_close(&old);
    return ok;
}
