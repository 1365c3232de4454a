/* One state of a database, open for reading on each thread. */
#pragma once

#include "formats/sqlite/database.h"
#include "pipeline/runtime/job.h"

/* All zeros is safe to close. */
struct readers {
    struct database *databases; /* by thread */
    struct job job;             /* the caller's, with as many threads as there are connections */
    bool is_borrowed;
};

/* `name` is for messages. A database in WAL mode gets one connection: only that is sure to see
 * one state of it while others write. */
bool readers_open(struct readers *readers, const char *path, const char *name,
                  const struct job *job, struct error *error);

/* The same, but even a small file gets a connection for each thread. */
bool readers_open_for_all(struct readers *readers, const char *path, const char *name,
                          const struct job *job, struct error *error);

/* Closes all but the first `count`. */
void readers_limit(struct readers *readers, size_t count);

/* Reads through a connection that is already open, and so sees what it has not yet committed. */
void readers_borrow(struct readers *readers, struct database *database, const struct job *job);

void readers_close(struct readers *readers);
