/* Packed trees are handed to SQLite's own module, which checks them and answers queries. */
#include <inttypes.h>
#include <sqlite3.h>

#include "pipeline/tree/parcels.h"
#include "rtree/select.h"
#include "rtree/tile.h"
#include "testsuite/support/boxes.h"
#include "testsuite/support/sql.h"

static struct rtree_shape pack(struct rtree_entries entries, size_t threads) {
    union rtree_bound cover[BOX_MAX_BOUNDS] = {0};
    double extent[BOX_MAX_BOUNDS];
    if (entries.count) rtree_box_cover(entries, cover);
    rtree_box_values(entries.space, cover, extent);
    struct rtree_shape shape = rtree_shape_of(entries.count, RTREE_MAX_CELLS);
    struct rtree_packer packer = rtree_packer_of(shape, entries.space.dimensions, extent);
    struct error error;
    assert_true(pack_on_all_threads(&packer,
                                    (struct rtree_parcel){rtree_group_all(&shape), entries},
                                    &(struct job){.threads = threads}, &error));
    return shape;
}

static struct rtree_entries cells_of(const struct rtree_shape *shape, size_t level, uint64_t node,
                                     struct rtree_entries below) {
    return rtree_slice(below, rtree_shape_first_child(shape, level, node),
                       rtree_shape_first_child(shape, level, node + 1));
}

/* Stores the nodes of a level, and returns the cells that point to them. */
static struct rtree_entries store_level(sqlite3 *db, const struct rtree_shape *shape, size_t level,
                                        struct rtree_entries below) {
    size_t size = RTREE_NODE_HEADER + RTREE_MAX_CELLS * rtree_entry_size(below.space);
    struct rtree_entries above = random_entries(below.space, shape->nodes[level], SPREAD_IDENTICAL);
    sqlite3_stmt *put_node = sql_prepare(db, "REPLACE INTO t_node VALUES (?, ?)");
    sqlite3_stmt *put_link =
        sql_prepare(db, test_printf("INSERT INTO t_%s VALUES (?, ?)", level ? "parent" : "rowid"));
    for (uint64_t node = 0; node < above.count; node++) {
        struct rtree_entries cells = cells_of(shape, level, node, below);
        struct rtree_entry *parent = rtree_entry_at(above, node);
        parent->key = rtree_shape_node_number(shape, level, node);
        if (cells.count) rtree_box_cover(cells, parent->box);

        char blob[RTREE_MAX_NODE_SIZE];
        rtree_node_encode(cells, level == shape->depth ? level : 0, blob, size);
        sqlite3_bind_int64(put_node, 1, parent->key);
        sqlite3_bind_blob64(put_node, 2, blob, size, SQLITE_STATIC);
        assert_false(sql_step(put_node));
        for (size_t i = 0; i < cells.count; i++) {
            sqlite3_bind_int64(put_link, 1, rtree_entry_at(cells, i)->key);
            sqlite3_bind_int64(put_link, 2, parent->key);
            assert_false(sql_step(put_link));
        }
    }
    sqlite3_finalize(put_node);
    sqlite3_finalize(put_link);
    return above;
}

static sqlite3 *pack_into_sqlite(struct rtree_entries entries) {
    sqlite3 *db = sql_open(":memory:");
    sql_create_rtree(db, entries.space.dimensions, entries.space.integer);
    entries = copy_entries(entries);
    struct rtree_shape shape = pack(entries, 2);
    sql_run(db, "BEGIN");
    for (size_t level = 0; level <= shape.depth; level++)
        entries = store_level(db, &shape, level, entries);
    sql_run(db, "COMMIT");
    assert_string_equal(sql_answer(db, "SELECT rtreecheck('t')"), "ok");
    return db;
}

static void assert_window_equals_brute_force(sqlite3 *db, struct rtree_entries entries) {
    double window[BOX_MAX_BOUNDS], box[BOX_MAX_BOUNDS];
    size_t dimensions = entries.space.dimensions, count = 0;
    const char *query = "SELECT count(*) || ' ' || ifnull(sum(id & 65535), 0) FROM t WHERE 1";
    for (size_t i = 0; i < 2 * dimensions; i += 2) {
        window[i] = floor(random_between(-10000, 3000));
        window[i + 1] = window[i] + floor(random_between(0, 20000));
        query = test_printf("%s AND b%zu >= %f AND b%zu <= %f", query, i + 1, window[i], i,
                            window[i + 1]);
    }
    int64_t sum = 0;
    for (size_t i = 0; i < entries.count; i++) {
        rtree_box_values(entries.space, rtree_entry_at(entries, i)->box, box);
        if (!box_meets(dimensions, window, box)) continue;
        count++;
        sum += rtree_entry_at(entries, i)->key & 65535;
    }
    assert_string_equal(sql_answer(db, query), test_printf("%zu %" PRId64, count, sum));
}

TEST(sqlite_finds_in_a_packed_tree_what_brute_force_does) {
    const size_t counts[] = {0, 1, 51, 52, 2601, 2602};
    for (size_t i = 0; i < COUNT_OF(counts) * SPACE_COUNT; i++) {
        for (enum spread spread = 0; spread < SPREAD_COUNT; spread++) {
            struct rtree_entries entries =
                random_entries(space_at(i % SPACE_COUNT), counts[i / SPACE_COUNT], spread);
            sqlite3 *db = pack_into_sqlite(entries);
            for (int query = 0; query < 8; query++) assert_window_equals_brute_force(db, entries);
            sqlite3_close(db);
        }
    }
}

TEST(sqlite_can_delete_every_row_of_a_packed_tree) {
    const size_t counts[] = {52, 103, 2602, 2653};
    for (size_t i = 0; i < COUNT_OF(counts); i++) {
        sqlite3 *db = pack_into_sqlite(random_entries(RTREE_PLANE, counts[i], SPREAD_UNIFORM));
        for (int part = 0; part < 8; part++) {
            sql_run(db, test_printf("DELETE FROM t WHERE id & 7 = %d", part));
            assert_string_equal(sql_answer(db, "SELECT rtreecheck('t')"), "ok");
        }
        assert_string_equal(sql_answer(db, "SELECT count(*) FROM t_node"), "1");
        sqlite3_close(db);
    }
}

TEST(the_order_is_the_same_for_any_number_of_threads) {
    for (enum spread spread = 0; spread < SPREAD_COUNT; spread++) {
        struct rtree_entries entries = random_entries(space_at(2 + spread), 140000, spread);
        struct rtree_entries alone = copy_entries(entries);
        pack(alone, 1);
        assert_same_entries_in_any_order(alone, entries);
        for (size_t threads = 2; threads <= 5; threads += 3) {
            struct rtree_entries shared = copy_entries(entries);
            pack(shared, threads);
            assert_span_equal(entries_span(shared), entries_span(alone));
        }
    }
}

/* The mean side of a leaf along each axis, as a share of the extent, for 400 leaves of points. */
static void measure_leaves(double width, double height, double sides[2]) {
    enum { LEAVES = 400 };
    struct rtree_entries entries =
        random_entries(RTREE_PLANE, (size_t)LEAVES * RTREE_MAX_CELLS, SPREAD_IDENTICAL);
    for (size_t i = 0; i < entries.count; i++) {
        double x = random_between(0, width), y = random_between(0, height);
        rtree_box_around(RTREE_PLANE, (double[]){x, x, y, y}, rtree_entry_at(entries, i)->box);
    }
    struct rtree_shape shape = pack(entries, 1);
    sides[0] = sides[1] = 0;
    for (uint64_t leaf = 0; leaf < LEAVES; leaf++) {
        union rtree_bound box[4];
        rtree_box_cover(cells_of(&shape, 0, leaf, entries), box);
        sides[0] += (box[MAX_X].real - box[MIN_X].real) / width / LEAVES;
        sides[1] += (box[MAX_Y].real - box[MIN_Y].real) / height / LEAVES;
    }
}

TEST(the_leaves_of_an_oblong_map_are_near_squares) {
    double sides[2];
    measure_leaves(100, 1, sides);
    assert_that(sides[0] < 1.3 / 200 && sides[1] < 1.3 / 2, "%g by %g", sides[0], sides[1]);
}

TEST(axes_of_different_units_share_the_cuts) {
    double sides[2];
    measure_leaves(1e9, 1, sides);
    assert_that(sides[0] < 1.3 / 20 && sides[1] < 1.3 / 20, "%g by %g", sides[0], sides[1]);
}

static struct rtree_entries scattered(size_t count,
                                      void (*size_of)(size_t index, double sides[2])) {
    struct rtree_entries entries = random_entries(RTREE_PLANE, count, SPREAD_IDENTICAL);
    for (size_t i = 0; i < count; i++) {
        double x = random_between(0, 100), y = random_between(0, 100), sides[2];
        size_of(i, sides);
        rtree_box_around(RTREE_PLANE, (double[]){x, x + sides[0], y, y + sides[1]},
                         rtree_entry_at(entries, i)->box);
    }
    return entries;
}

/* How many leaves lie over a point of the square, on average. */
static double leaves_over_a_point(void (*size_of)(size_t index, double sides[2])) {
    struct rtree_entries entries = scattered(40000, size_of);
    struct rtree_shape shape = pack(entries, 1);
    double area = 0;
    for (uint64_t leaf = 0; leaf < shape.nodes[0]; leaf++) {
        union rtree_bound box[4];
        rtree_box_cover(cells_of(&shape, 0, leaf, entries), box);
        area += (box[MAX_X].real - box[MIN_X].real) * (box[MAX_Y].real - box[MIN_Y].real);
    }
    return area / 1e4;
}

static void level_or_upright(size_t index, double sides[2]) {
    sides[index % 2] = 30, sides[1 - index % 2] = 0;
}

static void a_giant_in_fifty(size_t index, double sides[2]) {
    sides[0] = sides[1] = index % 50 ? 0 : 30;
}

/* Cut by centres alone, most leaves would be 30 by 30 or more, and over 45 would lie over a point.
 */
TEST(long_and_large_boxes_do_not_swell_every_leaf) {
    double thin = leaves_over_a_point(level_or_upright),
           mixed = leaves_over_a_point(a_giant_in_fifty);
    assert_that(thin < 20 && mixed < 20, "%g and %g leaves", thin, mixed);
}

static void halve_by_selection(const struct rtree_packer *packer, struct rtree_group group,
                               struct rtree_entries entries) {
    struct rtree_cut cut;
    if (!rtree_choose_cut(packer, group, entries, &cut)) return;
    size_t count = rtree_group_size(&packer->shape, cut.halves[0]);
    rtree_select(entries, cut.axis, count);
    halve_by_selection(packer, cut.halves[0], rtree_slice(entries, 0, count));
    halve_by_selection(packer, cut.halves[1], rtree_slice(entries, count, entries.count));
}

TEST(tiling_gives_points_the_leaves_that_selection_does) {
    const size_t counts[] = {52, 700, 2602, TILED_ENTRIES};
    for (size_t i = 0; i < 3 * COUNT_OF(counts); i++) {
        struct rtree_entries tiled = random_entries(RTREE_PLANE, counts[i / 3], SPREAD_IDENTICAL);
        const double side = (double[]){1, 9, 1e6}[i % 3]; /* the smaller, the more ties */
        for (size_t k = 0; k < tiled.count; k++) {
            double x = floor(random_between(-side, side)), y = floor(random_between(-side, side));
            rtree_box_around(RTREE_PLANE, (double[]){x, x, y, y}, rtree_entry_at(tiled, k)->box);
        }
        struct rtree_entries selected = copy_entries(tiled);
        struct rtree_shape shape = rtree_shape_of(tiled.count, RTREE_MAX_CELLS);
        struct rtree_packer packer =
            rtree_packer_of(shape, 2, (double[]){-side, side, -side, side});
        rtree_tile(&packer, rtree_group_all(&shape), tiled);
        halve_by_selection(&packer, rtree_group_all(&shape), selected);
        for (uint64_t leaf = 0; leaf < shape.nodes[0]; leaf++)
            assert_same_entries_in_any_order(cells_of(&shape, 0, leaf, tiled),
                                             cells_of(&shape, 0, leaf, selected));
    }
}

TEST_MAIN(RUN(long_and_large_boxes_do_not_swell_every_leaf),
          RUN(tiling_gives_points_the_leaves_that_selection_does),
          RUN(sqlite_finds_in_a_packed_tree_what_brute_force_does),
          RUN(sqlite_can_delete_every_row_of_a_packed_tree),
          RUN(the_order_is_the_same_for_any_number_of_threads),
          RUN(the_leaves_of_an_oblong_map_are_near_squares),
          RUN(axes_of_different_units_share_the_cuts))
