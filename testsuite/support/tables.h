/* Tables of made-up rows, written through a sink and read back through libsqlite3. */
#pragma once

#include "pipeline/runtime/fill.h"
#include "testsuite/support/sql.h"

struct sample_table {
    const char *name;
    size_t row_count, value_count;
    size_t batch_count;       /* the rows are shared evenly, so that batches may be empty */
    int64_t *keys;            /* from 1 */
    struct sql_value *values; /* row by row; all NULL */
};

/* It lasts until the test ends. */
struct sample_table sample_table_new(size_t row_count, size_t value_count);

typedef struct sink *sink_maker(struct sink_file file, struct error *error);

/* Makes a new file. Each table is created after the one before it has been filled. */
void write_tables(const char *path, sink_maker *make_sink, size_t threads,
                  const struct sample_table *tables, size_t count);

/* Fills a table that exists. `insert` is as in struct sink_table. */
bool fill_table(struct sink *sink, struct sample_table table, const char *insert, size_t threads,
                struct error *error);

/* The file passes integrity_check, and a scan and a search by key both give the tables' rows. */
void assert_file_holds(const char *path, const struct sample_table *tables, size_t count);
