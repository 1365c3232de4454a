#include "formats/sqlite/sink.h"

bool sink_begin(struct sink *sink, struct sink_file file, struct error *error) {
    struct database *database = &sink->database;
    if (!database_open(database, file.path, DATABASE_WRITE, file.lock_timeout, error)) return false;
    database->name = file.name;

    /* A new file that fails is thrown away, so it needs no journal; its publisher syncs it. */
    if (file.fd >= 0 &&
        !database_run(database, error,
                      "PRAGMA page_size = %d; PRAGMA auto_vacuum = NONE; PRAGMA journal_mode = OFF;"
                      "PRAGMA synchronous = OFF",
                      PAGE_SIZE))
        return false;
    /* With a lesser lock, a reader could make each later statement wait for the whole timeout. */
    return (file.fd >= 0 || database_run(database, error, "PRAGMA synchronous = EXTRA")) &&
           database_run(database, error, "BEGIN EXCLUSIVE");
}

void sink_batch_release(struct sink_batch *batch) {
    page_run_release(&batch->run);
    buffer_release(&batch->rows);
}
