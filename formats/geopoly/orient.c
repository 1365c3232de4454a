#include "formats/geopoly/orient.h"

/* An exact sum, as doubles that share no bits, the smallest first (Shewchuk, 1997). */
struct expansion {
    double parts[16];
    size_t count;
};

static void add(struct expansion *sum, double term) {
    size_t kept = 0;
    for (size_t i = 0; i < sum->count; i++) {
        double part = sum->parts[i], total = term + part;
        double from_part = total - term, lost = (term - (total - from_part)) + (part - from_part);
        if (lost != 0) sum->parts[kept++] = lost;
        term = total;
    }
    if (term != 0) sum->parts[kept++] = term;
    sum->count = kept;
}

static void add_product(struct expansion *sum, double a, double b) {
    double product = a * b;
    add(sum, product);
    add(sum, fma(a, b, -product));
}

static void add_cross_product(struct expansion *sum, struct point a, struct point b) {
    add_product(sum, a.x, b.y);
    add_product(sum, -a.y, b.x);
}

int turn_exactly(struct point a, struct point b, struct point c, struct point d) {
    struct expansion sum = {.count = 0};
    add_cross_product(&sum, b, d);
    add_cross_product(&sum, c, b);
    add_cross_product(&sum, d, a);
    add_cross_product(&sum, a, c);
    return !sum.count ? 0 : sum.parts[sum.count - 1] > 0 ? 1 : -1;
}
