/* Spatial reference systems, as a GeoPackage records them. */
#pragma once

#include "formats/core/pool.h"

enum {
    SRS_UNDEFINED = -1, /* stated, or settled, to be unknown */
    SRS_UNSTATED = 0,   /* of a geometry or a file that says nothing */
    SRS_WGS84 = 4326,
};

struct srs {
    int32_t id;
    int32_t code; /* with the organization */
    const char *organization, *name, *definition;
};

extern const struct srs SRS_OF_WGS84, SRS_OF_UNDEFINED, SRS_OF_UNDEFINED_GEOGRAPHIC;

/* The EPSG code in "EPSG:3857", "3857", or an OGC URN or URL; else SRS_UNDEFINED. */
int32_t srs_code_named(struct span name);

/* Whether coordinates in one mean the same in the other. */
bool srs_equals(const struct srs *a, const struct srs *b);

/* Its strings are the pool's. */
struct srs srs_copy(struct pool *pool, const struct srs *srs);

/* "EPSG:4326", "undefined", or its name. */
struct srs_label {
    char text[96];
};
struct srs_label srs_label(const struct srs *srs);

/* What its coordinates count. */
enum srs_unit { UNIT_OTHER, UNIT_DEGREES, UNIT_METRES };
enum srs_unit srs_unit(const struct srs *srs);
