#include "pipeline/ingest/ingest.h"

#include <inttypes.h>
#include <stdlib.h>

#include "formats/core/system.h"
#include "pipeline/ingest/sidecar.h"
#include "pipeline/ingest/tally.h"

/* What holds for all the inputs of a run. */
struct ingestion {
    const struct ingest_options *options;
    const struct consumer *consumer;
    struct job *job;
    struct pool pool;
    struct selection selection;
    struct srs srs, to_srs;
    struct output rejects;
    struct chunk *chunks; /* by slot */
    struct trailer *totals;

    /* The input in hand. */
    struct reader reader;
    struct tally tally;
    bool is_damaged;
};

static bool take_chunk(void *context, struct item item, bool *ended, struct error *error) {
    struct ingestion *run = context;
    struct reader *reader = &run->reader;
    struct chunk *chunk = &run->chunks[item.slot];
    if (run->is_damaged) return *ended = true;
    if (!chunk->scratch && !(chunk->scratch = calloc(1, reader->format->scratch_size)))
        return fail_memory(error);

    chunk->damage.kind = ERROR_NONE;
    chunk->length = 0;
    if (!reader->format->take(reader, chunk, ended, error)) return false;
    *ended &= item.number > 0; /* an input with no rows still has its columns */
    run->is_damaged = chunk->damage.kind;
    chunk->progress = input_progress(&reader->input);

    struct row_rules rules = reader->rules;
    if (reader->late_srid && !rules.srs_is_forced)
        rules.srs = (struct srs){reader->late_srid, reader->late_srid, "EPSG", "", ""};
    rows_start(&chunk->rows, &rules,
               reader->unit == UNIT_LINE ? buffer_span(&chunk->bytes) : (struct span){0});
    return true;
}

static bool parse_chunk(void *context, struct item item, struct error *error) {
    const struct ingestion *run = context;
    struct chunk *chunk = &run->chunks[item.slot];
    struct rows *rows = &chunk->rows;
    struct span block;
    run->reader.format->parse(&run->reader, chunk);
    if (run->reader.unit == UNIT_LINE) chunk->length = text_count_lines(chunk->records);
    if (chunk->damage.kind) {
        rows->problem = chunk->damage;
        rows->at = chunk->records.data + chunk->damage_offset;
        rows_stop(rows);
    }
    return rows->report.fatal.error.kind ||
           (block_writer_finish(&rows->block, &block, error) &&
            run->consumer->prepare(run->consumer->context, item, block, error));
}

static bool deliver_chunk(void *context, struct item item, struct error *error) {
    struct ingestion *run = context;
    const struct chunk *chunk = &run->chunks[item.slot];
    if (!tally_add(&run->tally, chunk, error)) return false;
    run->reader.position += chunk->length;
    run->totals->rows += chunk->rows.block.contents.rows;
    run->totals->rejected += chunk->rows.report.rejected;
    job_progress(run->job,
                 (struct progress){"reading", chunk->progress, run->reader.input.file_size,
                                   PROGRESS_BYTES, run->totals->rows});
    return run->consumer->accept(run->consumer->context, item, error);
}

static bool open_reader(struct ingestion *run, const char *path, struct error *error) {
    const struct ingest_options *options = run->options;
    struct reader *reader = &run->reader;
    *reader = (struct reader){.options = options, .job = run->job, .path = path};
    reader->rules = (struct row_rules){
        .form = FORM_GEOMETRY,
        .dimensions = 2,
        .selection = &run->selection,
        .skips_bad_rows = options->skips_bad_rows,
        .keeps_rejects = options->rejects != NULL,
        .srs = run->srs,
        .srs_is_forced = options->srs != NULL,
        .checks_range = true,
        .to_srs = options->to_srs ? &run->to_srs : NULL,
    };
    if (!input_open(&reader->input, path, error) || !reader_choose_format(reader, error))
        return false;
    job_detail(run->job, "%s: reading as %s", reader->input.name, reader->format->name);
    if (!options->srs && reader->format != &DATABASE_FORMAT &&
        !path_read_prj(path, &reader->pool, &reader->rules.srs, error))
        return false;
    if (!reader->format->open(reader, error)) return false;
    return !options->to_srs || reader->rules.form != FORM_BOX ||
           fail_usage(error, "--to-srs moves geometries, and '%s' has boxes", reader->input.name);
}

static void close_reader(struct ingestion *run) {
    struct reader *reader = &run->reader;
    for (size_t i = 0; i < conveyor_slots(run->job); i++) {
        struct chunk *chunk = &run->chunks[i];
        if (chunk->scratch && reader->format->release_scratch)
            reader->format->release_scratch(chunk->scratch);
        free(chunk->scratch);
        chunk->scratch = NULL;
        reprojector_release(
            &chunk->rows.reprojector); /* ids mean other systems in the next input */
    }
    if (reader->format && reader->format->close) reader->format->close(reader);
    input_close(&reader->input);
    pool_release(&reader->pool);
    tally_release(&run->tally);
}

static bool end_source(struct ingestion *run, struct error *error) {
    struct reader *reader = &run->reader;
    struct source source = {.name = path_table_name(reader->path, &reader->pool),
                            .geometry_type = reader->geometry_type ? reader->geometry_type : ""};
    if (!tally_srs(&run->tally, &reader->pool, &source.srs, error) ||
        !pool_check(&reader->pool, error))
        return false;
    tally_warn(&run->tally);
    return run->consumer->end_source(run->consumer->context, &source, error);
}

static bool ingest_file(struct ingestion *run, const char *path, struct error *error) {
    struct conveyor chunks = {
        .context = run, .take = take_chunk, .work = parse_chunk, .deliver = deliver_chunk};
    run->tally = (struct tally){.reader = &run->reader,
                                .rejects = run->options->rejects ? &run->rejects : NULL};
    bool ok = open_reader(run, path, error) && conveyor_run(&chunks, run->job, error) &&
              end_source(run, error);
    /* A wrong guess may be the cause of a failure, so it is told of then too. */
    if (run->reader.guessed_encoding)
        job_warn(run->job,
                 "%s: read as Windows-1252, as it is not UTF-8 (--encoding names another)",
                 run->reader.input.name);
    close_reader(run);
    return ok;
}

static bool find_srs(const char *name, const char *option, struct pool *pool, struct srs *srs,
                     struct error *error) {
    if (!name) return true;
    int32_t code = srs_code_named(span_of(name));
    if (code == SRS_UNDEFINED && !(strcmp(option, "--srs") == 0 && strcmp(name, "none") == 0))
        return fail_usage(error, "%s takes an EPSG code such as EPSG:3857, not '%s'", option, name);
    if (proj_srs_of_code(code, pool, srs, error)) return true;
    if (error->kind == ERROR_DATA) error->kind = ERROR_USAGE;
    return false;
}

bool ingest_check(const struct ingest_options *options, struct error *error) {
    const struct location_request *location = &options->csv.location;
    if (!location->x != !location->y) return fail_usage(error, "--x and --y go together");
    if (!!location->x + !!location->geometry + !!location->box + location->no_geometry > 1)
        return fail_usage(error,
                          "give only one of --x and --y, --geometry, --box and --no-geometry");
    return !options->rejects || options->skips_bad_rows ||
           fail_usage(error, "--rejects goes with --on-error skip");
}

static bool begin_run(struct ingestion *run, const char *const *paths, size_t count,
                      struct error *error) {
    const struct ingest_options *options = run->options;
    if (!ingest_check(options, error) ||
        !selection_parse(&run->selection, options->select, options->drop, options->types,
                         &run->pool, error) ||
        !find_srs(options->srs, "--srs", &run->pool, &run->srs, error) ||
        !find_srs(options->to_srs, "--to-srs", &run->pool, &run->to_srs, error))
        return false;
    if (options->rejects &&
        !(target_check_distinct(options->rejects, paths, count, error) &&
          output_open(&run->rejects, options->rejects, error) &&
          output_check_earlier(&run->rejects, (const char *[]){REJECTS_HEADER, NULL},
                               "is not a list of rejects; remove it, or name another file",
                               error) &&
          file_write(run->rejects.fd, SPAN(REJECTS_HEADER), options->rejects, error)))
        return false;
    run->chunks = separate_array(conveyor_slots(run->job), sizeof *run->chunks);
    return run->chunks || fail_memory(error);
}

bool ingest_files(const struct ingest_options *options, const char *const *paths, size_t count,
                  const struct consumer *consumer, struct job *job, struct trailer *totals,
                  struct error *error) {
    struct ingestion run = {.options = options, .consumer = consumer, .job = job, .totals = totals};
    bool ok = begin_run(&run, paths, count, error);
    for (size_t i = 0; ok && i < count; i++) ok = ingest_file(&run, paths[i], error);
    ok = ok && (!totals->rows || selection_check_met(&run.selection, error)) &&
         (!options->rejects || output_publish(&run.rejects, true, error));
    if (ok)
        job_detail(job, "read %" PRIu64 " rows: %" PRIu64 " written, %" PRIu64 " rejected",
                   totals->rows + totals->rejected, totals->rows, totals->rejected);

    for (size_t i = 0; run.chunks && i < conveyor_slots(job); i++) {
        buffer_release(&run.chunks[i].bytes);
        rows_release(&run.chunks[i].rows);
    }
    free(run.chunks);
    output_release(&run.rejects);
    pool_release(&run.pool);
    return ok;
}
