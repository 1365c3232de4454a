#include "formats/geometry/srs.h"

#include <math.h>

#include <stdio.h>

#include "formats/core/decimal.h"

/* The GeoPackage standard requires these three in every file. */
const struct srs SRS_OF_WGS84 = {
    SRS_WGS84, SRS_WGS84, "EPSG", "WGS 84 geodetic",
    "GEOGCS[\"WGS 84\",DATUM[\"WGS_1984\",SPHEROID[\"WGS 84\",6378137,298.257223563,"
    "AUTHORITY[\"EPSG\",\"7030\"]],AUTHORITY[\"EPSG\",\"6326\"]],PRIMEM[\"Greenwich\",0,"
    "AUTHORITY[\"EPSG\",\"8901\"]],UNIT[\"degree\",0.0174532925199433,AUTHORITY[\"EPSG\",\"9122\"]]"
    ","
    "AXIS[\"Latitude\",NORTH],AXIS[\"Longitude\",EAST],AUTHORITY[\"EPSG\",\"4326\"]]"};
const struct srs SRS_OF_UNDEFINED = {-1, -1, "NONE", "Undefined Cartesian SRS", "undefined"};
const struct srs SRS_OF_UNDEFINED_GEOGRAPHIC = {0, 0, "NONE", "Undefined geographic SRS",
                                                "undefined"};

int32_t srs_code_named(struct span name) {
    name = text_trim(name);
    if (text_ends_with(name, "CRS84") || text_ends_with(name, "CRS:84")) return SRS_WGS84;

    struct span prefix = name;
    while (prefix.size && is_digit(prefix.data[prefix.size - 1])) prefix.size--;
    size_t mentions = 0;
    for (size_t at = 0; at < prefix.size; at++)
        mentions += text_starts_with(span_after(prefix, at), "EPSG");

    int64_t code; /* two mentions are a compound system, which no one code stands for */
    bool found =
        (mentions == 1 || !prefix.size) && parse_integer(span_after(name, prefix.size), &code);
    return found && code > 0 && code <= INT32_MAX ? (int32_t)code : SRS_UNDEFINED;
}

static bool has_code(const struct srs *srs) {
    return srs->organization[0] && !text_matches(span_of(srs->organization), "NONE");
}

bool srs_equals(const struct srs *a, const struct srs *b) {
    if (has_code(a) && has_code(b))
        return a->code == b->code && text_matches(span_of(a->organization), b->organization);
    return has_code(a) == has_code(b) && text_matches(span_of(a->definition), b->definition);
}

struct srs srs_copy(struct pool *pool, const struct srs *srs) {
    return (struct srs){srs->id, srs->code, pool_copy(pool, span_of(srs->organization)),
                        pool_copy(pool, span_of(srs->name)),
                        pool_copy(pool, span_of(srs->definition))};
}

struct srs_label srs_label(const struct srs *srs) {
    struct srs_label label;
    if (has_code(srs))
        snprintf(label.text, sizeof label.text, "%s:%d", excerpt(span_of(srs->organization)).text,
                 srs->code);
    else
        snprintf(label.text, sizeof label.text, "%s",
                 srs->id > 0 ? excerpt(span_of(srs->name)).text : "undefined");
    return label;
}

/* A definition names the unit of its own axes last, as UNIT["name", size in metres or radians, ...
 */
enum srs_unit srs_unit(const struct srs *srs) {
    struct span definition = text_trim(span_of(srs->definition)), rest = {0}, item = {0};
    if (srs_equals(srs, &SRS_OF_WGS84)) return UNIT_DEGREES;
    const char *vertical = strstr(srs->definition, "VERT");
    for (const char *at = srs->definition;
         (at = strstr(at, "UNIT[")) && (!vertical || at < vertical); at++)
        rest = span_of(at);
    for (int i = 0; i < 2; i++) text_next_item(&rest, ',', &item);
    text_next_item(&(struct span){item.data, item.size}, ']', &item);

    double size;
    if (!parse_double(text_trim(item), &size) || text_starts_with(definition, "GEOCCS"))
        return UNIT_OTHER;
    return size == 1 ? UNIT_METRES : fabs(size - M_PI / 180) < 1e-12 ? UNIT_DEGREES : UNIT_OTHER;
}
