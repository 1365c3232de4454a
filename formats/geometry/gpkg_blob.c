#include "formats/geometry/gpkg_blob.h"

#include "formats/core/text.h"
#include "formats/geometry/wkb.h"

enum {
    FIXED_SIZE = 8,
    LITTLE_ENDIAN_FLAG = 1,
    XY_ENVELOPE = 1 << 1,
    EMPTY_FLAG = 1 << 4,
    EXTENDED_FLAG = 1 << 5
};

bool gpkg_blob_open(struct span bytes, struct gpkg_blob *blob, struct error *error) {
    static const size_t ENVELOPE_SIZES[] = {0, 32, 48, 48, 64};
    if (bytes.size < FIXED_SIZE || !span_starts_with(bytes, GPKG_BLOB_MAGIC))
        return fail_data(
            error, "a GeoPackage geometry starts with 'GP' and six more bytes, and this does not");
    unsigned version = (uint8_t)bytes.data[2], flags = (uint8_t)bytes.data[3],
             envelope = flags >> 1 & 7;
    if (version != 0)
        return fail_data(error, "the GeoPackage geometry is of unknown version %u", version);
    if (flags & EXTENDED_FLAG)
        return fail_data(error, "the GeoPackage geometry is of an extension's own type");
    if (envelope >= COUNT_OF(ENVELOPE_SIZES))
        return fail_data(error, "the GeoPackage geometry has the unknown envelope code %u",
                         envelope);
    if (bytes.size < FIXED_SIZE + ENVELOPE_SIZES[envelope])
        return fail_data(error, "the GeoPackage geometry is cut short in its envelope");

    bool big_endian = !(flags & LITTLE_ENDIAN_FLAG);
    blob->srid = (int32_t)load_u32(bytes.data + 4, big_endian);
    blob->flagged_empty = flags & EMPTY_FLAG;
    blob->has_envelope = envelope != 0;
    for (size_t i = 0; envelope && i < 4; i++)
        blob->envelope[i] = load_f64(bytes.data + FIXED_SIZE + 8 * i, big_endian);
    blob->wkb = span_after(bytes, FIXED_SIZE + ENVELOPE_SIZES[envelope]);
    return true;
}

bool gpkg_blob_read(struct span bytes, struct geometry_builder *builder, struct error *error) {
    struct gpkg_blob blob;
    if (!gpkg_blob_open(bytes, &blob, error)) return false;
    builder->srid = MAX(blob.srid, SRS_UNSTATED);
    return wkb_read(blob.wkb, builder, error);
}

void gpkg_blob_write(struct span wkb, const struct geometry_summary *summary, int32_t srid,
                     struct buffer *out) {
    bool empty = box_is_empty(summary->box), enveloped = !empty && summary->type != GEOMETRY_POINT;
    char header[FIXED_SIZE] = {'G', 'P', 0,
                               (char)(LITTLE_ENDIAN_FLAG | (empty       ? EMPTY_FLAG
                                                            : enveloped ? XY_ENVELOPE
                                                                        : 0))};
    store_le32(header + 4, (uint32_t)srid);
    buffer_put(out, header, sizeof header);
    if (enveloped) buffer_put(out, summary->box, sizeof summary->box);
    buffer_put_span(out, wkb);
}

unsigned gpkg_types_admitted(const char *declared) {
    const unsigned multicurves = 1U << GEOMETRY_MULTICURVE | 1U << GEOMETRY_MULTILINE;
    const unsigned multisurfaces = 1U << GEOMETRY_MULTISURFACE | 1U << GEOMETRY_MULTIPOLYGON;
    const struct {
        const char *names;
        unsigned types;
    } FAMILIES[] = {
        {"GEOMETRY", GEOMETRY_ALL_TYPES},
        {"CURVE", GEOMETRY_KINDS[GEOMETRY_MULTICURVE].members},
        {"SURFACE CURVEPOLYGON", GEOMETRY_KINDS[GEOMETRY_MULTISURFACE].members},
        {"MULTICURVE", multicurves},
        {"MULTISURFACE", multisurfaces},
        {"GEOMETRYCOLLECTION",
         1U << GEOMETRY_COLLECTION | 1U << GEOMETRY_MULTIPOINT | multicurves | multisurfaces},
    };
    for (size_t i = 0; i < COUNT_OF(FAMILIES); i++)
        if (text_among(span_of(declared), FAMILIES[i].names)) return FAMILIES[i].types;
    return 1U << geometry_type_named(span_of(declared)) & GEOMETRY_ALL_TYPES;
}

bool gpkg_is_assignable(const char *declared, struct span actual) {
    return gpkg_types_admitted(declared) >> geometry_type_named(actual) & 1;
}
