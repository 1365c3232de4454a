#include "pipeline/query/source.h"

#include "pipeline/runtime/database_file.h"

static bool open_file(struct query_source *source, struct source_request request,
                      const struct job *job, struct error *error) {
    struct input input;
    const char *path;
    bool ok = input_open(&input, request.path, error) && database_file_expect(&input, error) &&
              database_file_of(&input, job, &source->copy, &path, error);
    const char *name = input.name;
    /* Closing it later would drop SQLite's locks on the file. */
    input_close(&input);
    return ok && (request.needs_all_threads ? readers_open_for_all : readers_open)(
                     &source->readers, path, name, job, error);
}

/* The user's own SQL may read the file's views, and what is wrong with it is wrong usage. */
static bool check_condition(const struct query_source *source, const char *condition,
                            struct error *error) {
    const struct readers *readers = &source->readers;
    for (size_t i = 0; i < readers->job.threads; i++) database_trust(&readers->databases[i]);
    struct statement trial = statement_prepare(readers->databases, "SELECT 1 FROM %s WHERE %s",
                                               source->table.from, condition);
    if (trial.error.kind == ERROR_DATA)
        error_set(&trial.error, ERROR_USAGE, "--where: %s",
                  sqlite3_errmsg(readers->databases->handle));
    else if (trial.handle && sqlite3_bind_parameter_count(trial.handle))
        error_set(&trial.error, ERROR_USAGE, "--where takes no parameters");
    return statement_finish(&trial, error);
}

bool query_source_open(struct query_source *source, struct source_request request,
                       const struct job *job, struct error *error) {
    struct catalog *catalog = &source->catalog;
    struct layer *layer;
    return open_file(source, request, job, error) &&
           catalog_read(catalog, source->readers.databases, error) &&
           catalog_choose(catalog, source->readers.databases, request.table, request.option, &layer,
                          error) &&
           feature_table_open(&source->table, layer, request.choice, source->readers.databases,
                              &catalog->pool, error) &&
           /* Bare too, as one that closes its brackets early would escape from the rest. */
           (!request.choice.where || (check_condition(source, source->table.condition, error) &&
                                      check_condition(source, request.choice.where, error)));
}

void query_source_release(struct query_source *source) {
    readers_close(&source->readers);
    catalog_release(&source->catalog);
    temporary_release(&source->copy);
}
