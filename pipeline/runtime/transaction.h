/* Changing, or replacing, a database that other programs may be using. */
#pragma once

#include "formats/sqlite/sink.h"
#include "pipeline/runtime/job.h"
#include "pipeline/runtime/output.h"

/* A SQL sink that holds the database's write lock; or NULL. Signals are deferred from then on, so
 * that one rolls the transaction back and leaves no journal. */
struct sink *transaction_begin(const char *path, const char *name, const struct job *job,
                               struct error *error);
bool transaction_commit(struct sink *sink, struct error *error);

/* False, with the error for a file that is no longer the one that was opened. */
bool fail_moving(const char *name, struct error *error);

/* output_publish() for a database. SQLite finds a journal or a WAL by its name alone, and would
 * play an old one into the new file. So the old file is first made whole, and its writers kept out.
 */
bool database_publish(struct output *output, bool replace, const struct job *job,
                      struct error *error);
