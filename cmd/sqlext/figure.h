/* A figure is a geometry that came as an argument, with what has been worked out about it. */
#pragma once

#include "cmd/sqlext/extension.h"
#include "formats/geometry/geos.h"

struct figure {
    struct geometry_builder geometry; /* its srid is that of the blob */
    struct geos *geos;
    GEOSGeometry *exact;
    const GEOSPreparedGeometry *prepared;
    bool is_repeated, is_mended;

    int type; /* of the SQL value; 0 while the figure is not whole */
    struct buffer source;
    uint64_t last_use;
    unsigned holders;
};

/* What one function remembers of its arguments. SQLite keeps a figure for a constant; these are for
 * the outer row of a join, which is no constant to it. All zeros is ready for use. */
struct figures {
    struct geos geos;
    struct figure *recent[4];
    uint64_t uses;
};

void figures_release(struct figures *figures);

/* The figure of a call's argument number `index`, which lasts until the call returns. */
bool figures_take(struct figures *figures, sqlite3_context *context, int index,
                  sqlite3_value *value, struct figure **figure, struct error *error);

/* Reads a blob or a text of any notation into a builder. */
bool geometry_of_value(sqlite3_value *value, struct geometry_builder *builder, struct error *error);

/* Refuses what a reader of text has let pass, as SQL has no warnings; and settles the srid. */
bool geometry_accept_text(struct geometry_builder *builder, int32_t usual_srid,
                          struct error *error);

/* "an integer", "text" and so on. */
const char *kind_of_value(sqlite3_value *value);

/* Each fills `exact`: as it is; with a collection merged; and valid as well. A function that uses
 * the first uses no other. */
bool figure_make_exact(struct figure *figure, struct error *error);
bool figure_make_merged(struct figure *figure, struct error *error);
bool figure_make_mended(struct figure *figure, struct error *error);

/* Makes both merged, and prepares the one that gains most by it, if any does. */
bool figures_prepare_one(struct figure *a, struct figure *b, struct error *error);

/* Whether the two had better change places, for a test that wants the second prepared. */
static inline bool figures_are_backward(const struct figure *a, const struct figure *b) {
    return a->prepared && (!b->prepared || a->geometry.wkb.size > b->geometry.wkb.size);
}

static inline struct span figure_wkb(const struct figure *figure) {
    return buffer_span(&figure->geometry.wkb);
}

static inline const double *figure_box(const struct figure *figure) {
    return figure->geometry.summary.box;
}

static inline bool figure_is_empty(const struct figure *figure) {
    return box_is_empty(figure_box(figure));
}
