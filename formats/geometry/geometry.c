#include "formats/geometry/geometry.h"

#include "formats/core/text.h"

#define ONLY(type) (type), 1U << (type)
#define SIMPLE_CURVES (1U << GEOMETRY_LINE | 1U << GEOMETRY_ARCS)
#define CURVES (SIMPLE_CURVES | 1U << GEOMETRY_COMPOUND_CURVE)
#define SURFACES (1U << GEOMETRY_POLYGON | 1U << GEOMETRY_CURVE_POLYGON)

const struct geometry_kind GEOMETRY_KINDS[] = {
    {"GEOMETRY", NULL, GEOMETRY_ANY, GEOMETRY_ALL_TYPES, GEOMETRY_ANY},
    {"POINT", "Point", GEOMETRY_ANY, 0, GEOMETRY_POINT},
    {"LINESTRING", "LineString", GEOMETRY_ANY, 0, GEOMETRY_LINE},
    {"POLYGON", "Polygon", GEOMETRY_ANY, 0, GEOMETRY_POLYGON},
    {"MULTIPOINT", "MultiPoint", ONLY(GEOMETRY_POINT), GEOMETRY_MULTIPOINT},
    {"MULTILINESTRING", "MultiLineString", ONLY(GEOMETRY_LINE), GEOMETRY_MULTILINE},
    {"MULTIPOLYGON", "MultiPolygon", ONLY(GEOMETRY_POLYGON), GEOMETRY_MULTIPOLYGON},
    {"GEOMETRYCOLLECTION", "GeometryCollection", GEOMETRY_ANY, GEOMETRY_ALL_TYPES,
     GEOMETRY_COLLECTION},
    {"CIRCULARSTRING", NULL, GEOMETRY_ANY, 0, GEOMETRY_LINE},
    {"COMPOUNDCURVE", NULL, GEOMETRY_LINE, SIMPLE_CURVES, GEOMETRY_LINE},
    {"CURVEPOLYGON", NULL, GEOMETRY_LINE, CURVES, GEOMETRY_POLYGON},
    {"MULTICURVE", NULL, GEOMETRY_LINE, CURVES, GEOMETRY_MULTILINE},
    {"MULTISURFACE", NULL, GEOMETRY_POLYGON, SURFACES, GEOMETRY_MULTIPOLYGON},
};

enum geometry_type geometry_type_named(struct span name) {
    for (enum geometry_type type = GEOMETRY_POINT; type < GEOMETRY_TYPE_COUNT; type++)
        if (name.size && to_lower(name.data[0]) == to_lower(GEOMETRY_KINDS[type].name[0]) &&
            text_matches(name, GEOMETRY_KINDS[type].name))
            return type;
    return GEOMETRY_ANY;
}
