#include "formats/geometry/geos.h"

#include <stdio.h>
#include <stdlib.h>

#include "formats/core/text.h"
#include "formats/geometry/prune.h"
#include "formats/geometry/wkb.h"

static void hear_complaint(const char *message, void *context) {
    struct geos *geos = context;
    struct span text = text_trim(span_of(message));
    snprintf(geos->complaint, sizeof geos->complaint, "%.*s", (int)text.size, text.data);
}

void geos_release(struct geos *geos) {
    if (geos->reader) GEOSWKBReader_destroy_r(geos->handle, geos->reader);
    if (geos->writer) GEOSWKBWriter_destroy_r(geos->handle, geos->writer);
    if (geos->handle) GEOS_finish_r(geos->handle);
    buffer_release(&geos->straightened.wkb);
    buffer_release(&geos->pruned.wkb);
    *geos = (struct geos){0};
}

void geos_error(const struct geos *geos, struct error *error) {
    if (strstr(geos->complaint, "bad_alloc"))
        (void)fail_memory(error);
    else
        error_set(error, ERROR_DATA, "%s", geos->complaint);
}

static bool start(struct geos *geos, struct error *error) {
    if (!geos->handle && (geos->handle = GEOS_init_r()))
        GEOSContext_setErrorMessageHandler_r(geos->handle, hear_complaint, geos);
    if (geos->handle && !geos->reader) geos->reader = GEOSWKBReader_create_r(geos->handle);
    return geos->reader || fail_memory(error);
}

bool geos_read(struct geos *geos, struct span wkb, GEOSGeometry **geometry, struct error *error) {
    struct geometry_summary summary;
    *geometry = NULL;
    if (!start(geos, error) || !wkb_summarize(wkb, &summary, error)) return false;
    if (summary.types & GEOMETRY_CURVED_TYPES) {
        builder_clear(&geos->straightened);
        if (!wkb_straighten(wkb, &geos->straightened, error)) return false;
        wkb = buffer_span(&geos->straightened.wkb);
    }
    if (summary.type != GEOMETRY_POINT && wkb_has_empty_parts(wkb)) {
        builder_clear(&geos->pruned);
        if (!wkb_prune(wkb, &geos->pruned, error)) return false;
        wkb = buffer_span(&geos->pruned.wkb);
    }
    *geometry =
        GEOSWKBReader_read_r(geos->handle, geos->reader, (const unsigned char *)wkb.data, wkb.size);
    return *geometry || fail_geos(geos, error);
}

bool geos_read_merged(struct geos *geos, struct span wkb, GEOSGeometry **geometry,
                      struct error *error) {
    if (!geos_read(geos, wkb, geometry, error)) return false;
    if (!geos_is_collection(geos, *geometry)) return true;
    GEOSGeometry *members = *geometry;
    *geometry = geos_mend(geos, members);
    geos_free(geos, members);
    return *geometry || fail_geos(geos, error);
}

static bool write_ordinates(struct geos *geos, const GEOSGeometry *geometry, int ordinates,
                            struct geometry_builder *builder, struct error *error) {
    GEOSWKBWriter_setOutputDimension_r(geos->handle, geos->writer, ordinates);
    size_t size;
    unsigned char *wkb = GEOSWKBWriter_write_r(geos->handle, geos->writer, geometry, &size);
    if (!wkb) return fail_geos(geos, error);
    bool ok = wkb_read((struct span){(const char *)wkb, size}, builder, error);
    GEOSFree_r(geos->handle, wkb);
    return ok;
}

bool geos_write(struct geos *geos, const GEOSGeometry *geometry, struct geometry_builder *builder,
                struct error *error) {
    if (!geos->writer && !(geos->writer = GEOSWKBWriter_create_r(geos->handle)))
        return fail_memory(error);
    if (write_ordinates(geos, geometry, 3, builder, error) &&
        !(builder->oddities & ODDITY_MIXED_AXES))
        return true;
    /* A vertex that GEOS has made, or taken from a flat geometry, may have NaN for its Z. */
    builder_clear(builder);
    return write_ordinates(geos, geometry, 2, builder, error);
}

void geos_free(const struct geos *geos, GEOSGeometry *geometry) {
    if (geometry) GEOSGeom_destroy_r(geos->handle, geometry);
}

void geos_free_prepared(const struct geos *geos, const GEOSPreparedGeometry *prepared) {
    if (prepared) GEOSPreparedGeom_destroy_r(geos->handle, prepared);
}

/* Member by member, since GEOS would make a hole of what two of them share. */
static GEOSGeometry *make_members_valid(const struct geos *geos, const GEOSGeometry *geometry) {
    if (GEOSGeomTypeId_r(geos->handle, geometry) < GEOS_MULTIPOINT)
        return GEOSMakeValid_r(geos->handle, geometry);
    int count = GEOSGetNumGeometries_r(geos->handle, geometry), made = 0;
    GEOSGeometry **members = calloc((size_t)count + 1, sizeof(GEOSGeometry *)), *valid = NULL;
    while (members && made < count &&
           (members[made] =
                make_members_valid(geos, GEOSGetGeometryN_r(geos->handle, geometry, made))))
        made++;
    if (members && made == count)
        valid = GEOSGeom_createCollection_r(geos->handle, GEOS_GEOMETRYCOLLECTION, members,
                                            (unsigned)count);
    else
        while (made--) geos_free(geos, members[made]);
    free((void *)members);
    return valid;
}

GEOSGeometry *geos_mend(const struct geos *geos, const GEOSGeometry *geometry) {
    GEOSGeometry *valid = make_members_valid(geos, geometry);
    GEOSGeometry *merged = valid ? GEOSUnaryUnion_r(geos->handle, valid) : NULL;
    geos_free(geos, valid);
    return merged;
}

bool geos_mend_if_invalid(const struct geos *geos, GEOSGeometry **geometry, struct error *error) {
    if (geos_is_valid(geos, *geometry)) return true;
    GEOSGeometry *mended = geos_mend(geos, *geometry);
    if (!mended) return fail_geos(geos, error);
    geos_free(geos, *geometry);
    *geometry = mended;
    return true;
}

bool geos_relate(const struct geos *geos, const GEOSGeometry *a, const GEOSGeometry *b,
                 struct matrix *matrix, struct error *error) {
    char *letters = GEOSRelate_r(geos->handle, a, b);
    if (!letters) {
        GEOSGeometry *first = geos_mend(geos, a), *second = first ? geos_mend(geos, b) : NULL;
        if (second) letters = GEOSRelate_r(geos->handle, first, second);
        geos_free(geos, first);
        geos_free(geos, second);
    }
    if (!letters) return fail_geos(geos, error);
    snprintf(matrix->cells, sizeof matrix->cells, "%s", letters);
    GEOSFree_r(geos->handle, letters);
    return true;
}

enum relation matrix_relation(struct matrix matrix) {
    return relation_of(matrix.cells[0] != 'F', !matrix_is_covered(matrix),
                       matrix.cells[6] != 'F' || matrix.cells[7] != 'F');
}

bool geos_validate(const struct geos *geos, const GEOSGeometry *geometry,
                   struct invalidity *invalidity, struct error *error) {
    char *reason = NULL;
    GEOSGeometry *place = NULL;
    *invalidity = (struct invalidity){.place = {NAN, NAN}};
    char result = GEOSisValidDetail_r(geos->handle, geometry, 0, &reason, &place);
    if (reason) snprintf(invalidity->reason, sizeof invalidity->reason, "%s", reason);
    if (place) {
        GEOSGeomGetX_r(geos->handle, place, &invalidity->place.x);
        GEOSGeomGetY_r(geos->handle, place, &invalidity->place.y);
    }
    GEOSFree_r(geos->handle, reason);
    geos_free(geos, place);
    return result != 2 || fail_geos(geos, error);
}
