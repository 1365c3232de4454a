/* Geopoly's functions of one polygon. Each gives NULL for an argument that is none. */
#include "cmd/sqlext/geopoly.h"

bool ring_of_value(sqlite3_value *value, struct buffer *points) {
    int type = sqlite3_value_type(value);
    return type == SQLITE_BLOB ? ring_from_blob(bytes_of(value), points)
                               : type == SQLITE_TEXT && ring_from_json(bytes_of(value), points);
}

typedef void ring_function(sqlite3_context *context, struct ring ring, int count,
                           sqlite3_value **arguments);

static void with_ring(ring_function *function, sqlite3_context *context, int count,
                      sqlite3_value **arguments) {
    struct buffer points = {0};
    if (count > 0 && ring_of_value(arguments[0], &points))
        function(context, ring_in(&points), count, arguments);
    if (points.failed) sqlite3_result_error_nomem(context);
    buffer_release(&points);
}

/* Defines a function whose body gets its first argument as `ring`. */
#define RING_FUNCTION(name)                                                                        \
    static ring_function name##_of_ring;                                                           \
    static void name(sqlite3_context *context, int count, sqlite3_value **arguments) {             \
        with_ring(name##_of_ring, context, count, arguments);                                      \
    }                                                                                              \
    static void name##_of_ring(sqlite3_context *context, struct ring ring,                         \
                               int count __attribute__((unused)),                                  \
                               sqlite3_value **arguments __attribute__((unused)))

static void result_ring(sqlite3_context *context, struct ring ring) {
    struct buffer blob = {0};
    ring_put_blob(ring, &blob);
    result_buffer(context, &blob, SQLITE_BLOB);
}

static void result_box(sqlite3_context *context, const double box[4]) {
    struct point corners[] = {{box[MIN_X], box[MIN_Y]},
                              {box[MAX_X], box[MIN_Y]},
                              {box[MAX_X], box[MAX_Y]},
                              {box[MIN_X], box[MAX_Y]}};
    result_ring(context, (struct ring){corners, COUNT_OF(corners)});
}

/* Text is made by the host's printf, as geopoly's own is. */
static void result_string(sqlite3_context *context, sqlite3_str *text) {
    int code = sqlite3_str_errcode(text);
    sqlite3_result_text(context, sqlite3_str_finish(text), -1, sqlite3_free);
    if (code != SQLITE_OK) sqlite3_result_error_code(context, code);
}

RING_FUNCTION(geopoly_blob) {
    result_ring(context, ring);
}

RING_FUNCTION(geopoly_area) {
    sqlite3_result_double(context, ring_signed_area(ring));
}

RING_FUNCTION(geopoly_ccw) {
    if (ring_signed_area(ring) < 0) ring_reverse(ring);
    result_ring(context, ring);
}

RING_FUNCTION(geopoly_bbox) {
    double box[4];
    ring_box(ring, box);
    result_box(context, box);
}

RING_FUNCTION(geopoly_json) {
    sqlite3_str *text = sqlite3_str_new(sqlite3_context_db_handle(context));
    for (size_t i = 0; i <= ring.count; i++)
        sqlite3_str_appendf(text, "%c[%!g,%!g]", i ? ',' : '[', ring.points[i % ring.count].x,
                            ring.points[i % ring.count].y);
    sqlite3_str_appendall(text, "]");
    result_string(context, text);
}

/* The further arguments are markup, and go in as they are. */
RING_FUNCTION(geopoly_svg) {
    sqlite3_str *text = sqlite3_str_new(sqlite3_context_db_handle(context));
    sqlite3_str_appendall(text, "<polyline points=");
    for (size_t i = 0; i <= ring.count; i++)
        sqlite3_str_appendf(text, "%c%g,%g", i ? ' ' : '\'', ring.points[i % ring.count].x,
                            ring.points[i % ring.count].y);
    sqlite3_str_appendall(text, "'");
    for (int i = 1; i < count; i++) {
        const unsigned char *attribute = sqlite3_value_text(arguments[i]);
        if (attribute && attribute[0]) sqlite3_str_appendf(text, " %s", attribute);
    }
    sqlite3_str_appendall(text, "></polyline>");
    result_string(context, text);
}

RING_FUNCTION(geopoly_xform) {
    double m[6];
    for (int i = 0; i < 6; i++) m[i] = sqlite3_value_double(arguments[i + 1]);
    for (struct point *at = ring.points; at < ring.points + ring.count; at++)
        *at =
            (struct point){m[0] * at->x + m[1] * at->y + m[4], m[2] * at->x + m[3] * at->y + m[5]};
    result_ring(context, ring);
}

/* The vertices were rounded to float32, so a point that rounds onto the boundary is on it. */
RING_FUNCTION(geopoly_contains_point) {
    struct point point = {sqlite3_value_double(arguments[1]), sqlite3_value_double(arguments[2])};
    bool is_on_boundary = ring_locate(ring, point_to_float(point)) == RING_BOUNDARY;
    sqlite3_result_int(context, is_on_boundary ? RING_BOUNDARY : (int)ring_locate(ring, point));
}

struct group {
    bool has_box;
    double box[4];
};

RING_FUNCTION(group_bbox_step) {
    struct group *group = sqlite3_aggregate_context(context, sizeof *group);
    double box[4];
    if (!group) {
        sqlite3_result_error_nomem(context);
        return;
    }
    if (!group->has_box) box_clear(2, group->box);
    group->has_box = true;
    ring_box(ring, box);
    box_extend(2, group->box, box);
}

static void group_bbox_finish(sqlite3_context *context) {
    const struct group *group = sqlite3_aggregate_context(context, 0);
    if (group) result_box(context, group->box);
}

/* Geopoly's polygons are made with this polynomial for a sine, and these are to be the same. */
static double rough_sine(double angle) {
    if (angle >= 1.5 * M_PI) angle -= 2 * M_PI;
    if (angle >= 0.5 * M_PI) return -rough_sine(angle - M_PI);
    double square = angle * angle, cube = square * angle;
    return 0.9996949 * angle - 0.16567 * cube + 0.0075134 * (cube * square);
}

static void geopoly_regular(sqlite3_context *context, int count, sqlite3_value **arguments) {
    enum { MOST_SIDES = 1000 };
    struct point centre = {sqlite3_value_double(arguments[0]), sqlite3_value_double(arguments[1])},
                 points[MOST_SIDES];
    double radius = sqlite3_value_double(arguments[2]);
    int sides = MIN(sqlite3_value_int(arguments[3]), MOST_SIDES);
    (void)count;
    if (sides < 3 || radius <= 0) return;
    for (int i = 0; i < sides; i++) {
        double angle = 2 * M_PI * i / sides;
        points[i] = (struct point){centre.x - radius * rough_sine(angle - 0.5 * M_PI),
                                   centre.y + radius * rough_sine(angle)};
    }
    result_ring(context, (struct ring){points, (size_t)sides});
}

/* Geopoly's does something only in a debugging build. */
static void geopoly_debug(sqlite3_context *context, int count, sqlite3_value **arguments) {
    (void)count, (void)arguments;
    sqlite3_result_null(context);
}

int register_geopoly_functions(sqlite3 *db) {
    static const struct function FUNCTIONS[] = {
        {"geopoly_area", 1, .run = geopoly_area},
        {"geopoly_blob", 1, .run = geopoly_blob},
        {"geopoly_json", 1, .run = geopoly_json},
        {"geopoly_svg", -1, .run = geopoly_svg},
        {"geopoly_bbox", 1, .run = geopoly_bbox},
        {"geopoly_group_bbox", 1, .run = group_bbox_step, .finish = group_bbox_finish},
        {"geopoly_contains_point", 3, .run = geopoly_contains_point},
        {"geopoly_xform", 7, .run = geopoly_xform},
        {"geopoly_regular", 4, .run = geopoly_regular},
        {"geopoly_ccw", 1, .run = geopoly_ccw},
        {"geopoly_debug", 1, .run = geopoly_debug},
    };
    return register_functions(db, FUNCTIONS, COUNT_OF(FUNCTIONS));
}
