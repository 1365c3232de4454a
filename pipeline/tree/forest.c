#include "pipeline/tree/forest.h"

#include <stdlib.h>

#include "pipeline/tree/survey.h"
#include "pipeline/tree/writer.h"

static const struct rtree_table MAKESHIFT = {.name = "makeshift",
                                             .space = {.dimensions = 2},
                                             .key = "id",
                                             .bounds = {"minx", "maxx", "miny", "maxy"}};

static bool write_makeshift(const struct temporary *file, struct readers *readers,
                            const struct layer *layer, struct error *error) {
    struct entry_store entries = {0};
    struct survey survey = {.passes_unreadable = true};
    uint64_t digest;
    struct sink *sink = page_sink_new(
        (struct sink_file){file->path, "a temporary index", file->fd, 0, NULL}, error);
    if (!sink) return false;
    job_detail(&readers->job, "'%s' has no R*Tree, so a temporary one is built", layer->name);
    bool ok = entry_store_init(&entries, MAKESHIFT.space, &readers->job, error) &&
              survey_rows(readers, layer, &entries, &survey, error) &&
              rtree_table_create(&MAKESHIFT, &sink->database, error) &&
              tree_write(sink, (struct tree_order){.index = &MAKESHIFT, .entries = &entries.source},
                         &readers->job, &digest, error) &&
              sink->methods->finish(sink, error);
    sink->methods->free(sink);
    entry_store_release(&entries);
    return ok;
}

static bool open_makeshift(struct forest *forest, struct readers *readers,
                           const struct layer *layer, struct error *error) {
    if (!(forest->databases = calloc(forest->count, sizeof *forest->databases)))
        return fail_memory(error);
    bool ok = temporary_create(&forest->file, readers->job.temp_dir, "index", 0600, error) &&
              write_makeshift(&forest->file, readers, layer, error);
    for (size_t i = 0; ok && i < forest->count; i++)
        ok = database_open(&forest->databases[i], forest->file.path, DATABASE_READ, 0, error) &&
             database_run(&forest->databases[i], error, "BEGIN");
    return ok;
}

bool forest_open(struct forest *forest, struct readers *readers, const struct layer *layer,
                 struct error *error) {
    *forest = (struct forest){.trees = separate_array(readers->job.threads, sizeof *forest->trees)};
    if (!forest->trees) return fail_memory(error);
    forest->count = readers->job.threads;
    bool has_own = layer->index.name != NULL,
         ok = has_own || open_makeshift(forest, readers, layer, error);
    for (size_t i = 0; ok && i < forest->count; i++)
        ok = stored_tree_init(&forest->trees[i], has_own ? &layer->index : &MAKESHIFT,
                              has_own ? &readers->databases[i] : &forest->databases[i], error);
    return ok;
}

void forest_release(struct forest *forest) {
    for (size_t i = 0; i < forest->count; i++) {
        stored_tree_release(&forest->trees[i]);
        if (forest->databases) database_close(&forest->databases[i]);
    }
    free(forest->trees);
    free(forest->databases);
    temporary_release(&forest->file);
}
