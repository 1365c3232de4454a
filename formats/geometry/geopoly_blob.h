/* The polygon blob of SQLite's geopoly module: one ring, without its closing vertex.
 *
 *   byte 0       1 if the coordinates are little-endian, 0 if big-endian
 *   bytes 1 to 3 the number of vertices, big-endian; at least 3
 *   then         x and y of each, as float32 */
#pragma once

#include "formats/geometry/builder.h"

enum {
    GEOPOLY_HEADER = 4,
    GEOPOLY_VERTEX_SIZE = 8,
    GEOPOLY_MIN_VERTICES = 3,
    GEOPOLY_MAX_VERTICES = 0xffffff
};

/* The size that the blob at the start of `bytes` claims; 0 if it has no valid header. */
size_t geopoly_blob_size(struct span bytes);

/* Reads a blob, as a polygon, into a cleared builder. */
bool geopoly_blob_read(struct span bytes, struct geometry_builder *builder, struct error *error);

static inline size_t geopoly_blob_count(struct span blob) {
    return (blob.size - GEOPOLY_HEADER) / GEOPOLY_VERTEX_SIZE;
}

static inline struct point geopoly_blob_vertex(struct span blob, size_t index) {
    const char *vertex = blob.data + GEOPOLY_HEADER + index * GEOPOLY_VERTEX_SIZE;
    bool big_endian = blob.data[0] == 0;
    return (struct point){float_from_bits(load_u32(vertex, big_endian)),
                          float_from_bits(load_u32(vertex + 4, big_endian))};
}
