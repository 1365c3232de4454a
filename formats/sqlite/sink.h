/* A table sink takes rows in key order, and stores them in a database.
 *
 * Rows come in batches. Any thread may fill a batch; batches are then committed one
 * at a time, in order. There are two sinks, which give the same rows:
 *
 *   - the page sink writes the b-tree pages of a new file itself;
 *   - the SQL sink goes through libsqlite3 in one transaction, and so serves any database. */
#pragma once

#include "formats/core/syncer.h"
#include "formats/sqlite/database.h"
#include "formats/sqlite/pages.h"

struct sink_table {
    const char *name;
    /* For a table that already holds rows, which only the SQL sink can add to: the statement that
     * stores one, given its key and then its values. NULL for an empty table whose first column
     * is its INTEGER PRIMARY KEY, and whose others are those of the values. */
    const char *insert;
    size_t value_count;
};

/* All zeros is an empty batch, and committing one empties it. */
struct sink_batch {
    SEPARATE struct page_run run;
    struct buffer rows;
};

struct sink {
    const struct sink_methods {
        /* Makes `database` usable until the next table begins. */
        bool (*connect)(struct sink *sink, struct error *error);
        bool (*begin_table)(struct sink *sink, const struct sink_table *table, struct error *error);
        void (*put)(struct sink_batch *batch, int64_t key, const struct sql_value *values,
                    size_t count);
        bool (*commit_batch)(struct sink *sink, struct sink_batch *batch, struct error *error);
        bool (*end_table)(struct sink *sink, struct error *error);
        /* Puts everything in the file. A new file is yet to be synced. */
        bool (*finish)(struct sink *sink, struct error *error);
        /* Without finish(), this rolls an existing database back. */
        void (*free)(struct sink *sink);
    } * methods;
    struct database database;
};

/* Where a sink writes. */
struct sink_file {
    const char *path;
    const char *name; /* for messages */
    int fd;           /* of a new, empty file that nobody else knows; else -1 */
    double lock_timeout;
    struct syncer *syncer; /* of `fd`, if the file is to last; else NULL */
};

/* These return NULL on failure. */
struct sink *page_sink_new(struct sink_file file, struct error *error);
struct sink *sql_sink_new(struct sink_file file, struct error *error);

/* Opens the sink's database and begins a transaction. For the sinks' own use. */
bool sink_begin(struct sink *sink, struct sink_file file, struct error *error);

void sink_batch_release(struct sink_batch *batch);
