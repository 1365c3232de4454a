/* Reference systems through PROJ. The library is opened on first use, as loading it takes longer
 * than a small job does, and it is never allowed the network. */
#pragma once

#include "formats/geometry/builder.h"

/* The system of an EPSG code, or of SRS_UNDEFINED. Its strings are the pool's. */
bool proj_srs_of_code(int32_t code, struct pool *pool, struct srs *srs, struct error *error);

/* The system that a .prj file defines: an EPSG one if PROJ knows it for that, else one of its own.
 */
bool proj_srs_of_wkt(const char *wkt, struct pool *pool, struct srs *srs, struct error *error);

struct projection;

/* For one thread. All zeros is ready for use. */
struct reprojector {
    struct pj_ctx *context;
    LIST(struct projection) projections;
    struct buffer original;
};

void reprojector_release(struct reprojector *reprojector);

/* Moves the builder's geometry from one system to another. In both, x is east. Only the id and
 * the code of an EPSG `from` are needed, and one id must always mean one system. */
bool reproject(struct reprojector *reprojector, struct geometry_builder *builder,
               const struct srs *from, const struct srs *to, struct error *error);
