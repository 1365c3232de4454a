/* The rows are read on all threads before the write lock is taken, so that it is held for less
 * long. If another program has written meanwhile, they are read again under the lock. */
#include "pipeline/index/index.h"

#include <inttypes.h>
#include <stdlib.h>

#include "pipeline/index/leaves.h"
#include "pipeline/index/refresh.h"
#include "pipeline/layouts/table.h"
#include "pipeline/runtime/interrupt.h"
#include "pipeline/runtime/transaction.h"
#include "pipeline/tree/survey.h"

struct task {
    struct entry_store entries;
    struct survey survey;
};

struct indexing {
    const struct index_options *options;
    struct job *job;
    struct catalog catalog;
    struct task *tasks; /* by layer */
};

/* Writing to a file whose pages are damaged would spread the damage, and reading it may never end.
 */
static bool check_pages(const struct database *database, struct error *error) {
    struct statement check = statement_prepare(database, "PRAGMA quick_check(1)");
    struct span lines = span_of(statement_next(&check) ? statement_text(&check, 0) : ""), heading;
    if (statement_check_complaint(&check, lines.data) && text_starts_with(lines, "***") &&
        text_next_item(&lines, '\n', &heading))
        error_set(&check.error, ERROR_DATA,
                  "%s: the file itself is damaged (%s); sqlite3's .recover may save its rows",
                  database->name, excerpt(lines).text);
    /* An index on a function or a collation that spx lacks is no damage. */
    bool cannot_tell = check.error.kind && sqlite3_errcode(database->handle) == SQLITE_ERROR;
    return statement_finish(&check, error) || cannot_tell;
}

static void forget_tasks(struct indexing *indexing) {
    for (size_t i = 0; indexing->tasks && i < indexing->catalog.layers.count; i++)
        entry_store_release(&indexing->tasks[i].entries);
    free(indexing->tasks);
    indexing->tasks = NULL;
    catalog_release(&indexing->catalog);
}

static bool check_shapes(const struct layer *layer, const struct database *database,
                         struct error *error) {
    bool is_sound = true;
    return (!layer->index.is_geopoly ||
            rtree_table_has_shadow(&layer->index, "rowid", database, &is_sound, error)) &&
           (is_sound ||
            fail_data(error, "%s: the table %s, which holds the shapes, is missing or damaged",
                      database->name, layer->table));
}

static bool read_rows(struct indexing *indexing, const struct readers *readers,
                      struct error *error) {
    struct catalog *catalog = &indexing->catalog;
    forget_tasks(indexing);
    if (!index_choose_layers(catalog, indexing->options, readers->databases, indexing->job, error))
        return false;
    if (!(indexing->tasks = calloc(catalog->layers.count, sizeof *indexing->tasks)))
        return fail_memory(error);
    for (size_t i = 0; i < catalog->layers.count; i++) {
        const struct layer *layer = &catalog->layers.items[i];
        struct task *task = &indexing->tasks[i];
        if (layer->curve.bits) continue;
        if (!entry_store_init(&task->entries, layer->index.space, indexing->job, error) ||
            !check_shapes(layer, readers->databases, error) ||
            (layer->table && !survey_rows(readers, layer, &task->entries, &task->survey, error)))
            return false;
        if (layer->index.is_geopoly && task->entries.count != task->survey.rows)
            return fail_data(error, "%s: a row of '%s' has no shape; 'spx verify' says which",
                             readers->databases->name, layer->name);
    }
    return true;
}

/* The leaves of an index alone, and auxiliary values that no table has, are all that cannot be made
 * anew. */
static bool mend_shadows(const struct layer *layer, const struct database *database,
                         const struct job *job, struct error *error) {
    const struct rtree_table *index = &layer->index;
    if (!index->sql)
        return rtree_table_drop(index->name, database, error) &&
               rtree_table_create(index, database, error);
    for (size_t i = 0; i < COUNT_OF(RTREE_SHADOWS); i++) {
        const char *suffix = RTREE_SHADOWS[i];
        bool is_sound;
        if (!rtree_table_has_shadow(index, suffix, database, &is_sound, error)) return false;
        if (is_sound) continue;
        if (!layer->table &&
            (strcmp(suffix, "node") == 0 || (strcmp(suffix, "rowid") == 0 && index->aux_count)))
            return fail_data(error,
                             "%s: the table %s_%s is missing or damaged, and there is no other to "
                             "rebuild it from",
                             database->name, index->name, suffix);
        job_detail(job, "%s_%s is missing or damaged, and is made anew", index->name, suffix);
        if (!rtree_table_renew_shadow(index, suffix, database, error)) return false;
    }
    return true;
}

static bool write_index(struct sink *sink, const struct layer *layer, struct task *task,
                        struct job *job, struct error *error) {
    const struct layout *layout = layer->layout;
    const struct database *database = &sink->database;
    struct totals totals = {.rows = task->survey.rows, .timestamp = SAME_CONTENTS};
    uint64_t digest;
    memcpy(totals.extent, task->survey.extent, sizeof totals.extent);
    if (layer->curve.bits)
        return layout->begin_edit(layer, database, error) &&
               layout->end_edit(layer, &totals, database, error);
    if ((layout->begin_edit && !layout->begin_edit(layer, database, error)) ||
        !mend_shadows(layer, database, job, error) ||
        (!layer->table &&
         !leaves_read(&layer->index, LEAVES_SALVAGED, database, &task->entries, error)) ||
        !refresh_all(sink, layer, &task->entries.source, job, &digest, error) ||
        (layout == &TABLE_LAYOUT && !table_register(layer, database, error)) ||
        (layout->end_edit && !layout->end_edit(layer, &totals, database, error)))
        return false;
    job_detail(job, "packed %" PRIu64 " entries into '%s'", task->entries.count, layer->index.name);
    entry_store_release(&task->entries);
    return refresh_statistics(database, layer, error);
}

/* SQLite changes this number for a connection when another one commits. */
static bool read_version(const struct database *database, int64_t *version, struct error *error) {
    return database_integer(database, version, error, "PRAGMA data_version");
}

bool index_database(const char *path, const struct index_options *options, struct job *job,
                    struct error *error) {
    struct indexing indexing = {.options = options, .job = job};
    struct readers readers = {0};
    int64_t before, after;
    struct sink *sink = transaction_begin(path, path, job, error);
    bool ok = sink && read_version(&sink->database, &before, error) &&
              database_run(&sink->database, error, "ROLLBACK") && interrupt_resume(error) &&
              readers_open(&readers, path, path, job, error) &&
              check_pages(readers.databases, error) && read_rows(&indexing, &readers, error);
    readers_close(&readers);
    ok = ok && database_run(&sink->database, error, "BEGIN EXCLUSIVE");
    interrupt_defer();
    ok = ok && read_version(&sink->database, &after, error) &&
         (!database_has_moved(&sink->database) || fail_moving(path, error));
    if (ok && after != before) {
        readers_borrow(&readers, &sink->database, job);
        ok = read_rows(&indexing, &readers, error);
    }

    for (size_t i = 0; ok && i < indexing.catalog.layers.count; i++)
        ok = write_index(sink, &indexing.catalog.layers.items[i], &indexing.tasks[i], job, error);
    ok = ok && transaction_commit(sink, error);
    if (sink) sink->methods->free(sink);
    forget_tasks(&indexing);
    return ok;
}
