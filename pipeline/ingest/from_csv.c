/* CSV: a point in two or three columns, a box in two for each dimension, or a geometry in one. */
#include "formats/core/coordinate.h"
#include "formats/csv/records.h"
#include "pipeline/ingest/reader.h"

#define SNIFFED_BYTES (64 * KIB)

/* How far down a header is looked for. */
#define TITLES_BYTES (4 * MIB)

struct csv_file {
    struct csv_dialect dialect;
    struct column *columns;
    size_t named_count; /* the columns after these have no names, and may be trailing delimiters */
    size_t least_cells; /* a row must reach the last column of its location */
    size_t geometry_column;
    char other_mark;
    bool is_location[LIMIT_COLUMNS];
};

struct csv_scratch {
    struct csv_reader records;
    struct buffer blob;
    size_t indexes[LIMIT_COLUMNS]; /* in the block, of the first `added` columns */
    size_t added;
    double numbers[LIMIT_COLUMNS]; /* the cells that hold a bound, if they are plain numbers */
};

/* Peeks at whole records: `size` bytes of them, or more if it takes more to judge the file by. */
static bool peek_head(struct reader *reader, size_t size, struct span *head, struct error *error) {
    char delimiter = reader->options->csv.delimiter ? reader->options->csv.delimiter : ',';
    for (;; size *= 4) {
        if (!input_peek(&reader->input, size, head, error)) return false;
        if (head->size < size) return true;
        head->size = csv_whole_records(*head, delimiter);
        uint64_t lines = text_count_lines(*head);
        if (lines > CSV_SNIFFED_RECORDS || (lines >= 3 && size >= 4 * MIB) ||
            size >= LIMIT_RECORD_BYTES / 2)
            break;
    }
    return head->size ||
           fail_data(error, "%s: the first line never ends; is this CSV?", reader->input.name);
}

static bool describe_columns(struct reader *reader, struct csv_file *file, struct error *error) {
    const struct csv_dialect *dialect = &file->dialect;
    const struct location *location = &dialect->location;
    if (!(file->columns = pool_array(&reader->pool, dialect->count, sizeof *file->columns)))
        return fail_memory(error);
    for (size_t i = 0; i < dialect->count; i++) {
        struct span name = dialect->names[i];
        if (utf8_prefix(name) < name.size)
            return fail_data(error, "the name '%s' is not UTF-8; name the encoding with --encoding",
                             excerpt(name).text);
        file->columns[i] = (struct column){.name = name, .ordinal = 1};
        for (size_t before = 0; before < i; before++)
            file->columns[i].ordinal += span_equals(name, dialect->names[before]);
    }
    for (size_t i = 0; i < location->count; i++) {
        file->is_location[location->columns[i]] = true;
        file->least_cells = MAX(file->least_cells, location->columns[i] + 1);
        if (location->kind == LOCATION_BOX)
            file->columns[location->columns[i]].bounds |= (uint16_t)(1U << i);
    }
    file->named_count = MAX(dialect->named_count, file->least_cells);
    file->geometry_column = location->kind == LOCATION_GEOMETRY ? location->columns[0] : NO_COLUMN;
    file->other_mark = dialect->delimiter == ',' ? '.' : ',';
    return true;
}

static void set_rules(struct reader *reader, const struct csv_dialect *dialect) {
    const struct location *location = &dialect->location;
    struct row_rules *rules = &reader->rules;
    rules->form = location->kind == LOCATION_NONE  ? FORM_PLAIN
                  : location->kind == LOCATION_BOX ? FORM_BOX
                                                   : FORM_GEOMETRY;
    rules->dimensions = rules->form == FORM_BOX        ? location->count / 2
                        : rules->form == FORM_GEOMETRY ? 2
                                                       : 0;
    reader->is_geographic = location->geographic;
    if (location->kind != LOCATION_POINT) return;
    rules->x_name =
        pool_copy(&reader->pool, span_of(excerpt(dialect->names[location->columns[0]]).text));
    rules->y_name =
        pool_copy(&reader->pool, span_of(excerpt(dialect->names[location->columns[1]]).text));
}

/* Whether the start of the file held the header and enough rows; titles may have crowded them out.
 */
static bool is_settled(bool is_found, const struct csv_dialect *dialect, struct span head) {
    return head.size < SNIFFED_BYTES / 2 || (is_found && dialect->data_offset < head.size / 2);
}

static void warn_of_guesses(const struct reader *reader, const struct csv_dialect *dialect,
                            unsigned long long line) {
    const struct location *location = &dialect->location;
    const char *name = reader->input.name;
    if (dialect->titles)
        job_warn(reader->job,
                 "%s:%llu: took this for the header, and left out the %zu line%s of text above it "
                 "(--skip says how many)",
                 name, line, dialect->titles, plural(dialect->titles));
    if (dialect->names_are_numbers && !reader->options->csv.header_is_first)
        job_warn(reader->job,
                 "%s:%llu: took these numbers for the names of columns (--no-header makes them a "
                 "row)",
                 name, line);
    if (location->is_doubtful)
        job_warn(reader->job,
                 "%s:%llu: took '%s' and '%s' for the coordinates (--x and --y name them)", name,
                 line, excerpt(dialect->names[location->columns[0]]).text,
                 excerpt(dialect->names[location->columns[1]]).text);
}

static bool open_csv(struct reader *reader, struct error *error) {
    struct csv_file *file = reader->state = pool_array(&reader->pool, 1, sizeof *file);
    const struct csv_request *request = &reader->options->csv;
    struct span head;
    if (!file) return fail_memory(error);
    if (!peek_head(reader, SNIFFED_BYTES, &head, error)) return false;

    struct csv_dialect *dialect = &file->dialect;
    bool ok = csv_sniff(head, request, &reader->pool, dialect, error);
    if (!is_settled(ok, dialect, head)) {
        if (!peek_head(reader, TITLES_BYTES, &head, error)) return false;
        ok = csv_sniff(head, request, &reader->pool, dialect, error);
    }
    unsigned long long line =
        reader->position + text_count_lines((struct span){head.data, dialect->header_offset}) + 1;
    if (!ok || !describe_columns(reader, file, error))
        return fail_at(error, "%s:%llu", reader->input.name, line);
    warn_of_guesses(reader, dialect, line);
    job_detail(reader->job, "%s: %zu columns, separated by '%s'", reader->input.name,
               dialect->count,
               dialect->delimiter == '\t' ? "tab" : (char[]){dialect->delimiter, '\0'});
    set_rules(reader, dialect);
    reader_skip(reader, (struct span){head.data, dialect->data_offset});
    return true;
}

static size_t cut_csv(struct reader *reader, struct chunk *chunk, struct span bytes, bool is_last) {
    const struct csv_file *file = reader->state;
    (void)chunk;
    return is_last ? bytes.size : csv_whole_records(bytes, file->dialect.delimiter);
}

static bool take_csv(struct reader *reader, struct chunk *chunk, bool *ended, struct error *error) {
    return reader_take_bytes(reader, chunk, cut_csv, ended, error);
}

static bool add_columns(const struct csv_file *file, struct csv_scratch *scratch, struct rows *rows,
                        size_t count) {
    for (; scratch->added < count; scratch->added++) {
        size_t i = scratch->added;
        scratch->indexes[i] = NO_COLUMN;
        if (i != file->geometry_column &&
            !rows_add_column(rows, file->columns[i], &scratch->indexes[i]))
            return false;
    }
    return true;
}

/* Checks a record that has more or fewer cells than there are names, and says how many count. */
static bool fit_record(const struct csv_file *file, struct chunk *chunk,
                       const struct csv_record *record, size_t *count) {
    struct rows *rows = &chunk->rows;
    for (*count = record->count; *count > file->named_count && !record->cells[*count - 1].size;)
        --*count;
    bool is_cut_off =
        *count < file->named_count && span_end(record->text) == span_end(chunk->records);
    if (*count > file->dialect.count)
        return fail_data(&rows->problem,
                         "the row has %zu cells, and the header %zu; does a cell with a delimiter "
                         "in it lack its quotes?",
                         *count, file->dialect.count);
    if (*count < file->least_cells || is_cut_off)
        return fail_data(&rows->problem, "the row has %zu cell%s, and the header %zu: '%s'", *count,
                         plural(*count), file->named_count, excerpt(record->text).text);
    return true;
}

static bool fail_cell(struct rows *rows, const struct csv_file *file, size_t column,
                      struct span cell, const char *problem) {
    return fail_data(&rows->problem, "'%s' in column '%s' %s", excerpt(cell).text,
                     excerpt(file->dialect.names[column]).text, problem);
}

/* Reads a cell of the location that is not a plain number. `part` is its place in the location. */
static bool read_odd_cell(const struct csv_file *file, struct rows *rows, struct span cell,
                          size_t part, double *number, bool *is_angle) {
    const struct location *location = &file->dialect.location;
    size_t column = location->columns[part];
    struct coordinate coordinate;
    if (location->kind == LOCATION_BOX)
        return !isnan(*number = bound_of_text(cell)) ||
               fail_cell(rows, file, column, cell,
                         "is neither a finite number nor an ISO timestamp");
    if (!coordinate_parse(cell, &coordinate))
        return fail_cell(rows, file, column, cell, "is not a finite number");
    if (coordinate.axis &&
        coordinate.axis != (part == 0 ? COORDINATE_LONGITUDE : COORDINATE_LATITUDE))
        return fail_cell(
            rows, file, column, cell,
            "has the hemisphere of the other axis; are the columns swapped? (--x, --y)");
    *number = coordinate.value;
    *is_angle |= coordinate.is_angle;
    return true;
}

/* Sets `*count` to how many of the location's numbers there are: all, none, or all but Z. */
static inline bool read_location(const struct csv_file *file, const struct csv_scratch *scratch,
                                 struct rows *rows, const struct span *cells, double *numbers,
                                 size_t *count, bool *is_angle) {
    const struct location *location = &file->dialect.location;
    size_t needed = location->kind == LOCATION_POINT ? 2 : location->count, blanks = 0, blank = 0;
    *count = location->count;
    for (size_t part = 0; part < location->count; part++) {
        size_t column = location->columns[part];
        if (!isnan(numbers[part] = scratch->numbers[column])) continue;
        if (text_trim(cells[column]).size) {
            if (!read_odd_cell(file, rows, cells[column], part, &numbers[part], is_angle))
                return false;
        } else if (part < needed) {
            blanks++, blank = column;
        } else {
            *count = needed;
        }
    }
    if (blanks) *count = 0;
    return blanks == 0 || blanks == needed ||
           fail_data(&rows->problem, "'%s' is blank, but the rest of the location is not",
                     excerpt(file->dialect.names[blank]).text);
}

static bool end_box(const struct csv_file *file, struct rows *rows, const struct span *cells,
                    const double *box, size_t count) {
    const struct location *location = &file->dialect.location;
    for (size_t i = 0; i + 1 < count; i += 2)
        if (box[i] > box[i + 1])
            return fail_data(&rows->problem,
                             "the minimum %s in '%s' is above the maximum %s in '%s'",
                             excerpt(cells[location->columns[i]]).text,
                             excerpt(file->dialect.names[location->columns[i]]).text,
                             excerpt(cells[location->columns[i + 1]]).text,
                             excerpt(file->dialect.names[location->columns[i + 1]]).text);
    return rows_end_box(rows, count ? box : NULL, location->geographic);
}

static bool end_row(const struct csv_file *file, struct csv_scratch *scratch, struct rows *rows,
                    const struct span *cells) {
    const struct location *location = &file->dialect.location;
    if (location->kind == LOCATION_GEOMETRY) {
        struct span cell = text_trim(cells[file->geometry_column]);
        return (!cell.size || notation_is_null(cell) ||
                notation_read_text(cell, NOTATION_NONE, &rows->geometry, &scratch->blob,
                                   &rows->problem)) &&
               rows_end_geometry(rows, text_starts_with(cell, "{"));
    }
    double numbers[BOX_MAX_BOUNDS];
    size_t count;
    bool is_angle = false;
    if (!read_location(file, scratch, rows, cells, numbers, &count, &is_angle)) return false;
    if (location->kind != LOCATION_POINT) return end_box(file, rows, cells, numbers, count);
    if (count) builder_point(&rows->geometry, numbers, count == 3 ? AXES_Z : 0);
    return rows_end_geometry(rows, location->geographic || is_angle);
}

static bool put_other_cell(const struct csv_file *file, struct csv_scratch *scratch,
                           struct rows *rows, size_t column, struct span cell) {
    struct value value = value_of_cell(cell, file->other_mark);
    scratch->numbers[column] =
        file->is_location[column] && value_is_number(&value) ? value_to_double(&value) : NAN;
    return rows_put_value(rows, scratch->indexes[column], &value);
}

/* A cell lies in a buffer, whose padding the scan of a number may look at. */
static ALWAYS_INLINE bool put_cell(const struct csv_file *file, struct csv_scratch *scratch,
                                   struct rows *rows, size_t column, struct span cell) {
    struct plain_number number = {0};
    if (cell.size && cell.data[0] <= '9') number = plain_number_scan(cell.data);
    if (number.end != cell.data + cell.size)
        return put_other_cell(file, scratch, rows, column, cell);
    if (file->is_location[column]) scratch->numbers[column] = plain_number_to_double(number);
    struct value value = value_of_plain_number(number);
    return rows_put_value(rows, scratch->indexes[column], &value);
}

static bool parse_record(const struct csv_file *file, struct chunk *chunk,
                         const struct csv_record *record) {
    struct csv_scratch *scratch = chunk->scratch;
    struct rows *rows = &chunk->rows;
    size_t count = record->count;
    if (record->bad_quote) {
        rows->at = record->bad_quote;
        return fail_data(&rows->problem,
                         "a quote opens a cell here, and no quote closes it just before a "
                         "delimiter or a line end: %s",
                         excerpt(span_between(record->bad_quote, span_end(record->text))).text);
    }
    if (count != file->named_count &&
        !(fit_record(file, chunk, record, &count) && add_columns(file, scratch, rows, count)))
        return false;

    for (size_t i = 0; i < count; i++)
        if (i != file->geometry_column && !put_cell(file, scratch, rows, i, record->cells[i]))
            return false;
    if (!end_row(file, scratch, rows, record->cells)) return false;
    if (count < file->named_count) rows_notice(rows, NOTICE_SHORT_ROW, SPAN(""));
    return true;
}

/* `*valid_end` is where the UTF-8 was last found to stop, and is moved past this record. */
static bool check_utf8(struct chunk *chunk, const struct csv_record *record,
                       const char **valid_end) {
    const char *end = span_end(record->text);
    if (end <= *valid_end) return true;
    uint8_t byte = (uint8_t) * (chunk->rows.at = *valid_end);
    *valid_end = end + utf8_prefix(span_between(end, span_end(chunk->records)));
    return fail_data(&chunk->rows.problem,
                     "the byte 0x%02x does not fit the file's encoding; name that with --encoding",
                     byte);
}

static void parse_csv(const struct reader *reader, struct chunk *chunk) {
    const struct csv_file *file = reader->state;
    struct csv_scratch *scratch = chunk->scratch;
    struct rows *rows = &chunk->rows;
    buffer_pad(&chunk->bytes);
    const char *valid_end = chunk->records.data + utf8_prefix(chunk->records);
    scratch->added = 0;
    if (!add_columns(file, scratch, rows, file->named_count)) return;

    csv_reader_start(&scratch->records, chunk->records, file->dialect.delimiter);
    for (struct csv_record record; csv_next(&scratch->records, &record);) {
        size_t added = scratch->added;
        rows_begin(rows, record.text);
        if (check_utf8(chunk, &record, &valid_end) && parse_record(file, chunk, &record)) continue;
        scratch->added = added;
        if (!rows_reject(rows)) return;
    }
    if (scratch->records.failed && !fail_memory(&rows->problem)) rows_stop(rows);
}

static void release_scratch(void *memory) {
    struct csv_scratch *scratch = memory;
    csv_reader_release(&scratch->records);
    buffer_release(&scratch->blob);
}

const struct input_format CSV_FORMAT = {
    .name = "CSV",
    .open = open_csv,
    .take = take_csv,
    .parse = parse_csv,
    .scratch_size = sizeof(struct csv_scratch),
    .release_scratch = release_scratch,
};
