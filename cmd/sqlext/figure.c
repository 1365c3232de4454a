#include "cmd/sqlext/figure.h"

#include <stdlib.h>

#include "formats/core/text.h"
#include "formats/geometry/gpkg_blob.h"
#include "formats/geometry/notation.h"

const char *kind_of_value(sqlite3_value *value) {
    static const char *const KINDS[] = {[SQLITE_INTEGER] = "an integer",
                                        [SQLITE_FLOAT] = "a real",
                                        [SQLITE_TEXT] = "text",
                                        [SQLITE_BLOB] = "a blob",
                                        [SQLITE_NULL] = "NULL"};
    return KINDS[sqlite3_value_type(value)];
}

bool geometry_accept_text(struct geometry_builder *builder, int32_t usual_srid,
                          struct error *error) {
    if (!buffer_check(&builder->wkb, error)) return false;
    if (builder->oddities & ODDITY_OPEN_RING)
        return fail_data(error, "a ring does not end where it starts");
    if (builder->oddities & ODDITY_TOO_FEW)
        return fail_data(error, "a line needs two vertices, and a ring four");
    if (builder->srid == SRS_UNSTATED)
        builder->srid = builder->oddities & ODDITY_UNKNOWN_CRS ? SRS_UNDEFINED : usual_srid;
    return true;
}

static bool read_text(struct span text, struct geometry_builder *builder, struct error *error) {
    struct buffer room = {0};
    bool ok = notation_read_text(text, NOTATION_NONE, builder, &room, error);
    buffer_release(&room);
    return ok &&
           geometry_accept_text(
               builder, text_starts_with(text_trim(text), "{") ? SRS_WGS84 : SRS_UNDEFINED, error);
}

static bool read_blob(struct span bytes, struct geometry_builder *builder, struct error *error) {
    enum notation notation = notation_of_blob(bytes);
    struct gpkg_blob blob;
    if (!notation_read_blob(bytes, notation, builder, error)) return false;
    /* The reader makes one of the two undefined systems, 0 and -1, which a table tells apart. */
    if (notation == NOTATION_GPKG_BLOB && gpkg_blob_open(bytes, &blob, error))
        builder->srid = blob.srid;
    else if (builder->srid == SRS_UNSTATED)
        builder->srid = SRS_UNDEFINED;
    return buffer_check(&builder->wkb, error);
}

bool geometry_of_value(sqlite3_value *value, struct geometry_builder *builder,
                       struct error *error) {
    int type = sqlite3_value_type(value);
    if (builder->wkb.failed) buffer_release(&builder->wkb);
    builder_clear(builder);
    if (type == SQLITE_BLOB) return read_blob(bytes_of(value), builder, error);
    if (type == SQLITE_TEXT) return read_text(bytes_of(value), builder, error);
    return fail_data(error, "expected a geometry, found %s", kind_of_value(value));
}

static void forget(struct figure *figure) {
    geos_free_prepared(figure->geos, figure->prepared);
    geos_free(figure->geos, figure->exact);
    if (figure->source.failed) buffer_release(&figure->source);
    figure->prepared = NULL;
    figure->exact = NULL;
    figure->is_repeated = figure->is_mended = false;
    figure->type = 0;
    figure->source.size = 0;
}

static void let_go(void *held) {
    struct figure *figure = held;
    if (!figure || --figure->holders) return;
    forget(figure);
    buffer_release(&figure->geometry.wkb);
    buffer_release(&figure->source);
    free(figure);
}

void figures_release(struct figures *figures) {
    for (size_t i = 0; i < COUNT_OF(figures->recent); i++) let_go(figures->recent[i]);
    geos_release(&figures->geos);
}

static struct figure *recall(const struct figures *figures, sqlite3_value *value) {
    int type = sqlite3_value_type(value);
    if (type != SQLITE_BLOB && type != SQLITE_TEXT) return NULL;
    struct span bytes = bytes_of(value);
    for (size_t i = 0; i < COUNT_OF(figures->recent); i++) {
        struct figure *figure = figures->recent[i];
        if (figure && figure->type == type && span_equals(buffer_span(&figure->source), bytes))
            return figure;
    }
    return NULL;
}

/* Blanks the figure that has gone unused for longest. NULL if memory ran out. */
static struct figure *make_room(struct figures *figures) {
    struct figure **oldest = figures->recent;
    for (struct figure **at = oldest + 1;
         *oldest && at < figures->recent + COUNT_OF(figures->recent); at++)
        if (!*at || (*at)->last_use < (*oldest)->last_use) oldest = at;
    if (*oldest && (*oldest)->holders == 1) return forget(*oldest), *oldest;
    let_go(*oldest);
    if ((*oldest = malloc(sizeof **oldest)))
        **oldest = (struct figure){.geos = &figures->geos, .holders = 1};
    return *oldest;
}

static bool read_figure(struct figure *figure, sqlite3_value *value, struct error *error) {
    int type = sqlite3_value_type(value);
    if (!geometry_of_value(value, &figure->geometry, error)) return false;
    buffer_put_span(&figure->source, bytes_of(value));
    if (!figure->source.failed) figure->type = type;
    return buffer_check(&figure->source, error);
}

bool figures_take(struct figures *figures, sqlite3_context *context, int index,
                  sqlite3_value *value, struct figure **figure, struct error *error) {
    if ((*figure = sqlite3_get_auxdata(context, index))) return true;
    if ((*figure = recall(figures, value))) {
        /* Only now is it offered to SQLite, which allocates for each offer. */
        (*figure)->is_repeated = true;
        (*figure)->holders++;
        (*figure)->last_use = ++figures->uses;
        sqlite3_set_auxdata(context, index, *figure, let_go);
        return true;
    }
    if (!(*figure = make_room(figures))) return fail_memory(error);
    (*figure)->last_use = ++figures->uses;
    return read_figure(*figure, value, error);
}

bool figure_make_exact(struct figure *figure, struct error *error) {
    return figure->exact || geos_read(figure->geos, figure_wkb(figure), &figure->exact, error);
}

bool figure_make_merged(struct figure *figure, struct error *error) {
    return figure->exact ||
           geos_read_merged(figure->geos, figure_wkb(figure), &figure->exact, error);
}

bool figure_make_mended(struct figure *figure, struct error *error) {
    if (!figure->is_mended)
        figure->is_mended = figure_make_merged(figure, error) &&
                            geos_mend_if_invalid(figure->geos, &figure->exact, error);
    return figure->is_mended;
}

static size_t gain_by_preparing(const struct figure *figure) {
    bool gains = figure->is_repeated && figure->geometry.summary.type != GEOMETRY_POINT;
    return gains ? figure->geometry.wkb.size : 0;
}

bool figures_prepare_one(struct figure *a, struct figure *b, struct error *error) {
    if (!figure_make_merged(a, error) || !figure_make_merged(b, error)) return false;
    struct figure *best = gain_by_preparing(a) > gain_by_preparing(b) ? a : b;
    if (!gain_by_preparing(best) || best->prepared) return true;
    return figure_make_mended(best, error) &&
           ((best->prepared = GEOSPrepare_r(best->geos->handle, best->exact)) ||
            fail_geos(best->geos, error));
}
