/* Cuts GeoJSON into its features, a piece of text at a time, so that threads can parse them.
 *
 * It reads what is around the features: FeatureCollections, arrays of features, and sequences with
 * or without record separators. Of a feature it only matches the braces. In a sequence a damaged
 * feature ends where the next line starts another, so that it can be skipped. */
#pragma once

#include "formats/core/buffer.h"
#include "formats/geometry/srs.h"

/* All zeros is the start of a file. */
struct geojson_splitter {
    enum { GEOJSON_AT_TOP, GEOJSON_IN_ARRAY, GEOJSON_IN_COLLECTION } place;
    bool after_item;
    int32_t srid; /* from the legacy "crs" of a collection */
    int32_t collection_srid;
    bool saw_plain_collection;  /* one with no "crs" */
    struct span foreign_member; /* the name of a collection's first; it lasts as the text does */
};

struct geojson_pieces {
    LIST(struct span) features;
    size_t used; /* the rest must come again, with more after it; or, on failure, its place */
};

/* `is_last` says that no more text will come. The features before a failure are still listed. */
bool geojson_split(struct geojson_splitter *splitter, struct span text, bool is_last,
                   struct geojson_pieces *pieces, struct error *error);
