/* One GeoJSON Feature, or a bare geometry, with its members in any order. */
#pragma once

#include "formats/core/value.h"
#include "formats/geojson/geometry.h"

struct geojson_feature_reader {
    /* Gets each property, and the Feature's own id. The bytes last only for the call. */
    bool (*on_property)(void *context, struct span name, bool is_own_id, const struct value *value,
                        struct error *error);
    void *context;
    size_t padding; /* how many bytes after a feature's text may be looked at */
    struct buffer name, string;

    /* About the last feature. */
    const char *failed_at;
    bool had_non_finite;        /* a property was NaN or Infinity, and became NULL */
    struct span foreign_member; /* the first that has no place in a row, as it is spelled */
};

void geojson_feature_reader_release(struct geojson_feature_reader *reader);

/* Reads all of `text`. The cleared builder stays empty if there is no geometry. */
bool geojson_read_feature(struct geojson_feature_reader *reader, struct span text,
                          struct geometry_builder *builder, struct error *error);
