#include "rtree/hilbert.h"

/* The cover is refined no further once it could have more squares than this. */
enum { MOST_SQUARES = 4 * HILBERT_MAX_RANGES };

/* It never decreases as `value` grows, however the arithmetic rounds, so a box's corners bound its
 * cells. */
static uint32_t cell_of(const struct hilbert_curve *curve, size_t axis, double value) {
    const double *range = curve->extent + 2 * axis;
    double last = (double)((1U << curve->bits) - 1),
           cell = (value - range[0]) * last / (range[1] - range[0]);
    return cell > 0 ? (uint32_t)MIN(cell, last) : 0;
}

/* From the top bit down, each quadrant is turned so that the curve runs through it as through the
 * whole. */
static uint64_t code_of_cell(unsigned bits, uint32_t x, uint32_t y) {
    uint64_t code = 0;
    while (bits--) {
        uint32_t east = x >> bits & 1, north = y >> bits & 1;
        uint32_t flip = -(east & ~north), swap = (x ^ y) & (north - 1);
        code = code << 2 | (3 * east ^ north);
        x ^= swap ^ flip;
        y ^= swap ^ flip;
    }
    return code;
}

uint64_t hilbert_code(const struct hilbert_curve *curve, double x, double y) {
    return code_of_cell(curve->bits, cell_of(curve, 0, x), cell_of(curve, 1, y));
}

/* The curve leaves a square of 2^order cells a side only when it has been through all of them. */
struct square {
    uint32_t x, y;
    unsigned order;
};

struct cover {
    unsigned bits;
    uint32_t cells[4];                   /* of the box */
    struct square squares[MOST_SQUARES]; /* in the curve's order */
    size_t count;
};

static struct hilbert_range range_of(unsigned bits, struct square square) {
    uint64_t within = ((uint64_t)1 << 2 * square.order) - 1,
             code = code_of_cell(bits, square.x, square.y);
    return (struct hilbert_range){code & ~within, code | within};
}

static bool is_inside(const uint32_t *cells, struct square square) {
    uint32_t reach = (1U << square.order) - 1;
    return cells[MIN_X] <= square.x && square.x + reach <= cells[MAX_X] &&
           cells[MIN_Y] <= square.y && square.y + reach <= cells[MAX_Y];
}

static bool meets(const uint32_t *cells, struct square square) {
    uint32_t reach = (1U << square.order) - 1;
    return cells[MIN_X] <= square.x + reach && square.x <= cells[MAX_X] &&
           cells[MIN_Y] <= square.y + reach && square.y <= cells[MAX_Y];
}

/* Puts the quarters that meet the box in the place of each square that it cuts. False if they are
 * too many. */
static bool refine(const struct cover *cover, struct cover *finer) {
    finer->count = 0;
    for (const struct square *square = cover->squares; square < cover->squares + cover->count;
         square++) {
        if (finer->count + 4 > MOST_SQUARES) return false;
        if (is_inside(cover->cells, *square)) {
            finer->squares[finer->count++] = *square;
            continue;
        }
        struct square quarters[4] = {0};
        unsigned order = square->order - 1;
        for (uint32_t i = 0; i < 4; i++) {
            struct square quarter = {square->x | (i & 1) << order, square->y | (i >> 1) << order,
                                     order};
            quarters[range_of(cover->bits, quarter).first >> 2 * order & 3] = quarter;
        }
        for (size_t i = 0; i < 4; i++)
            if (meets(cover->cells, quarters[i])) finer->squares[finer->count++] = quarters[i];
    }
    return true;
}

static size_t close_narrowest_gap(struct hilbert_range *ranges, size_t count) {
    size_t best = 1;
    for (size_t i = 2; i < count; i++)
        if (ranges[i].first - ranges[i - 1].last < ranges[best].first - ranges[best - 1].last)
            best = i;
    ranges[best - 1].last = ranges[best].last;
    memmove(ranges + best, ranges + best + 1, (count - best - 1) * sizeof *ranges);
    return count - 1;
}

size_t hilbert_cover(const struct hilbert_curve *curve, const double box[4],
                     struct hilbert_range *ranges, size_t most) {
    if (!(box[MIN_X] <= box[MAX_X] && box[MIN_Y] <= box[MAX_Y])) return 0;
    struct cover cover = {curve->bits, {0}, {{0, 0, curve->bits}}, 1};
    for (size_t i = 0; i < 4; i++) cover.cells[i] = cell_of(curve, i / 2, box[i]);
    struct cover finer = cover;
    for (unsigned level = 0; level < curve->bits && refine(&cover, &finer); level++) cover = finer;

    struct hilbert_range joined[HILBERT_MAX_RANGES + 1];
    size_t count = 0;
    for (size_t i = 0; i < cover.count; i++) {
        struct hilbert_range range = range_of(curve->bits, cover.squares[i]);
        if (count && joined[count - 1].last + 1 == range.first)
            joined[count - 1].last = range.last;
        else
            joined[count++] = range;
        if (count > MIN(MAX(most, 1), HILBERT_MAX_RANGES))
            count = close_narrowest_gap(joined, count);
    }
    memcpy(ranges, joined, count * sizeof *ranges);
    return count;
}
