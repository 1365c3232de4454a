/* The forms in which features can be written out. Adding one is a row in forms.c. */
#pragma once

#include "formats/geometry/proj.h"
#include "pipeline/dataset/fields.h"

/* What a form had to change, or could not carry. The first three are GEOJSON_DROPPED_M and its
 * like. */
enum loss {
    LOSS_M,
    LOSS_WINDING,
    LOSS_EMPTY_POINT,
    LOSS_CURVE,
    LOSS_BLOB,
    LOSS_INFINITY,
    LOSS_ID_TYPE,
    LOSS_NULL_GEOMETRY,
    LOSS_BLANK_ROW,
    LOSS_COUNT,
};

/* What is being written. */
struct export_table {
    const struct export_form *form;
    struct fields fields;
    bool has_geometry;
    struct srs srs;
    bool escapes_formulas;
};

/* One thread's. All zeros is ready for use. */
struct export_pen {
    SEPARATE const struct export_table *table;
    struct buffer text;
    struct buffer scratch;
    struct geometry_builder geometry, rectangle;
    struct reprojector reprojector;
    unsigned losses; /* of the feature in hand: bit 1 << loss */
    uint64_t loss_counts[LOSS_COUNT];
    uint64_t rows; /* in `text` */
};

struct export_form {
    const char *name;
    bool is_binary, has_attributes, is_json;
    const char *separator, *ending;        /* between features, and after the last */
    void (*begin)(struct export_pen *pen); /* may be NULL */
    bool (*put)(struct export_pen *pen, const struct feature *feature, struct error *error);
};

/* NULL if there is none of this name. */
const struct export_form *export_form_named(const char *name);

/* A plane box is written as a polygon, except in CSV, where its columns say as much. */
static inline bool export_has_geometry(const struct export_form *form, enum row_form rows,
                                       size_t dimensions) {
    return rows == FORM_GEOMETRY ||
           (rows == FORM_BOX && dimensions == 2 && (form->is_json || !form->has_attributes));
}
