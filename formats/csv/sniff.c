#include "formats/csv/sniff.h"

#include <stdlib.h>

#include "formats/core/coordinate.h"
#include "formats/core/text.h"
#include "formats/csv/names.h"
#include "formats/csv/records.h"
#include "formats/geometry/notation.h"

#define DELIMITERS ",;\t|"

enum { GEOMETRY_RECORDS = 20 };

/* Each try reads the rows again, so only this many records are tried as the header. */
enum { HEADERS_TRIED = 12 };

/* Looking for names is slow, and so is not done in every long row. */
#define LONGEST_NAMES (2 * KIB)

/* One way to read the file. */
struct reading {
    struct csv_dialect dialect;
    bool located;
    bool is_broken; /* the header cannot be split */
    bool is_named;  /* a location was found by its names, and not by content alone */
    size_t records, agreeing;
    struct error error;
};

struct sniffer {
    struct span head;
    const struct csv_request *request;
    struct pool *pool;
    struct csv_reader header, rows;
    bool has_geometry[LIMIT_COLUMNS + 1];
};

static size_t filled_cells(const struct csv_record *record) {
    size_t filled = 0;
    for (size_t i = 0; i < record->count; i++) filled += record->cells[i].size != 0;
    return filled;
}

/* Trailing delimiters, in the header or in the row, make no difference. */
static bool agrees(const struct csv_record *header, const struct csv_record *row) {
    const struct csv_record *longer = row->count > header->count ? row : header;
    for (size_t i = MIN(row->count, header->count); i < longer->count; i++)
        if (longer->cells[i].size) return false;
    return true;
}

/* A column has geometries if half of its first cells are. */
static void study_rows(struct sniffer *sniffer, const struct csv_record *header,
                       struct reading *reading) {
    const struct csv_dialect *dialect = &reading->dialect;
    uint8_t tried[LIMIT_COLUMNS + 1] = {0}, geometries[LIMIT_COLUMNS + 1] = {0};
    struct csv_record row;
    csv_reader_start(&sniffer->rows, span_after(sniffer->head, dialect->data_offset),
                     dialect->delimiter);
    for (; reading->records < CSV_SNIFFED_RECORDS && csv_next(&sniffer->rows, &row);
         reading->records++) {
        reading->agreeing += !row.bad_quote && agrees(header, &row);
        for (size_t i = 0; i < row.count; i++) {
            struct span cell = row.cells[i];
            if (!cell.size || notation_is_null(cell) || tried[i] == GEOMETRY_RECORDS) continue;
            tried[i]++;
            geometries[i] += notation_is_geometry(cell);
        }
    }
    for (size_t i = 0; i < header->count; i++)
        sniffer->has_geometry[i] = geometries[i] && 2 * geometries[i] >= tried[i];
}

static bool holds_geometry(const struct csv_record *record) {
    for (size_t i = 0; i < record->count; i++)
        if (notation_is_geometry(record->cells[i])) return true;
    return false;
}

static bool is_all_numbers(const struct csv_record *record) {
    for (size_t i = 0; i < record->count; i++)
        if (record->cells[i].size && isnan(bound_of_text(record->cells[i]))) return false;
    return true;
}

static const struct span *copy_names(struct sniffer *sniffer, const struct csv_record *header) {
    struct span *names = pool_array(sniffer->pool, header->count, sizeof *names);
    for (size_t i = 0; names && i < header->count; i++)
        names[i] =
            sniffer->request->no_header || !header->cells[i].size
                ? span_of(pool_printf(sniffer->pool, "column_%zu", i + 1))
                : (struct span){pool_copy(sniffer->pool, header->cells[i]), header->cells[i].size};
    return sniffer->pool->failed ? NULL : names;
}

static size_t count_named(const struct csv_record *header) {
    size_t count = header->count;
    while (count && !header->cells[count - 1].size) count--;
    return count;
}

static bool check_header(const struct csv_record *header, struct error *error) {
    if (header->bad_quote) return fail_data(error, "a quote in the header is not closed");
    return header->count <= LIMIT_COLUMNS ||
           fail_data(error, "there are more columns than the %d that SQLite takes", LIMIT_COLUMNS);
}

static bool locate(struct sniffer *sniffer, const struct csv_record *header,
                   struct csv_dialect *dialect, struct error *error) {
    if (!dialect->names) return fail_memory(error);
    if (!sniffer->request->no_header && holds_geometry(header))
        return fail_data(error, "this line has a geometry in it, and so is a row, not the names "
                                "of columns; give --no-header");
    if (location_find(&sniffer->request->location, dialect->names, sniffer->has_geometry,
                      header->count, &dialect->location, error))
        return true;
    if (dialect->names_are_numbers)
        error_append(error, "; if those are a row, give --no-header --x column_1 --y column_2");
    return false;
}

static bool is_named(const struct csv_request *request, const struct csv_dialect *dialect) {
    const struct location *location = &dialect->location;
    if (location->kind != LOCATION_GEOMETRY) return location->kind != LOCATION_NONE;
    return request->location.geometry || name_is_geometry(dialect->names[location->columns[0]]);
}

static struct reading try_header(struct sniffer *sniffer, const struct csv_record *header,
                                 size_t titles) {
    const struct csv_request *request = sniffer->request;
    size_t start = (size_t)(header->text.data - sniffer->head.data);
    struct reading reading = {
        .dialect = {
            .delimiter = sniffer->header.delimiter,
            .names = copy_names(sniffer, header),
            .count = header->count,
            .named_count = request->no_header ? header->count : count_named(header),
            .header_offset = start,
            .data_offset = request->no_header ? start : start + header->text.size,
            .titles = titles,
            .names_are_numbers = !request->no_header && is_all_numbers(header),
        }};
    study_rows(sniffer, header, &reading);
    reading.is_broken = !check_header(header, &reading.error);
    reading.located =
        !reading.is_broken && locate(sniffer, header, &reading.dialect, &reading.error);
    reading.is_named = reading.located && is_named(request, &reading.dialect);
    return reading;
}

static bool mostly_agrees(const struct reading *reading) {
    return 2 * reading->agreeing >= reading->records;
}

/* Any file can be read as one column, by a delimiter that it lacks. That proves nothing. */
static bool is_undivided(const struct reading *reading) {
    return !reading->is_broken && reading->dialect.count == 1 &&
           reading->dialect.location.kind == LOCATION_NONE;
}

/* Positive if `a` is the likelier, and 0 if nothing tells them apart. */
static int compare_readings(const struct reading *a, const struct reading *b) {
    if (is_undivided(a) != is_undivided(b)) return is_undivided(b) - is_undivided(a);
    if (a->located != b->located) return a->located - b->located;
    if (mostly_agrees(a) != mostly_agrees(b)) return mostly_agrees(a) - mostly_agrees(b);
    if ((a->dialect.count > 1) != (b->dialect.count > 1)) return a->dialect.count > 1 ? 1 : -1;
    size_t a_share = a->agreeing * b->records, b_share = b->agreeing * a->records;
    if (a_share != b_share) return a_share > b_share ? 1 : -1;
    if (a->dialect.titles != b->dialect.titles)
        return a->dialect.titles < b->dialect.titles ? 1 : -1;
    return (a->dialect.count > b->dialect.count) - (a->dialect.count < b->dialect.count);
}

static bool is_comment(const struct csv_record *record) {
    return text_starts_with(record->text, "#") || text_starts_with(record->text, "\"#") ||
           text_starts_with(record->text, "//");
}

/* What lies above the record in hand. */
struct preamble {
    size_t cells;     /* the most that a record has filled */
    size_t lines;     /* of text, but for the first: each may be a row */
    bool has_comment; /* as the header of the best reading */
};

/* A title starts in the first column. ",name" is a header, as R and pandas write one. */
static size_t title_cells(const struct csv_record *record) {
    return filled_cells(record) + (record->count && !record->cells[0].size);
}

/* Whether any of the first rows has a coordinate where `reading` looks for one. */
static bool finds_coordinate(struct sniffer *sniffer, const struct csv_dialect *dialect) {
    size_t column = dialect->location.columns[0];
    struct csv_record row;
    if (dialect->location.kind == LOCATION_GEOMETRY) return sniffer->has_geometry[column];
    csv_reader_start(&sniffer->rows, span_after(sniffer->head, dialect->data_offset),
                     dialect->delimiter);
    for (size_t i = 0; i < CSV_SNIFFED_RECORDS && csv_next(&sniffer->rows, &row); i++)
        if (column < row.count && !isnan(bound_of_text(row.cells[column]))) return true;
    return false;
}

/* Whether a later record is the header, and `best`'s only a title or a comment. */
static bool displaces(const struct reading *later, const struct reading *best,
                      struct preamble above) {
    if (later->is_named || best->is_named) return later->is_named;
    if (later->located != best->located) return later->located;
    if (above.cells > 1) return false;

    /* With no names to go by, "#id,name" is a header if the rows fit it; and what is left out must
     * not be more than the table that is found. */
    bool best_fits = best->dialect.count > 1 && best->agreeing == best->records;
    return mostly_agrees(later) && later->agreeing > above.lines &&
           !(above.has_comment && best_fits);
}

static bool names_location(const struct location_request *request,
                           const struct csv_record *record) {
    const char *asked = request->x ? request->x : request->geometry;
    struct named_location found;
    for (size_t i = 0; i < record->count; i++)
        if (asked ? text_matches(record->cells[i], asked) : name_is_geometry(record->cells[i]))
            return true;
    return !asked && names_find_locations(record->cells, record->count, &found, 1) > 0;
}

/* A header has more cells filled than the titles above it, unless its names give it away. */
static bool could_be_header(const struct csv_request *request, const struct csv_record *record,
                            size_t titles, struct preamble above) {
    bool may_search = titles < CSV_SNIFFED_RECORDS && record->text.size < LONGEST_NAMES;
    return (filled_cells(record) > above.cells ||
            (may_search && names_location(&request->location, record))) &&
           !is_all_numbers(record) && !holds_geometry(record);
}

static bool try_later_header(struct sniffer *sniffer, const struct csv_record *record,
                             size_t titles, struct preamble above, struct reading *best) {
    struct reading later = try_header(sniffer, record, titles);
    if (filled_cells(record) <= above.cells &&
        (best->is_named || !later.is_named || !finds_coordinate(sniffer, &later.dialect)))
        return false;
    if (!displaces(&later, best, above)) return false;
    *best = later;
    return true;
}

/* The records after `first` are next in the header's reader. */
static void look_below_titles(struct sniffer *sniffer, const struct csv_record *first,
                              struct reading *best) {
    struct preamble above = {is_comment(first) ? 0 : title_cells(first), 0, is_comment(first)};
    struct csv_record record;
    for (size_t titles = 1, tries = 0; tries < HEADERS_TRIED && csv_next(&sniffer->header, &record);
         titles++) {
        if (is_comment(&record)) continue;
        if (best->is_named && above.cells > 1) break;
        if (could_be_header(sniffer->request, &record, titles, above)) {
            tries++;
            if (try_later_header(sniffer, &record, titles, above, best)) above.has_comment = false;
        }
        above.cells = MAX(above.cells, title_cells(&record));
        above.lines++;
    }
}

/* False if there is no record at all. */
static bool try_delimiter(struct sniffer *sniffer, struct span text, char delimiter,
                          struct reading *best) {
    struct csv_record record;
    csv_reader_start(&sniffer->header, text, delimiter);
    if (!csv_next(&sniffer->header, &record)) return false;
    *best = try_header(sniffer, &record, 0);
    if (!sniffer->request->header_is_first && !sniffer->request->no_header)
        look_below_titles(sniffer, &record, best);
    return true;
}

/* Spreadsheets take a first line "sep=;" to name the delimiter. */
static struct span take_sep_line(struct span text, char *delimiter) {
    size_t quoted = text_starts_with(text, "\""), size = strlen("sep=;") + 2 * quoted;
    if (text.size < size || !text_starts_with(span_after(text, quoted), "sep=")) return text;
    char named = text.data[quoted + strlen("sep=")];
    while (size < text.size && text.data[size] == named) size++;
    if (!csv_is_delimiter(named) || (size < text.size && !is_line_end(text.data[size])))
        return text;
    if (!*delimiter) *delimiter = named;
    return span_after(text, size);
}

static const char *delimiter_name(char delimiter) {
    return delimiter == ','    ? "commas"
           : delimiter == ';'  ? "semicolons"
           : delimiter == '\t' ? "tabs"
                               : "bars";
}

static bool choose_reading(struct sniffer *sniffer, struct csv_dialect *dialect,
                           struct error *error) {
    char given[] = {sniffer->request->delimiter, '\0'}, rival = '\0';
    struct span text = take_sep_line(sniffer->head, given);
    struct reading best = {0}, other;
    for (const char *delimiter = given[0] ? given : DELIMITERS; *delimiter; delimiter++) {
        if (!try_delimiter(sniffer, text, *delimiter, &other)) continue;
        int order = best.dialect.delimiter ? compare_readings(&other, &best) : 1;
        if (order > 0) best = other, rival = '\0';
        if (order == 0 && other.located && other.dialect.count > 1) rival = *delimiter;
    }
    *dialect = best.dialect;
    if (sniffer->header.failed || sniffer->rows.failed || sniffer->pool->failed)
        return fail_memory(error);
    if (!dialect->delimiter) return fail_data(error, "there is no header, and no row");
    if (rival)
        return fail_data(error, "%s and %s divide the lines equally well; choose with --delimiter",
                         delimiter_name(dialect->delimiter), delimiter_name(rival));
    if (!best.located) *error = best.error;
    return best.located;
}

bool csv_sniff(struct span head, const struct csv_request *request, struct pool *pool,
               struct csv_dialect *dialect, struct error *error) {
    struct sniffer *sniffer = calloc(1, sizeof *sniffer);
    *dialect = (struct csv_dialect){0};
    if (!sniffer) return fail_memory(error);
    sniffer->head = head;
    sniffer->request = request;
    sniffer->pool = pool;
    bool ok = choose_reading(sniffer, dialect, error);
    csv_reader_release(&sniffer->header);
    csv_reader_release(&sniffer->rows);
    free(sniffer);
    return ok;
}
