#include "formats/geometry/notation.h"

#include "formats/geojson/geometry.h"
#include "formats/geometry/geopoly_blob.h"
#include "formats/geometry/gpkg_blob.h"
#include "formats/geometry/wkb.h"
#include "formats/geometry/wkt.h"

enum notation notation_of_blob(struct span blob) {
    if (span_starts_with(blob, GPKG_BLOB_MAGIC)) return NOTATION_GPKG_BLOB;
    if (geopoly_blob_size(blob) != blob.size || !blob.size) return NOTATION_WKB;
    struct error ignored;
    return wkb_walk(blob, &(struct wkb_visitor){0}, NULL, NULL, &ignored) ? NOTATION_WKB
                                                                          : NOTATION_GEOPOLY_BLOB;
}

bool notation_read_blob(struct span blob, enum notation notation, struct geometry_builder *builder,
                        struct error *error) {
    switch (notation == NOTATION_NONE ? notation_of_blob(blob) : notation) {
    case NOTATION_GPKG_BLOB:
        return gpkg_blob_read(blob, builder, error);
    case NOTATION_GEOPOLY_BLOB:
        return geopoly_blob_read(blob, builder, error);
    default:
        return wkb_read(blob, builder, error);
    }
}

static struct span strip_hex_wrapping(struct span text) {
    if (text.size >= 3 && text_starts_with(text, "x'") && text_ends_with(text, "'"))
        return (struct span){text.data + 2, text.size - 3};
    if (text_starts_with(text, "\\\\x")) return span_after(text, 3); /* as COPY escapes it */
    return text_starts_with(text, "\\x") || text_starts_with(text, "0x") ? span_after(text, 2)
                                                                         : text;
}

bool notation_read_text(struct span text, enum notation notation, struct geometry_builder *builder,
                        struct buffer *room, struct error *error) {
    text = text_trim(text);
    if (text_starts_with(text, "{")) return geojson_read_geometry(text, builder, error);
    if (text_starts_with(text, "[")) return geojson_read_ring(text, builder, error);

    struct span hex = strip_hex_wrapping(text);
    if (hex.size == text.size && !(text.size && is_digit(text.data[0])))
        return wkt_read(text, builder, error);
    room->size = 0;
    if (!hex_decode(hex, room))
        return fail_data(error, "'%s' is not a geometry: it is not pairs of hexadecimal digits",
                         excerpt(text).text);
    return buffer_check(room, error) &&
           notation_read_blob(buffer_span(room), notation, builder, error);
}

bool notation_is_geometry(struct span text) {
    struct geometry_builder builder = {0};
    struct buffer room = {0};
    struct error ignored;
    builder_clear(&builder);
    bool is_geometry = notation_read_text(text, NOTATION_NONE, &builder, &room, &ignored);
    if (text_starts_with(text_trim(text), "["))
        is_geometry &= !builder.oddities && !box_is_empty(builder.summary.box);
    buffer_release(&builder.wkb);
    buffer_release(&room);
    return is_geometry;
}
