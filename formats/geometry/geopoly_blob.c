#include "formats/geometry/geopoly_blob.h"

size_t geopoly_blob_size(struct span bytes) {
    if (bytes.size < GEOPOLY_HEADER || (uint8_t)bytes.data[0] > 1) return 0;
    size_t count = load_be32(bytes.data) & GEOPOLY_MAX_VERTICES;
    return count < GEOPOLY_MIN_VERTICES ? 0 : GEOPOLY_HEADER + count * GEOPOLY_VERTEX_SIZE;
}

bool geopoly_blob_read(struct span bytes, struct geometry_builder *builder, struct error *error) {
    size_t size = geopoly_blob_size(bytes);
    if (!size)
        return fail_data(
            error, "a geopoly blob starts with 0 or 1 and a count of 3 or more, and this does not");
    if (size != bytes.size)
        return fail_data(error, "the geopoly blob claims %zu bytes, and has %zu", size, bytes.size);

    size_t count = geopoly_blob_count(bytes);
    builder_begin(builder, GEOMETRY_POLYGON);
    buffer_put_le32(&builder->wkb, 1);
    buffer_put_le32(&builder->wkb, (uint32_t)count + 1);
    for (size_t i = 0; i <= count; i++) {
        struct point point = geopoly_blob_vertex(bytes, i < count ? i : 0);
        if (!isfinite(point.x) || !isfinite(point.y))
            return fail_data(error, "a coordinate is not a finite number");
        builder_vertex(builder, (double[4]){point.x, point.y}, 0);
    }
    return buffer_check(&builder->wkb, error);
}
