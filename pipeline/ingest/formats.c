/* Which format an input is in: by --from, or else by its first bytes. */
#include "formats/core/encoding.h"
#include "formats/geojson/json.h"
#include "formats/geometry/wkt.h"
#include "formats/sqlite/database.h"
#include "pipeline/ingest/reader.h"

#define HEAD_BYTES (4 * KIB)

/* Blobs may come back to back, or in hex a line each. */
static const struct named_format {
    const char *name;
    const struct input_format *text, *binary;
    enum notation notation;
} NAMED_FORMATS[] = {
    {"csv", &CSV_FORMAT, NULL, NOTATION_NONE},
    {"geojson", &GEOJSON_FORMAT, NULL, NOTATION_NONE},
    {"wkt", &LINES_FORMAT, NULL, NOTATION_NONE},
    {"wkb", &LINES_FORMAT, &BLOBS_FORMAT, NOTATION_WKB},
    {"gpkg-blob", &LINES_FORMAT, &BLOBS_FORMAT, NOTATION_GPKG_BLOB},
    {"geopoly", &LINES_FORMAT, &BLOBS_FORMAT, NOTATION_GEOPOLY_BLOB},
    {"gpkg", NULL, &DATABASE_FORMAT, NOTATION_NONE},
};

#define OGR_PIPE "ogr2ogr -f GeoJSONSeq /vsistdout/ %s%s | spx ingest"

/* Formats that people bring and spx does not read. The first that fits counts. */
static const struct foreign_format {
    struct span start;
    const char *within, *name, *unpacker, *path_prefix;
} FOREIGN_FORMATS[] = {
#define START(literal)                                                                             \
    { (literal), sizeof(literal) - 1 }
    {START("\0\0\x27\x0a"), NULL, "a Shapefile", NULL, ""},
    {START("PK\3\4"), "[Content_Types].xml", "an xlsx workbook", NULL, ""},
    {START("PK\3\4"), "xl/", "an xlsx workbook", NULL, ""},
    {START("PK\3\4"), "docProps/", "an xlsx workbook", NULL, ""},
    {START("PK\3\4"), "opendocument", "an OpenDocument spreadsheet", NULL, ""},
    {START("PK\3\4"), NULL, "a zip archive", NULL, "/vsizip/"},
    {START("\xd0\xcf\x11\xe0"), NULL, "an xls workbook", NULL, ""},
    {START("PAR1\x15"), NULL, "a Parquet file", NULL, ""},
    {START("PAR1\0"), NULL, "a Parquet file", NULL, ""},
    {START("ARROW1\0"), NULL, "an Arrow file", NULL, ""},
    {START("fgb\3fgb"), NULL, "a FlatGeobuf file", NULL, ""},
    {START("\xfd"
           "7zXZ\0"),
     NULL, "compressed with xz", "xz", ""},
    {START("BZh"), "1AY&SY", "compressed with bzip2", "bzip2", ""},
    {START("<!"), NULL, "a web page (did a download fail?)", "", ""},
    {START("<html"), NULL, "a web page (did a download fail?)", "", ""},
    {START("<?xml"), NULL, "XML, such as KML, GML or GPX", NULL, ""},
    {START("<kml"), NULL, "KML", NULL, ""},
};

static const struct named_format *format_named(const char *name) {
    for (size_t i = 0; name && i < COUNT_OF(NAMED_FORMATS); i++)
        if (strcmp(name, NAMED_FORMATS[i].name) == 0) return &NAMED_FORMATS[i];
    return NULL;
}

enum notation reader_notation(const struct reader *reader) {
    const struct named_format *named = format_named(reader->options->from);
    return named ? named->notation : NOTATION_NONE;
}

static bool contains(struct span text, const char *part) {
    return memmem(text.data, text.size, part, strlen(part)) != NULL;
}

static bool fail_foreign(const struct reader *reader, const struct foreign_format *foreign,
                         struct error *error) {
    const char *path = strcmp(reader->path, "-") == 0 ? "FILE" : reader->path;
    error_set(error, ERROR_DATA, "%s: this is %s, which spx does not read", reader->input.name,
              foreign->name);
    if (!foreign->unpacker)
        error_append(error, "; convert it on the way in: " OGR_PIPE, foreign->path_prefix, path);
    else if (foreign->unpacker[0])
        error_append(error, "; unpack it on the way in: %s -dc %s | spx ingest", foreign->unpacker,
                     path);
    return false;
}

static bool refuse_foreign(const struct reader *reader, struct span head, struct error *error) {
    if (span_starts_with(head, STREAM_MAGIC))
        return fail_data(error, "%s: this is already an spx stream; pass it to 'spx build'",
                         reader->input.name);
    for (size_t i = 0; i < COUNT_OF(FOREIGN_FORMATS); i++) {
        const struct foreign_format *foreign = &FOREIGN_FORMATS[i];
        if (span_starts_with(head, foreign->start) &&
            (!foreign->within || contains(head, foreign->within)))
            return fail_foreign(reader, foreign, error);
    }
    if (span_starts_with(head, SPAN("PAR1")) && text_ends_with(span_of(reader->path), "parquet"))
        return fail_foreign(
            reader, &(struct foreign_format){.name = "a Parquet file", .path_prefix = ""}, error);
    return true;
}

/* Looks at the members of the first object, as far as `head` goes. */
static bool refuse_other_json(const struct reader *reader, struct span head, struct error *error) {
    struct error ignored;
    struct json json = json_over(head, &ignored);
    struct span name;
    json_expect(&json, '{');
    for (size_t i = 0; json_next_member(&json, i, &name); i++) {
        struct span value = json_skip(&json);
        const char *format = span_is(name, "type") && span_is(value, "\"Topology\"") ? "TopoJSON"
                             : span_is(name, "geometryType") && text_starts_with(value, "\"esri")
                                 ? "Esri JSON"
                                 : NULL;
        if (format)
            return fail_foreign(reader, &(struct foreign_format){.name = format, .path_prefix = ""},
                                error);
    }
    return true;
}

static bool is_blobs(struct span head) {
    return !encoding_of(head) &&
           ((uint8_t)head.data[0] <= 1 || span_starts_with(head, SPAN("GP\0")));
}

static bool has_csv_options(const struct csv_request *csv) {
    const struct location_request *location = &csv->location;
    return csv->delimiter || csv->no_header || location->x || location->z || location->geometry ||
           location->box || location->no_geometry;
}

static struct span first_line(struct span text) {
    struct span line = {text.data, 0};
    while (line.size < text.size && !is_line_end(text.data[line.size])) line.size++;
    return line;
}

/* Whether a delimiter follows the parenthesis that closes the first, as in "Point (name),x,y". */
static bool has_cell_after_parentheses(struct span line) {
    size_t depth = 0;
    for (size_t i = 0; i < line.size; i++) {
        depth += line.data[i] == '(';
        if (line.data[i] != ')' || !depth || --depth) continue;
        struct span rest = text_trim(span_after(line, i + 1));
        return rest.size &&
               (line.data[i + 1] == '\t' || (rest.data[0] && strchr(",;|", rest.data[0])));
    }
    return false;
}

/* The first line may be longer than `text`, so hex counts if there is enough of it for a point. */
static bool starts_with_geometry(struct span text) {
    enum { HEX_POINT_SIZE = 42, LONGEST_HEX_PREFIX = 3 };
    struct span line = first_line(text);
    size_t size = MIN(line.size, LONGEST_HEX_PREFIX);
    while (size < line.size && hex_digit(line.data[size]) >= 0) size++;
    if (size >= HEX_POINT_SIZE) return text_trim(span_after(line, size)).size <= strlen("'");
    return notation_is_null(line) || (wkt_is_likely(text) && !has_cell_after_parentheses(line));
}

static const struct input_format *text_format_of(const struct reader *reader, struct span head) {
    struct span text = text_trim(head), path = span_of(reader->path);
    if (has_csv_options(&reader->options->csv)) return &CSV_FORMAT;
    if (text_starts_with(text, "[")) {
        struct span inside = text_trim(span_after(text, 1));
        if (text_starts_with(inside, "[")) return &LINES_FORMAT;
        if (!inside.size || strchr("{]", inside.data[0])) return &GEOJSON_FORMAT;
    }
    if (text_starts_with(text, "{") || text_starts_with(text, "\x1e")) return &GEOJSON_FORMAT;
    if (starts_with_geometry(text)) return &LINES_FORMAT;
    return text_ends_with(path, "json")   ? &GEOJSON_FORMAT
           : text_ends_with(path, ".wkt") ? &LINES_FORMAT
                                          : &CSV_FORMAT;
}

static bool skip_lines(struct reader *reader, struct error *error) {
    while (reader->position < reader->options->skip) {
        struct span text;
        if (!input_peek(&reader->input, HEAD_BYTES, &text, error)) return false;
        if (!text.size) break;
        size_t most =
            text.size == HEAD_BYTES ? HEAD_BYTES - 2 : text.size; /* keeps a CRLF in view */
        struct span line = first_line((struct span){text.data, most});
        struct span rest = span_after(text, line.size);
        line.size += text_starts_with(rest, "\r\n") ? 2 : rest.size && is_line_end(rest.data[0]);
        reader_skip(reader, line);
    }
    return true;
}

/* Exports from databases have the odd NUL in a cell, but none in a name and few other controls. */
static bool is_binary(struct span head) {
    size_t controls = 0;
    head.size = MIN(head.size, 256);
    if (!memchr(head.data, '\0', head.size)) return false;
    for (size_t i = 0; i < head.size; i++)
        controls += head.data[i] && (uint8_t)head.data[i] < ' ' && !is_space(head.data[i]);
    return controls > 1 || memchr(head.data, '\0', first_line(head).size);
}

static bool choose_text_format(struct reader *reader, const struct named_format *named,
                               struct error *error) {
    struct span head;
    if (!input_decode(&reader->input, reader->options->encoding, &reader->guessed_encoding,
                      error) ||
        !skip_lines(reader, error) || !input_peek(&reader->input, HEAD_BYTES, &head, error))
        return false;
    if (head.size < HEAD_BYTES && !text_trim(head).size)
        return fail_data(error, "%s: there is nothing in it but blank lines", reader->input.name);
    if (!named && is_binary(head))
        return fail_data(error,
                         "%s: this is neither text nor a format that spx knows; --from and "
                         "--encoding say what it is",
                         reader->input.name);
    reader->format = named ? named->text : text_format_of(reader, head);
    return reader->format != &GEOJSON_FORMAT || refuse_other_json(reader, head, error);
}

bool reader_choose_format(struct reader *reader, struct error *error) {
    const struct named_format *named = format_named(reader->options->from);
    const char *name = reader->input.name;
    struct span head;
    if (reader->options->from && !named)
        return fail_usage(error, "unknown format '%s'", reader->options->from);
    if (!input_peek(&reader->input, HEAD_BYTES, &head, error)) return false;
    if (!head.size)
        return fail_data(error, "%s: the input is empty; did the command that made it fail?", name);
    if (!refuse_foreign(reader, head, error)) return false;

    bool is_database = span_starts_with(head, DATABASE_MAGIC);
    if (named && !named->text && !is_database)
        return fail_data(error, "%s: this is not a SQLite database", name);
    if (is_database)
        reader->format = &DATABASE_FORMAT;
    else if ((!named || named->binary) && !reader->options->encoding && is_blobs(head))
        reader->format = &BLOBS_FORMAT;
    else if (!choose_text_format(reader, named, error))
        return false;

    if (reader->options->layer && !is_database)
        return fail_usage(error, "--layer is for a database, and '%s' is not one", name);
    if (reader->options->skip && (is_database || reader->format == &BLOBS_FORMAT))
        return fail_usage(error, "--skip is for lines of text, and '%s' is binary", name);
    if (reader->format != &CSV_FORMAT && has_csv_options(&reader->options->csv))
        return fail_usage(error, "'%s' is read as %s, which takes none of the options for CSV",
                          name, reader->format->name);
    return true;
}
