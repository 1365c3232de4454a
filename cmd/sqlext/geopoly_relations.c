/* geopoly_overlap() and geopoly_within(). */
#include <stdlib.h>

#include "cmd/sqlext/geopoly.h"

void comparer_release(struct comparer *comparer) {
    for (size_t i = 0; i < COUNT_OF(comparer->operands); i++) {
        buffer_release(&comparer->operands[i].source);
        buffer_release(&comparer->operands[i].points);
        buffer_release(&comparer->operands[i].region.edges);
    }
    buffer_release(&comparer->room);
    *comparer = (struct comparer){0};
}

static void free_comparer(void *comparer) {
    comparer_release(comparer);
    free(comparer);
}

static void read_operand(struct operand *operand, sqlite3_value *value, struct span bytes) {
    operand->source.size = 0;
    buffer_put_span(&operand->source, bytes);
    operand->has_region = false;
    operand->is_polygon = ring_of_value(value, &operand->points);
    if (operand->is_polygon) ring_box(ring_in(&operand->points), operand->box);
}

/* The operand that already has this value, or else the one unused for longest, now with it. */
static struct operand *operand_for(struct comparer *comparer, sqlite3_value *value) {
    int type = sqlite3_value_type(value);
    struct span bytes = bytes_of(value);
    struct operand *found = NULL, *oldest = comparer->operands;
    for (size_t i = 0; !found && i < COUNT_OF(comparer->operands); i++) {
        struct operand *operand = &comparer->operands[i];
        if (operand->type == type && span_equals(buffer_span(&operand->source), bytes))
            found = operand;
        if (operand->last_use < oldest->last_use) oldest = operand;
    }
    if (!found) {
        found = oldest;
        found->type = type;
        read_operand(found, value, bytes);
    }
    found->last_use = ++comparer->uses;
    return found;
}

static const struct region *region_of(struct operand *operand) {
    struct error ignored; /* has_failed() finds it */
    if (operand->has_region) return &operand->region;
    region_clear(&operand->region);
    region_add(&operand->region, ring_in(&operand->points));
    operand->has_region = region_seal(&operand->region, &ignored);
    return &operand->region;
}

static bool has_failed(const struct operand *operand) {
    return operand->source.failed || operand->points.failed || operand->region.edges.failed;
}

static double width_of(const struct operand *operand) {
    return operand->box[MAX_X] - operand->box[MIN_X];
}

static enum relation relate(struct operand *a, struct operand *b, struct buffer *room) {
    struct operand *small = width_of(a) <= width_of(b) ? a : b, *large = small == a ? b : a;
    enum relation relation;
    if (!box_meets(2, a->box, b->box)) return RELATION_APART;
    if (!region_relate_quickly(ring_in(&small->points), small->box, region_of(large), &relation))
        return region_relate(region_of(a), region_of(b), room);
    return small == b && relation == RELATION_WITHIN ? RELATION_CONTAINS : relation;
}

static int overlap_code(struct operand *a, struct operand *b, struct buffer *room) {
    return (int)relate(a, b, room);
}

/* The boxes are tested as the index tests them, so that using it never changes the answer. */
static int within_code(struct operand *a, struct operand *b, struct buffer *room) {
    enum relation relation = box_encloses(2, b->box, a->box) ? relate(a, b, room) : RELATION_APART;
    return relation == RELATION_WITHIN ? 1 : relation == RELATION_EQUALS ? 2 : 0;
}

static void compare(sqlite3_context *context, sqlite3_value **arguments,
                    int (*code)(struct operand *a, struct operand *b, struct buffer *room)) {
    struct comparer *comparer = sqlite3_user_data(context);
    struct operand *a = operand_for(comparer, arguments[0]);
    struct operand *b = operand_for(comparer, arguments[1]);
    if (a->is_polygon && b->is_polygon) sqlite3_result_int(context, code(a, b, &comparer->room));
    if (!has_failed(a) && !has_failed(b) && !comparer->room.failed) return;
    sqlite3_result_error_nomem(context);
    comparer_release(comparer);
}

void geopoly_overlap(sqlite3_context *context, int count, sqlite3_value **arguments) {
    (void)count;
    compare(context, arguments, overlap_code);
}

void geopoly_within(sqlite3_context *context, int count, sqlite3_value **arguments) {
    (void)count;
    compare(context, arguments, within_code);
}

int register_geopoly_relations(sqlite3 *db) {
    static const struct function FUNCTIONS[] = {
        {"geopoly_overlap", 2, geopoly_overlap, NULL, sizeof(struct comparer), free_comparer},
        {"geopoly_within", 2, geopoly_within, NULL, sizeof(struct comparer), free_comparer},
    };
    return register_functions(db, FUNCTIONS, COUNT_OF(FUNCTIONS));
}
