#include "formats/geopoly/orient.h"

/* An exact sum, as doubles that share no bits, the smallest first (Shewchuk, 1997). */
struct expansion {
    double parts[16];
    size_t count;
};

/* What rounding takes from a + b. */
static double lost_in_sum(double a, double b) {
    double total = a + b, from_b = total - a;
    return (a - (total - from_b)) + (b - from_b);
}

static void add(struct expansion *sum, double term) {
    size_t kept = 0;
    for (size_t i = 0; i < sum->count; i++) {
        double total = term + sum->parts[i], lost = lost_in_sum(term, sum->parts[i]);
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

static bool has_exact_difference(struct point a, struct point b) {
    return lost_in_sum(b.x, -a.x) == 0 && lost_in_sum(b.y, -a.y) == 0;
}

/* Rounding keeps two products in order, or else makes them equal. */
static int compare_products(double a, double b, double c, double d) {
    double left = a * b, right = c * d;
    double excess = left != right ? left - right : fma(a, b, -left) - fma(c, d, -right);
    return (excess > 0) - (excess < 0);
}

int turn_exactly(struct point a, struct point b, struct point c, struct point d) {
    if (has_exact_difference(a, b) && has_exact_difference(c, d))
        return compare_products(b.x - a.x, d.y - c.y, b.y - a.y, d.x - c.x);
    struct expansion sum = {.count = 0};
    add_cross_product(&sum, b, d);
    add_cross_product(&sum, c, b);
    add_cross_product(&sum, d, a);
    add_cross_product(&sum, a, c);
    return !sum.count ? 0 : sum.parts[sum.count - 1] > 0 ? 1 : -1;
}
