#include "formats/core/decimal.h"
#include "formats/geometry/wkt.h"

/* The axes of a geometry that has no Z, M or ZM after its name: each vertex shows its own. */
enum { AXES_UNSTATED = 4 };

struct reader {
    const char *at, *end;
    struct geometry_builder *builder;
    struct error *error;
};

static char peek(struct reader *reader) {
    reader->at = skip_spaces(reader->at, reader->end);
    return reader->at < reader->end ? *reader->at : '\0';
}

static bool take(struct reader *reader, char c) {
    if (peek(reader) != c) return false;
    reader->at++;
    return true;
}

static bool fail_expected(struct reader *reader, const char *expected) {
    peek(reader);
    if (reader->at == reader->end)
        return fail_data(reader->error, "the WKT ends where %s should be", expected);
    return fail_data(reader->error, "expected %s in the WKT, found '%s'", expected,
                     excerpt(span_between(reader->at, reader->end)).text);
}

static struct span peek_word(struct reader *reader) {
    peek(reader);
    const char *end = reader->at;
    while (end < reader->end && is_letter(*end)) end++;
    return span_between(reader->at, end);
}

static bool take_word(struct reader *reader, const char *word) {
    if (!text_matches(peek_word(reader), word)) return false;
    reader->at += strlen(word);
    return true;
}

/* Takes a type's name with its axes, which may be joined to it. Takes nothing for GEOMETRY_ANY. */
static enum geometry_type take_name(struct reader *reader, unsigned *axes) {
    static const char *const TAGS[] = {"", "Z", "M", "ZM"};
    struct span word = peek_word(reader);
    for (unsigned tag = 0; tag < COUNT_OF(TAGS); tag++) {
        if (!text_ends_with(word, TAGS[tag])) continue;
        enum geometry_type type =
            geometry_type_named((struct span){word.data, word.size - strlen(TAGS[tag])});
        if (type == GEOMETRY_ANY) continue;
        reader->at += word.size;
        for (unsigned apart = 1; !tag && apart < COUNT_OF(TAGS); apart++)
            if (take_word(reader, TAGS[apart])) tag = apart;
        if (tag) *axes = tag;
        return type;
    }
    return GEOMETRY_ANY;
}

static bool read_ordinate(struct reader *reader, bool is_measure, double *ordinate) {
    struct decimal decimal;
    const char *end = decimal_scan(reader->at, reader->end, '.', &decimal);
    *ordinate = end ? decimal_to_double(&decimal) : NAN;
    if (!end && is_measure && take_word(reader, "NaN")) return true;
    if (!end || !isfinite(*ordinate)) return fail_expected(reader, "a finite number");
    reader->at = end;
    return end == reader->end || is_space(*end) || *end == ',' || *end == ')' ||
           fail_expected(reader, "a space, ',' or ')'");
}

static bool read_vertex(struct reader *reader, unsigned axes) {
    double ordinates[4];
    size_t count = 0, least = axes == AXES_UNSTATED ? 2 : axes_ordinates(axes);
    size_t most = axes == AXES_UNSTATED ? 4 : least;
    for (char next; count < most &&
                    (next = peek(reader), count < least || (next && next != ',' && next != ')'));
         count++)
        if (!read_ordinate(reader, count == (axes == AXES_M ? 2 : 3), &ordinates[count]))
            return false;
    if (axes == AXES_UNSTATED) axes = count == 2 ? 0 : count == 3 ? AXES_Z : AXES_Z | AXES_M;
    if (!builder_admit(reader->builder, axes)) return false;
    builder_vertex(reader->builder, ordinates, axes);
    return true;
}

/* Sets `*more` unless the list is EMPTY. */
static bool open_list(struct reader *reader, bool *more) {
    *more = take(reader, '(');
    return *more || take_word(reader, "EMPTY") || fail_expected(reader, "'(' or EMPTY");
}

static bool end_item(struct reader *reader, bool *more) {
    *more = take(reader, ',');
    return *more || take(reader, ')') || fail_expected(reader, "',' or ')'");
}

static bool read_point(struct reader *reader, unsigned axes, bool may_be_bare) {
    bool more;
    if (may_be_bare && peek(reader) != '(' && !is_letter(peek(reader)))
        return read_vertex(reader, axes);
    if (!open_list(reader, &more)) return false;
    if (more)
        return read_vertex(reader, axes) && (take(reader, ')') || fail_expected(reader, "')'"));
    builder_no_vertex(reader->builder);
    return true;
}

static bool read_vertices(struct reader *reader, enum geometry_type type, unsigned axes) {
    size_t opened = builder_open(reader->builder), count = 0;
    bool more;
    if (!open_list(reader, &more)) return false;
    for (; more; count++)
        if (!read_vertex(reader, axes) || !end_item(reader, &more)) return false;
    builder_close_vertices(reader->builder, type, opened, count);
    return true;
}

static bool read_geometry(struct reader *reader, enum geometry_type parent, unsigned axes,
                          size_t depth) {
    if (depth > LIMIT_GEOMETRY_DEPTH)
        return fail_data(reader->error, "collections are nested over %d deep",
                         LIMIT_GEOMETRY_DEPTH);
    enum geometry_type type = take_name(reader, &axes);
    if (type == GEOMETRY_ANY) type = GEOMETRY_KINDS[parent].usual_member;
    if (type == GEOMETRY_ANY) return fail_expected(reader, "a geometry type such as POINT");
    if (!(GEOMETRY_KINDS[parent].members & 1U << type))
        return fail_data(reader->error, "a %s cannot hold a %s", GEOMETRY_KINDS[parent].name,
                         GEOMETRY_KINDS[type].name);
    if (axes != AXES_UNSTATED && !builder_admit(reader->builder, axes)) return false;

    builder_begin(reader->builder, type);
    if (type == GEOMETRY_POINT) return read_point(reader, axes, parent == GEOMETRY_MULTIPOINT);
    if (type == GEOMETRY_LINE || type == GEOMETRY_ARCS) return read_vertices(reader, type, axes);

    size_t opened = builder_open(reader->builder), count = 0;
    bool more;
    if (!open_list(reader, &more)) return false;
    for (; more; count++)
        if (!(type == GEOMETRY_POLYGON ? read_vertices(reader, type, axes)
                                       : read_geometry(reader, type, axes, depth + 1)) ||
            !end_item(reader, &more))
            return false;
    builder_close(reader->builder, opened, count);
    return true;
}

static bool read_srid(struct reader *reader) {
    if (!take_word(reader, "SRID")) return true;
    if (!take(reader, '=')) return fail_expected(reader, "'='");
    const char *end = memchr(reader->at, ';', (size_t)(reader->end - reader->at));
    int64_t srid;
    if (!end || !parse_integer(text_trim(span_between(reader->at, end)), &srid) || srid > INT32_MAX)
        return fail_expected(reader, "an SRID and ';'");
    reader->builder->srid = (int32_t)MAX(srid, SRS_UNSTATED);
    reader->at = end + 1;
    return true;
}

bool wkt_is_likely(struct span text) {
    struct reader reader = {text.data, span_end(text), NULL, NULL};
    unsigned axes;
    if (take_word(&reader, "SRID")) return peek(&reader) == '=';
    return take_name(&reader, &axes) != GEOMETRY_ANY &&
           (peek(&reader) == '(' || take_word(&reader, "EMPTY"));
}

bool wkt_read(struct span text, struct geometry_builder *builder, struct error *error) {
    do {
        struct reader reader = {text.data, span_end(text), builder, error};
        if (read_srid(&reader) && read_geometry(&reader, GEOMETRY_ANY, AXES_UNSTATED, 0))
            return (skip_spaces(reader.at, reader.end) == reader.end ||
                    fail_expected(&reader, "nothing more")) &&
                   buffer_check(&builder->wkb, error);
    } while (builder_widen(builder));
    return false;
}
