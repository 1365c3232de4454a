/* The notations in which one geometry may come, in a line, a cell or an argument. */
#pragma once

#include "formats/geometry/builder.h"

/* Those that are binary, and so need telling apart by more than their first character. */
enum notation {
    NOTATION_NONE,
    NOTATION_WKB,
    NOTATION_GPKG_BLOB,
    NOTATION_GEOPOLY_BLOB,
};

/* Which of the three binary notations a whole blob is in, going by its first bytes and its size. */
enum notation notation_of_blob(struct span blob);

/* Reads a blob into a cleared builder. With NOTATION_NONE it goes by notation_of_blob(). */
bool notation_read_blob(struct span blob, enum notation notation, struct geometry_builder *builder,
                        struct error *error);

/* Reads WKT, GeoJSON, a ring, or a blob in hex as psql (\x..) or sqlite3 (X'..') prints it, into a
 * cleared builder. `notation` is that of a blob; `room` gets its bytes. */
bool notation_read_text(struct span text, enum notation notation, struct geometry_builder *builder,
                        struct buffer *room, struct error *error);

/* Whether `text` stands for no geometry, as psql and sqlite3 print that. */
static inline bool notation_is_null(struct span text) {
    return span_is(text, "\\N") || span_is(text, "NULL");
}

/* Whether `text` is a geometry, and not just a list of pairs or a long number. */
bool notation_is_geometry(struct span text);
