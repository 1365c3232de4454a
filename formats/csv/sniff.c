#include "formats/csv/sniff.h"

#include <stdlib.h>

#include "formats/core/text.h"
#include "formats/csv/records.h"
#include "formats/geometry/notation.h"

#define DELIMITERS ",;\t|"

enum { GEOMETRY_RECORDS = 20 };

/* One way to read the file. */
struct reading {
    struct csv_dialect dialect;
    bool located;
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

static void study_rows(struct sniffer *sniffer, const struct csv_record *header,
                       struct reading *reading) {
    const struct csv_dialect *dialect = &reading->dialect;
    size_t tried[LIMIT_COLUMNS + 1] = {0};
    struct csv_record row;
    memset(sniffer->has_geometry, 0, sizeof sniffer->has_geometry);
    csv_reader_start(&sniffer->rows, span_after(sniffer->head, dialect->data_offset),
                     dialect->delimiter);
    for (; reading->records < CSV_SNIFFED_RECORDS && csv_next(&sniffer->rows, &row);
         reading->records++) {
        reading->agreeing += !row.bad_quote && agrees(header, &row);
        for (size_t i = 0; i < row.count; i++)
            if (row.cells[i].size && !sniffer->has_geometry[i] && tried[i]++ < GEOMETRY_RECORDS)
                sniffer->has_geometry[i] = notation_is_geometry(row.cells[i]);
    }
}

static const struct span *copy_names(struct sniffer *sniffer, const struct csv_record *header) {
    struct span *names = pool_array(sniffer->pool, header->count, sizeof *names);
    for (size_t i = 0; names && i < header->count; i++)
        names[i] =
            sniffer->request->no_header
                ? span_of(pool_printf(sniffer->pool, "column_%zu", i + 1))
                : (struct span){pool_copy(sniffer->pool, header->cells[i]), header->cells[i].size};
    return sniffer->pool->failed ? NULL : names;
}

static struct reading try_header(struct sniffer *sniffer, const struct csv_record *header,
                                 size_t titles) {
    size_t start = (size_t)(header->text.data - sniffer->head.data);
    struct reading reading = {
        .dialect = {
            .delimiter = sniffer->header.delimiter,
            .names = copy_names(sniffer, header),
            .count = header->count,
            .header_offset = start,
            .data_offset = sniffer->request->no_header ? start : start + header->text.size,
            .titles = titles,
        }};
    study_rows(sniffer, header, &reading);
    if (!reading.dialect.names)
        (void)fail_memory(&reading.error);
    else if (header->bad_quote)
        error_set(&reading.error, ERROR_DATA, "a quote in the header is not closed");
    else if (header->count > LIMIT_COLUMNS)
        error_set(&reading.error, ERROR_DATA,
                  "there are more columns than the %d that SQLite takes", LIMIT_COLUMNS);
    else
        reading.located =
            location_find(&sniffer->request->location, reading.dialect.names, sniffer->has_geometry,
                          header->count, &reading.dialect.location, &reading.error);
    return reading;
}

static bool mostly_agrees(const struct reading *reading) {
    return 2 * reading->agreeing >= reading->records;
}

/* Positive if `a` is the likelier, and 0 if nothing tells them apart. */
static int compare_readings(const struct reading *a, const struct reading *b) {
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

/* A record with a geometry in it, or with nothing but numbers, is a row. */
static bool could_be_names(const struct csv_record *record) {
    size_t numbers = 0;
    for (size_t i = 0; i < record->count; i++) {
        if (notation_is_geometry(record->cells[i])) return false;
        numbers += record->cells[i].size &&
                   (is_digit(record->cells[i].data[0]) || record->cells[i].data[0] == '-');
    }
    return numbers < filled_cells(record);
}

/* Whether a later record is the header, and `best`'s only a title or a comment. */
static bool displaces(const struct reading *later, const struct reading *best,
                      bool best_is_comment) {
    if (later->located != best->located) return later->located;
    if (later->located && later->dialect.location.kind != LOCATION_NONE &&
        later->dialect.location.kind != LOCATION_GEOMETRY)
        return true;
    /* With no names to go by, "#id,name" is a header if the rows fit it. */
    bool best_fits = best->dialect.count > 1 && best->agreeing == best->records;
    return mostly_agrees(later) && !(best_is_comment && best_fits);
}

/* False if there is no record at all. */
static bool try_delimiter(struct sniffer *sniffer, struct span text, char delimiter,
                          struct reading *best) {
    struct csv_record record;
    csv_reader_start(&sniffer->header, text, delimiter);
    if (!csv_next(&sniffer->header, &record)) return false;
    *best = try_header(sniffer, &record, 0);
    if (sniffer->request->header_is_first || sniffer->request->no_header) return true;

    /* A title has fewer cells filled than the header has, unless it is a comment. */
    bool best_is_comment = is_comment(&record);
    size_t title_cells = best_is_comment ? 0 : filled_cells(&record);
    for (size_t titles = 1;
         csv_next(&sniffer->header, &record) && titles < 10 * CSV_SNIFFED_RECORDS; titles++) {
        if (is_comment(&record)) continue;
        if (best->located && title_cells > 1) break;
        if (filled_cells(&record) > title_cells && could_be_names(&record)) {
            struct reading later = try_header(sniffer, &record, titles);
            if ((later.located || title_cells <= 1) && displaces(&later, best, best_is_comment))
                *best = later, best_is_comment = false;
        }
        title_cells = MAX(title_cells, filled_cells(&record));
    }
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
