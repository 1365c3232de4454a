#include "pipeline/ingest/tally.h"

#include <inttypes.h>
#include <stdio.h>

#include "formats/core/system.h"
#include "formats/csv/records.h"

static const char *const NOTICES[NOTICE_COUNT] = {
    [NOTICE_OPEN_RING] = "closed a ring that was open",
    [NOTICE_TOO_FEW] = "kept a line or a ring that has too few vertices to be valid",
    [NOTICE_MIXED_AXES] = "gave Z or M the value 0 where only some vertices of a geometry had one",
    [NOTICE_UNKNOWN_CRS] =
        "left the reference system undefined, as the \"crs\" has no EPSG code (--srs gives one)",
    [NOTICE_BESIDE_GEOMETRY] = "left out what a geometry's JSON has besides the geometry",
    [NOTICE_NON_FINITE] = "stored NULL for a NaN or an Infinity",
    [NOTICE_FOREIGN_MEMBER] = "left out a member of a Feature that is not among its properties",
    [NOTICE_SHORT_ROW] = "filled with NULL a row that has fewer cells than the header",
    [NOTICE_BLANK_LINE] = "passed over a blank line (\\N or NULL is a row without a geometry)",
    [NOTICE_ROUNDED] = "rounded a number that has more in it than a REAL holds, as --type has it",
    [NOTICE_COMMA_AS_MARK] =
        "took a comma that could mark thousands for a decimal mark, as --type has it",
};

/* Makes a place in the chunk in hand a place in the file. */
static struct row_place in_file(const struct tally *tally, struct row_place place) {
    if (tally->reader->unit != UNIT_KEY) place.offset += (int64_t)tally->reader->position + 1;
    return place;
}

struct place_name {
    char text[512];
};

static struct place_name name_place(const struct tally *tally, struct row_place place) {
    static const char *const JOINTS[] = {
        [UNIT_LINE] = ":", [UNIT_RECORD] = ": record ", [UNIT_KEY] = ": fid "};
    struct place_name name;
    int size = snprintf(name.text, sizeof name.text, "%.400s%s%" PRId64, tally->reader->input.name,
                        JOINTS[tally->reader->unit], place.offset);
    /* Where many features share a line, the line is little help. */
    if (place.feature > (uint64_t)place.offset)
        snprintf(name.text + size, sizeof name.text - (size_t)size, ": feature %" PRIu64,
                 place.feature);
    return name;
}

static bool complain(const struct tally *tally, const struct complaint *complaint,
                     struct error *error) {
    *error = complaint->error;
    return error->kind != ERROR_SYSTEM &&
           fail_at(error, "%s", name_place(tally, complaint->place).text);
}

static void put_reject(struct buffer *out, const char *file, int64_t line, struct span reason,
                       struct span text) {
    csv_put_cell(out, span_of(file));
    buffer_put_char(out, ',');
    buffer_put_spelling(out, spell_integer(line));
    buffer_put_char(out, ',');
    csv_put_cell(out, reason);
    buffer_put_char(out, ',');
    csv_put_cell(out, text);
    buffer_put_char(out, '\n');
}

static bool add_rejects(struct tally *tally, struct span rejects, struct error *error) {
    struct buffer *lines = &tally->reject_lines;
    for (lines->size = 0; rejects.size;) {
        struct reject reject;
        memcpy(&reject, rejects.data, sizeof reject);
        struct span reason = {rejects.data + sizeof reject, reject.reason_size},
                    text = {span_end(reason), reject.text_size};
        rejects = span_between(span_end(text), span_end(rejects));
        if (!tally->first_rejected.error.kind) {
            tally->first_rejected.place = in_file(tally, reject.place);
            error_set(&tally->first_rejected.error, ERROR_DATA, "%.*s", (int)reason.size,
                      reason.data);
        }
        if (tally->rejects)
            put_reject(lines, tally->reader->input.name, in_file(tally, reject.place).offset,
                       reason, text);
    }
    return buffer_check(lines, error) &&
           (!tally->rejects || !lines->size ||
            file_write(tally->rejects->fd, buffer_span(lines), tally->rejects->target.name, error));
}

static bool add_stated_srid(struct tally *tally, const struct chunk_report *report,
                            struct error *error) {
    struct chunk_report *total = &tally->total;
    total->presumed_wgs84 |= report->presumed_wgs84;
    if (!total->stated_srid)
        total->stated_srid = report->stated_srid,
        total->stated_at = in_file(tally, report->stated_at);
    if (!report->stated_srid || report->stated_srid == total->stated_srid) return true;
    error_set(error, ERROR_DATA, MIXED_SRIDS, report->stated_srid, total->stated_srid);
    return fail_at(error, "%s", name_place(tally, in_file(tally, report->stated_at)).text);
}

bool tally_add(struct tally *tally, const struct chunk *chunk, struct error *error) {
    const struct chunk_report *report = &chunk->rows.report;
    struct chunk_report *total = &tally->total;
    if (report->out_of_range.error.kind && !total->out_of_range.error.kind)
        total->out_of_range = (struct complaint){in_file(tally, report->out_of_range.place),
                                                 report->out_of_range.error};
    if (report->fatal.error.kind)
        return complain(
            tally, &(struct complaint){in_file(tally, report->fatal.place), report->fatal.error},
            error);

    for (size_t i = 0; i < NOTICE_COUNT; i++) {
        uint64_t before = total->notices[i].count;
        if (!before)
            total->notices[i] = (struct notice){0, in_file(tally, report->notices[i].first),
                                                report->notices[i].detail};
        total->notices[i].count = before + report->notices[i].count;
    }
    total->rejected += report->rejected;
    return add_stated_srid(tally, report, error) &&
           add_rejects(tally, buffer_span(&chunk->rows.rejects), error);
}

/* The system that the input itself gives, before its rows are heard. */
static int32_t srid_of_file(const struct reader *reader) {
    return reader->late_srid && !reader->rules.srs_is_forced ? reader->late_srid
                                                             : reader->rules.srs.id;
}

/* Rows that came before a "crs" were taken for degrees. That is harmless unless it was acted on. */
static bool check_presumption(const struct tally *tally, int32_t srid, struct error *error) {
    const struct reader *reader = tally->reader;
    const struct chunk_report *total = &tally->total;
    bool is_degrees = srid == SRS_UNSTATED || srid == SRS_WGS84,
         was_out_of_range = total->out_of_range.error.kind;
    if (is_degrees)
        return !was_out_of_range || reader->rules.skips_bad_rows ||
               complain(tally, &total->out_of_range, error);
    if (total->presumed_wgs84 &&
        (reader->rules.to_srs || (was_out_of_range && reader->rules.skips_bad_rows)))
        return fail_data(error,
                         "%s: its \"crs\" comes after features that were taken for degrees; give "
                         "it with --srs EPSG:%d",
                         reader->input.name, srid);
    return true;
}

bool tally_srs(const struct tally *tally, struct pool *pool, struct srs *srs, struct error *error) {
    const struct reader *reader = tally->reader;
    const struct chunk_report *total = &tally->total;
    int32_t srid = srid_of_file(reader);
    if (!check_presumption(tally, srid, error)) return false;
    if (reader->rules.to_srs) return *srs = *reader->rules.to_srs, true;

    if (!srid && total->presumed_wgs84) srid = SRS_WGS84;
    if (srid && total->stated_srid && srid != total->stated_srid) {
        error_set(error, ERROR_DATA, MIXED_SRIDS, total->stated_srid, srid);
        return fail_at(error, "%s", name_place(tally, total->stated_at).text);
    }
    /* A GeoPackage's system 0 is degrees of no known datum. */
    if (!srid && !reader->rules.srs.definition)
        srid = total->stated_srid      ? total->stated_srid
               : reader->is_geographic ? SRS_WGS84
                                       : SRS_UNDEFINED;
    if (srid == reader->rules.srs.id) return *srs = reader->rules.srs, true;
    if (srid == SRS_UNDEFINED && reader->late_srid)
        job_warn(reader->job, "%s: %s", reader->input.name, NOTICES[NOTICE_UNKNOWN_CRS]);
    if (proj_srs_of_code(srid, pool, srs, error)) return true;
    if (error->kind == ERROR_DATA) error_append(error, "; give the right one with --srs");
    return fail_at(error, "%s", reader->input.name);
}

void tally_warn(const struct tally *tally) {
    const struct reader *reader = tally->reader;
    const struct chunk_report *total = &tally->total;
    if (reader->foreign_member.text[0])
        job_warn(reader->job, "%s: left out a member of the collection that is not a feature: %s",
                 reader->input.name, reader->foreign_member.text);
    for (size_t i = 0; i < NOTICE_COUNT; i++) {
        const struct notice *notice = &total->notices[i];
        char more[48] = "";
        if (notice->count > 1)
            snprintf(more, sizeof more, "; %" PRIu64 " rows in all", notice->count);
        if (notice->count)
            job_warn(reader->job, "%s: %s%s%s%s", name_place(tally, notice->first).text, NOTICES[i],
                     notice->detail.text[0] ? ": " : "", notice->detail.text, more);
    }
    if (total->rejected)
        job_warn(reader->job, "skipped %" PRIu64 " bad row%s%s%s: %s", total->rejected,
                 plural(total->rejected), total->rejected == 1 ? ": " : "; the first: ",
                 name_place(tally, tally->first_rejected.place).text,
                 tally->first_rejected.error.message);
}

void tally_release(struct tally *tally) {
    buffer_release(&tally->reject_lines);
}
