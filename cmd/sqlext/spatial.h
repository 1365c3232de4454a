/* What the spatial functions have in common: NULL for a NULL argument, checked arguments, one
 * reference system to a call, and errors that name the function. */
#pragma once

#include "cmd/sqlext/figure.h"

enum { MOST_ARGUMENTS = 7 };

union argument {
    struct figure *figure;
    double number;
    int32_t integer;
    struct span bytes; /* a text has a NUL after it */
    sqlite3_value *value;
};

struct call {
    sqlite3_context *context;
    int variant;
    int count;
    union argument arguments[MOST_ARGUMENTS];
    int32_t srid; /* of the geometries among them, and so of the result */
    struct geos *geos;
    struct geometry_builder *builder; /* cleared, for the result */
};

/* One that sets no result gives NULL. */
typedef bool spatial_body(struct call *call, struct error *error);

struct spatial_function {
    char name[24];
    /* A letter each: g a geometry, n a finite number, i a 32-bit integer, t a text, and v any
     * value. The one after a '?' may be left out. */
    const char *parameters;
    spatial_body *run;
    int variant; /* tells apart those that share a body */
    /* An aggregate has this, which gets no arguments, and its `run` is its step. It must have no
     * parameter g: SQLite would keep one row's figure for all the rest, as if it were constant. */
    spatial_body *finish;
};

/* All are deterministic and innocuous. One that the host already has is left alone. */
int register_spatial(sqlite3 *db, const struct spatial_function *functions, size_t count);

bool number_of_value(sqlite3_value *value, double *number, struct error *error);
bool integer_of_value(sqlite3_value *value, int32_t *integer, struct error *error);

/* Four numbers in the order minx, maxx, miny, maxy. */
bool box_of_arguments(const union argument *arguments, double box[4], struct error *error);

/* Makes `*srid` the system of both. An undefined one goes with any other. */
bool srid_combine(int32_t *srid, int32_t other, struct error *error);

/* These set the result. A geometry is a GeoPackage blob in the call's system. */
bool give_integer(struct call *call, int64_t integer);
bool give_real(struct call *call, double real);
bool give_text(struct call *call, const char *text);
bool give_geometry(struct call *call, const struct geometry_builder *geometry, struct error *error);

/* Frees `made`, which is NULL if GEOS has failed. */
bool give_made(struct call *call, GEOSGeometry *made, struct error *error);
