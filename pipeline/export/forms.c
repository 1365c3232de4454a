#include "pipeline/export/forms.h"

#include "formats/csv/records.h"
#include "formats/geojson/geometry.h"
#include "formats/geometry/wkb.h"
#include "formats/geometry/wkt.h"

/* A whole number of a REAL column keeps a point, so that it is read back as REAL. */
static struct spelling spell_real(double real) {
    struct spelling spelling = spell_double(real);
    if (strspn(spelling.text, "-0123456789") == spelling.size) {
        memcpy(spelling.text + spelling.size, ".0", sizeof ".0");
        spelling.size += 2;
    }
    return spelling;
}

/* The value as a field of its type writes it. False if that is text, rather than a literal. */
static bool spell_value(struct export_pen *pen, const struct field *field,
                        const struct value *value, struct spelling *room, struct span *text) {
    *text = value_spelling(value, room);
    if (value->kind == VALUE_BLOB) {
        pen->losses |= 1U << LOSS_BLOB;
        pen->scratch.size = 0;
        hex_encode(value->text, &pen->scratch);
        *text = buffer_span(&pen->scratch);
    } else if (field->type == TYPE_REAL && value_is_number(value)) {
        *room = spell_real(value_to_double(value));
        *text = spelling_span(room);
    }
    return field->type == TYPE_BOOLEAN
               ? value->kind == VALUE_BOOLEAN
               : (field->type == TYPE_INTEGER || field->type == TYPE_REAL) &&
                     value_is_number(value);
}

/* A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first. */
static void put_csv_text(struct export_pen *pen, struct span text) {
    struct buffer escaped = {0};
    if (pen->table->escapes_formulas && text.size && text.data[0] &&
        strchr("=+-@\t\r\n", text.data[0])) {
        buffer_put_char(&escaped, '\'');
        buffer_put_span(&escaped, text);
        text = buffer_span(&escaped);
    }
    if (!text.size) buffer_put_string(&pen->text, "\"\"");
    csv_put_cell(&pen->text, text);
    pen->text.failed |= escaped.failed;
    buffer_release(&escaped);
}

static void begin_csv(struct export_pen *pen) {
    const struct fields *fields = &pen->table->fields;
    for (size_t i = 0; i < fields->count; i++) {
        if (i) buffer_put_char(&pen->text, ',');
        put_csv_text(pen, span_of(fields->items[i].name));
    }
    buffer_put_string(&pen->text, !pen->table->has_geometry ? "\n"
                                  : fields->count           ? ",geom\n"
                                                            : "geom\n");
}

static bool is_blank_row(const struct fields *fields, const struct feature *feature) {
    for (size_t i = 0; i < fields->count; i++) {
        const struct value *value = &feature->values[fields->items[i].column];
        bool has_bytes = value->kind == VALUE_TEXT || value->kind == VALUE_BLOB;
        if (has_bytes ? value->text.size != 0 : value->kind != VALUE_NULL) return false;
    }
    return true;
}

static bool put_csv(struct export_pen *pen, const struct feature *feature, struct error *error) {
    const struct fields *fields = &pen->table->fields;
    for (size_t i = 0; i < fields->count; i++) {
        const struct value *value = &feature->values[fields->items[i].column];
        struct spelling room;
        struct span text;
        if (i) buffer_put_char(&pen->text, ',');
        if (value->kind == VALUE_NULL) continue;
        if (spell_value(pen, &fields->items[i], value, &room, &text))
            buffer_put_span(&pen->text, text);
        else
            put_csv_text(pen, text);
    }
    if (pen->table->has_geometry && fields->count) buffer_put_char(&pen->text, ',');
    if (pen->table->has_geometry && feature->wkb.data) {
        pen->scratch.size = 0;
        if (!wkt_write(feature->wkb, &pen->scratch, error)) return false;
        csv_put_cell(&pen->text, buffer_span(&pen->scratch));
    } else if (is_blank_row(fields, feature)) {
        pen->losses |= 1U << LOSS_BLANK_ROW;
    }
    buffer_put_char(&pen->text, '\n');
    return true;
}

static void put_json_value(struct export_pen *pen, const struct field *field,
                           const struct value *value) {
    struct spelling room;
    struct span text;
    bool is_infinite =
        value->kind == VALUE_REAL && field->type != TYPE_TEXT && !isfinite(value->real);
    if (is_infinite) pen->losses |= 1U << LOSS_INFINITY;
    if (value->kind == VALUE_NULL || is_infinite)
        buffer_put_string(&pen->text, "null");
    else if (value->kind == VALUE_JSON)
        pen->losses |= json_put_compact(&pen->text, value->text) ? 0 : 1U << LOSS_INFINITY;
    else if (spell_value(pen, field, value, &room, &text))
        buffer_put_span(&pen->text, text);
    else
        json_put_string(&pen->text, text);
}

/* RFC 7946 has neither curves nor any system but WGS 84. */
static bool put_json_geometry(struct export_pen *pen, struct span wkb, struct error *error) {
    const struct srs *srs = &pen->table->srs;
    struct geometry_summary summary;
    if (!wkb.data) return buffer_put_string(&pen->text, "null"), true;
    if (!wkb_summarize(wkb, &summary, error)) return false;

    bool is_curved = summary.types & GEOMETRY_CURVED_TYPES,
         moves = srs->id > 0 && !srs_equals(srs, &SRS_OF_WGS84);
    if (is_curved) pen->losses |= 1U << LOSS_CURVE;
    if (is_curved || moves) {
        builder_clear(&pen->geometry);
        if (!wkb_straighten(wkb, &pen->geometry, error) ||
            (moves && !reproject(&pen->reprojector, &pen->geometry, srs, &SRS_OF_WGS84, error)))
            return false;
        wkb = buffer_span(&pen->geometry.wkb);
    }
    return geojson_write_geometry(wkb, &pen->text, &pen->losses, error);
}

/* RFC 7946 allows an id to be only a string or a number. */
static void put_json_id(struct export_pen *pen, const struct field *field, const struct value *id) {
    struct spelling room;
    buffer_put_string(&pen->text, "\"id\":");
    if (id->kind == VALUE_JSON || id->kind == VALUE_BOOLEAN) {
        pen->losses |= 1U << LOSS_ID_TYPE;
        json_put_string(&pen->text, value_spelling(id, &room));
    } else {
        put_json_value(pen, field, id);
    }
    buffer_put_char(&pen->text, ',');
}

static bool put_feature(struct export_pen *pen, const struct feature *feature,
                        struct error *error) {
    const struct field *fields = pen->table->fields.items, *end = fields + pen->table->fields.count;
    const char *separator = "";
    buffer_put_string(&pen->text, "{\"type\":\"Feature\",");
    for (const struct field *field = fields; field < end; field++)
        if (field->is_own_id && feature->values[field->column].kind != VALUE_NULL)
            put_json_id(pen, field, &feature->values[field->column]);
    buffer_put_string(&pen->text, "\"properties\":{");
    for (const struct field *field = fields; field < end; field++) {
        if (field->is_own_id) continue;
        buffer_put_string(&pen->text, separator);
        json_put_string(&pen->text, span_of(field->name));
        buffer_put_char(&pen->text, ':');
        put_json_value(pen, field, &feature->values[field->column]);
        separator = ",";
    }
    buffer_put_string(&pen->text, "},\"geometry\":");
    if (!put_json_geometry(pen, feature->wkb, error)) return false;
    buffer_put_string(&pen->text, pen->table->form->separator[0] ? "}" : "}\n");
    return true;
}

static void begin_collection(struct export_pen *pen) {
    buffer_put_string(&pen->text, "{\"type\":\"FeatureCollection\",\"features\":[\n");
}

/* A row without a geometry keeps its place as an empty collection. */
static struct span wkb_or_empty(struct export_pen *pen, const struct feature *feature) {
    if (feature->wkb.data) return feature->wkb;
    pen->losses |= 1U << LOSS_NULL_GEOMETRY;
    return SPAN("\1\7\0\0\0\0\0\0\0");
}

static bool put_wkt(struct export_pen *pen, const struct feature *feature, struct error *error) {
    if (!wkt_write(wkb_or_empty(pen, feature), &pen->text, error)) return false;
    buffer_put_char(&pen->text, '\n');
    return true;
}

static bool put_wkb(struct export_pen *pen, const struct feature *feature, struct error *error) {
    buffer_put_span(&pen->text, wkb_or_empty(pen, feature));
    return buffer_check(&pen->text, error);
}

static const struct export_form FORMS[] = {
    {"csv", false, true, false, "", "", begin_csv, put_csv},
    {"geojson", false, true, true, ",\n", "\n]}\n", begin_collection, put_feature},
    {"geojsonseq", false, true, true, "", "", NULL, put_feature},
    {"wkt", false, false, false, "", "", NULL, put_wkt},
    {"wkb", true, false, false, "", "", NULL, put_wkb},
};

const struct export_form *export_form_named(const char *name) {
    for (size_t i = 0; i < COUNT_OF(FORMS); i++)
        if (strcmp(name, FORMS[i].name) == 0) return &FORMS[i];
    return NULL;
}
