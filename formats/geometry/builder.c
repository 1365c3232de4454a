#include "formats/geometry/builder.h"

#include "formats/geometry/arc.h"

bool builder_widen(struct geometry_builder *builder) {
    unsigned axes = builder->summary.axes | builder->axes_needed;
    int32_t srid = builder->srid;
    if (axes == builder->summary.axes) return false;
    builder_clear(builder);
    builder->summary.axes = axes;
    builder->srid = srid;
    return true;
}

void builder_put_z_m(struct geometry_builder *builder, const double *ordinates, unsigned axes) {
    const double *given = ordinates + 2;
    for (unsigned axis = AXES_Z; axis <= AXES_M; axis <<= 1)
        if (builder->summary.axes & axis)
            buffer_put_le64(&builder->wkb, axes & axis ? double_to_bits(*given++) : 0);
    if (axes != builder->summary.axes) builder->oddities |= ODDITY_MIXED_AXES;
}

void builder_no_vertex(struct geometry_builder *builder) {
    const uint64_t quiet_nan = 0x7ff8000000000000U;
    for (size_t i = 0; i < axes_ordinates(builder->summary.axes); i++)
        buffer_put_le64(&builder->wkb, quiet_nan);
}

void builder_close_vertices(struct geometry_builder *builder, enum geometry_type type,
                            size_t opened, size_t count) {
    size_t ordinates = axes_ordinates(builder->summary.axes),
           vertex_size = ordinates * sizeof(double);
    char *room = buffer_reserve(&builder->wkb, vertex_size);
    if (!count || !room || builder->wkb.failed) return;

    struct vertices run = {builder->wkb.data + opened + sizeof(uint32_t), count, ordinates, false};
    if (type == GEOMETRY_ARCS) arcs_extend_box(run, builder->summary.box);
    if (type == GEOMETRY_POLYGON &&
        !point_equals(vertex_point(run, 0), vertex_point(run, count - 1))) {
        buffer_put(&builder->wkb, run.data, vertex_size);
        builder->oddities |= ODDITY_OPEN_RING;
        count++;
    }
    if (count < (type == GEOMETRY_POLYGON ? 4 : 2)) builder->oddities |= ODDITY_TOO_FEW;
    builder_close(builder, opened, count);
}

void builder_point(struct geometry_builder *builder, const double *ordinates, unsigned axes) {
    builder->summary.axes = axes;
    builder_begin(builder, GEOMETRY_POINT);
    builder_vertex(builder, ordinates, axes);
}

void builder_rectangle(struct geometry_builder *builder, const double box[4]) {
    static const int CORNERS[][2] = {
        {MIN_X, MIN_Y}, {MAX_X, MIN_Y}, {MAX_X, MAX_Y}, {MIN_X, MAX_Y}, {MIN_X, MIN_Y}};
    builder_begin(builder, GEOMETRY_POLYGON);
    buffer_put_le32(&builder->wkb, 1);
    buffer_put_le32(&builder->wkb, COUNT_OF(CORNERS));
    for (size_t i = 0; i < COUNT_OF(CORNERS); i++)
        builder_vertex(builder, (double[4]){box[CORNERS[i][0]], box[CORNERS[i][1]]}, 0);
}

void builder_box(struct geometry_builder *builder, const double box[4]) {
    const double low[4] = {box[MIN_X], box[MIN_Y]}, high[4] = {box[MAX_X], box[MAX_Y]};
    if (low[0] < high[0] && low[1] < high[1]) {
        builder_rectangle(builder, box);
    } else if (low[0] < high[0] || low[1] < high[1]) {
        builder_begin(builder, GEOMETRY_LINE);
        buffer_put_le32(&builder->wkb, 2);
        builder_vertex(builder, low, 0);
        builder_vertex(builder, high, 0);
    } else {
        builder_point(builder, low, 0);
    }
}
