#include "pipeline/ingest/rows.h"

#include "rtree/entry.h"

/* Degrees that went through a float32, or a projection and back, overshoot by up to this. */
#define DEGREES_NOISE 2e-5

/* Room that a row's bytes need in SQLite beyond their size in a block: a header, and a number
 * spelled out, for each column. */
#define ROW_OVERHEAD (40 * (size_t)LIMIT_COLUMNS)

void rows_start(struct rows *rows, const struct row_rules *rules, struct span text) {
    rows->rules = *rules;
    rows->report = (struct chunk_report){0};
    rows->rejects.size = 0;
    rows->place = (struct row_place){0};
    rows->at = text.data;
    rows->uncounted = text;
    rows->is_binary = false;
    block_writer_start(&rows->block, rules->form, rules->dimensions);
}

void rows_release(struct rows *rows) {
    block_writer_release(&rows->block);
    buffer_release(&rows->geometry.wkb);
    reprojector_release(&rows->reprojector);
    buffer_release(&rows->rejects);
}

/* Lines are counted only for the rows that are spoken of, and each line once. */
static struct row_place place_of(struct rows *rows, const char *at) {
    const char *counted = rows->uncounted.data, *end = span_end(rows->uncounted);
    if (!counted) return rows->place;
    if (at < counted)
        return (struct row_place){rows->place.offset -
                                      (int64_t)text_count_lines(span_between(at, counted)),
                                  rows->place.feature};
    if (at > counted && at < end && at[-1] == '\r' && *at == '\n') at--;
    rows->place.offset += (int64_t)text_count_lines(span_between(counted, at));
    rows->uncounted = span_between(at, end);
    return rows->place;
}

bool rows_stop(struct rows *rows) {
    if (!rows->report.fatal.error.kind)
        rows->report.fatal = (struct complaint){place_of(rows, rows->at), rows->problem};
    return false;
}

bool rows_reject(struct rows *rows) {
    block_cancel_row(&rows->block);
    if (rows->problem.kind != ERROR_DATA || rows->report.fatal.error.kind) return rows_stop(rows);
    if (!rows->rules.skips_bad_rows) {
        bool names_an_option =
            strstr(rows->problem.message, " --") || strstr(rows->problem.message, "(--");
        if (!names_an_option) error_append(&rows->problem, " (--on-error skip leaves it out)");
        return rows_stop(rows);
    }
    if (rows->report.rejected++ && !rows->rules.keeps_rejects) return true;

    struct span text = rows->is_binary ? rows->text : text_trim(rows->text);
    struct reject reject = {place_of(rows, rows->at), strlen(rows->problem.message),
                            text.size * (rows->is_binary ? 2 : 1)};
    buffer_put(&rows->rejects, &reject, sizeof reject);
    buffer_put_string(&rows->rejects, rows->problem.message);
    if (rows->is_binary)
        hex_encode(text, &rows->rejects);
    else
        buffer_put_span(&rows->rejects, text);
    return buffer_check(&rows->rejects, &rows->problem) || rows_stop(rows);
}

void rows_notice(struct rows *rows, enum notice_kind kind, struct span detail) {
    struct notice *notice = &rows->report.notices[kind];
    if (notice->count++ == 0)
        *notice = (struct notice){1, place_of(rows, rows->text.data), excerpt(detail)};
}

bool rows_add_column(struct rows *rows, struct column column, size_t *index) {
    enum column_type type;
    *index = NO_COLUMN;
    if (!selection_apply(rows->rules.selection, &column, &type)) {
        if (!column.bounds) return true;
        error_set(&rows->problem, ERROR_USAGE,
                  "'%s' is a bound of the box, and cannot be dropped; see --index-only",
                  excerpt(column.name).text);
        return rows_stop(rows);
    }
    if (!block_add_column(&rows->block, column, &rows->problem)) return rows_stop(rows);
    *index = rows->block.columns.count - 1;
    rows->types[*index] = (uint8_t)type;
    return true;
}

bool rows_put_converted(struct rows *rows, size_t column, struct value value) {
    struct spelling room;
    struct value converted = value;
    if (value.kind == VALUE_NULL) return true;
    if (!value_convert(&converted, rows->types[column], &room))
        return fail_data(&rows->problem, "'%s' in column '%s' is not %s, as --type has it",
                         excerpt(value_spelling(&value, &room)).text,
                         excerpt(rows->block.columns.items[column].name).text,
                         COLUMN_TYPE_NAMES[rows->types[column]]);
    if (rows->types[column] == TYPE_REAL) {
        if (!value_survives_real(&value)) rows->notices |= 1U << NOTICE_ROUNDED;
        if (value.trait == TRAIT_COMMA_THOUSANDS) rows->notices |= 1U << NOTICE_COMMA_AS_MARK;
    }
    block_put_value(&rows->block, column, &converted);
    return true;
}

/* Longitudes go to 360, as data of the Pacific and of climate has them. */
static bool within(const double range[2], double limit) {
    return range[0] >= -limit - DEGREES_NOISE && range[1] <= limit + DEGREES_NOISE;
}

static bool fail_range(struct rows *rows, const double box[4]) {
    bool is_latitude = within(box + MIN_X, 360);
    const double *range = box + (is_latitude ? MIN_Y : MIN_X);
    error_set(&rows->problem, ERROR_DATA, "%s %s is out of range; ",
              is_latitude ? "latitude" : "longitude",
              spell_double(-range[0] > range[1] ? range[0] : range[1]).text);
    const char *x = rows->rules.x_name, *y = rows->rules.y_name;
    if (!within(box + MIN_X, 90) || !within(box + MIN_Y, 360))
        error_append(&rows->problem, "if these are not degrees, name their system with --srs");
    else if (x)
        error_append(&rows->problem, "are '%s' and '%s' swapped? (--x %s --y %s)", y, x, y, x);
    else
        error_append(&rows->problem, "are longitude and latitude swapped? If these are not "
                                     "degrees, name their system with --srs");
    return false;
}

/* Sets `*is_in_doubt` for a row that is out of range unless a "crs" follows. */
static bool check_range(struct rows *rows, const double box[4], bool *is_in_doubt) {
    if (!rows->rules.checks_range || (within(box + MIN_X, 360) && within(box + MIN_Y, 90)))
        return true;
    *is_in_doubt = rows->rules.srs_may_follow && rows->rules.srs.id == SRS_UNSTATED;
    bool is_first = *is_in_doubt && !rows->report.out_of_range.error.kind;
    if (is_first || !*is_in_doubt || rows->rules.skips_bad_rows) fail_range(rows, box);
    if (is_first)
        rows->report.out_of_range = (struct complaint){place_of(rows, rows->at), rows->problem};
    return *is_in_doubt && !rows->rules.skips_bad_rows;
}

static bool note_stated_srid(struct rows *rows, int32_t srid) {
    struct chunk_report *report = &rows->report;
    if (!report->stated_srid)
        report->stated_srid = srid, report->stated_at = place_of(rows, rows->at);
    if (report->stated_srid == srid) return true;
    error_set(&rows->problem, ERROR_DATA, MIXED_SRIDS, srid, report->stated_srid);
    return rows_stop(rows);
}

static bool move_geometry(struct rows *rows, int32_t stated, int32_t srid) {
    const struct row_rules *rules = &rows->rules;
    struct srs own = {
        .id = srid, .code = srid, .organization = "EPSG", .name = "", .definition = ""};
    const struct srs *from = stated || !rules->srs.id ? &own : &rules->srs;
    if (srid <= 0)
        return fail_usage(
            &rows->problem,
            "--to-srs needs to know the input's reference system; give it with --srs");
    if (srs_equals(from, rules->to_srs) ||
        reproject(&rows->reprojector, &rows->geometry, from, rules->to_srs, &rows->problem))
        return true;
    if (rows->problem.kind != ERROR_USAGE || rules->srs_is_forced) return false;

    /* The input named the system. It is fatal, as asking PROJ again for each row would be slow. */
    rows->problem.kind = ERROR_DATA;
    error_append(&rows->problem, "; give the right one with --srs");
    return rows_stop(rows);
}

/* The system of a row that states none. */
static int32_t presumed_srid(struct rows *rows, bool is_geographic) {
    if (rows->rules.srs.id || !is_geographic) return rows->rules.srs.id;
    rows->report.presumed_wgs84 = true;
    return SRS_WGS84;
}

static bool locate_geometry(struct rows *rows, bool is_geographic) {
    const struct row_rules *rules = &rows->rules;
    struct geometry_builder *geometry = &rows->geometry;
    int32_t stated = rules->srs_is_forced ? SRS_UNSTATED : geometry->srid;
    int32_t srid = stated ? stated : presumed_srid(rows, is_geographic);
    bool is_in_doubt = false;
    if (stated == SRS_UNDEFINED) geometry->oddities |= ODDITY_UNKNOWN_CRS;
    if (stated && !rules->to_srs && !note_stated_srid(rows, stated)) return false;
    if (box_is_empty(geometry->summary.box)) return true;
    if (srid == SRS_WGS84 && !stated && !check_range(rows, geometry->summary.box, &is_in_doubt))
        return false;
    return !rules->to_srs || is_in_doubt || move_geometry(rows, stated, srid);
}

static bool check_size(struct rows *rows, size_t geometry_size) {
    size_t size = rows->block.bytes.size - rows->block.row_start + geometry_size;
    return size <= LIMIT_ROW_BYTES - ROW_OVERHEAD ||
           fail_data(&rows->problem, "the row would take %zu bytes, which is over SQLite's limit",
                     size);
}

static ALWAYS_INLINE void end_row(struct rows *rows, size_t dimensions, const double *box) {
    float rounded[BOX_MAX_BOUNDS];
    for (enum notice_kind kind = 0; rows->notices >> kind; kind++)
        if (rows->notices >> kind & 1) rows_notice(rows, kind, SPAN(""));
    for (size_t i = 0; box && i < 2 * dimensions; i += 2) {
        rounded[i] = rtree_round_down(box[i]);
        rounded[i + 1] = rtree_round_up(box[i + 1]);
    }
    block_end_row(&rows->block, dimensions, box, rounded);
}

bool rows_end_geometry(struct rows *rows, bool is_geographic) {
    struct geometry_builder *geometry = &rows->geometry;
    if (!buffer_check(&geometry->wkb, &rows->problem)) return false;
    if (!geometry->wkb.size) return rows_end_box(rows, NULL, false);
    if (!locate_geometry(rows, is_geographic) || !check_size(rows, geometry->wkb.size))
        return false;

    rows->notices |= geometry->oddities;
    block_put_geometry(&rows->block, buffer_span(&geometry->wkb), &geometry->summary);
    end_row(rows, 2, box_is_empty(geometry->summary.box) ? NULL : geometry->summary.box);
    return true;
}

bool rows_end_box(struct rows *rows, const double *box, bool is_geographic) {
    size_t dimensions = rows->rules.dimensions;
    bool is_in_doubt;
    if (box && dimensions >= 2 && presumed_srid(rows, is_geographic) == SRS_WGS84 &&
        !check_range(rows, box, &is_in_doubt))
        return false;
    if (!check_size(rows, 0)) return false;
    if (dimensions == 2)
        end_row(rows, 2, box);
    else
        end_row(rows, dimensions, box);
    return true;
}
