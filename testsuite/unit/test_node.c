#include "rtree/check.h"
#include "testsuite/support/boxes.h"
#include "testsuite/support/sql.h"

/* The root that SQLite makes of entries that fit in it. */
static struct span root_by_sqlite(struct rtree_entries entries) {
    struct rtree_space space = entries.space;
    sqlite3 *db = sql_open(":memory:");
    sql_create_rtree(db, space.dimensions, space.integer);
    sqlite3_stmt *insert =
        sql_prepare(db, test_printf("INSERT INTO t VALUES (?%.*s)", 4 * (int)space.dimensions,
                                    ",?,?,?,?,?,?,?,?,?,?"));
    for (size_t i = 0; i < entries.count; i++) {
        const struct rtree_entry *entry = rtree_entry_at(entries, i);
        sqlite3_bind_int64(insert, 1, entry->key);
        for (size_t k = 0; k < 2 * space.dimensions; k++)
            sqlite3_bind_double(insert, (int)k + 2, rtree_value(space, entry->box[k]));
        assert_false(sql_step(insert));
    }
    sqlite3_stmt *select = sql_prepare(db, "SELECT data FROM t_node");
    assert_true(sql_step(select));
    struct span root = test_copy(
        (struct span){sqlite3_column_blob(select, 0), (size_t)sqlite3_column_bytes(select, 0)});
    sqlite3_finalize(insert);
    sqlite3_finalize(select);
    sqlite3_close(db);
    return root;
}

TEST(nodes_are_byte_for_byte_those_of_sqlite) {
    const size_t counts[] = {0, 1, 20, RTREE_MAX_CELLS};
    for (size_t i = 0; i < COUNT_OF(counts) * SPACE_COUNT; i++) {
        struct rtree_space space = space_at(i % SPACE_COUNT);
        struct rtree_entries entries =
            random_entries(space, counts[i / SPACE_COUNT], SPREAD_ENDLESS);
        struct span root = root_by_sqlite(entries);
        assert_int_equal(rtree_node_capacity(space, root.size), RTREE_MAX_CELLS);
        assert_int_equal(rtree_node_count(root), entries.count);

        char blob[RTREE_MAX_NODE_SIZE];
        memset(blob, 0xff, sizeof blob);
        rtree_node_encode(entries, 0, blob, root.size);
        assert_span_equal(((struct span){blob, root.size}), root);

        struct rtree_entries decoded = random_entries(space, entries.count, SPREAD_IDENTICAL);
        rtree_node_decode(root, decoded);
        assert_span_equal(entries_span(decoded), entries_span(entries));
    }
}

TEST(a_blob_is_judged_by_its_length_and_its_count) {
    const struct {
        size_t size, root_size;
        uint16_t count;
        enum rtree_flaw flaw;
        size_t readable;
    } cases[] = {
        {1228, 1228, 0, RTREE_SOUND, 0},
        {1228, 1228, 51, RTREE_SOUND, 51},
        {1228, 1228, 52, RTREE_PAST_ITS_END, 0},
        {448, 448, 19, RTREE_PAST_ITS_END, 0},
        {2404, 2404, 52, RTREE_TOO_MANY_CELLS, 52},
        {1227, 1228, 50, RTREE_WRONG_LENGTH, 50},
        {1227, 1228, 51, RTREE_WRONG_LENGTH, 0},
        {1229, 1228, 3, RTREE_WRONG_LENGTH, 3},
        {3, 1228, 0, RTREE_WRONG_LENGTH, 0},
        {0, 1228, 0, RTREE_WRONG_LENGTH, 0},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char blob[2404] = {0, 0, 0, (char)cases[i].count};
        struct span node = test_copy((struct span){blob, cases[i].size});
        size_t readable;
        assert_int_equal(rtree_check_blob(RTREE_PLANE, node, cases[i].root_size, &readable),
                         cases[i].flaw);
        assert_int_equal(readable, cases[i].readable);
    }
}

TEST(a_box_is_judged_by_its_bounds_and_its_parent) {
    const double parent[] = {0, 10, 0, 10};
    const struct {
        double box[4];
        enum rtree_flaw flaw, flaw_in_root;
    } cases[] = {
        {{0, 10, 5, 5}, RTREE_SOUND, RTREE_SOUND},
        {{0, 1, 0, 11}, RTREE_OUTSIDE_PARENT, RTREE_SOUND},
        {{-INFINITY, 1, 0, 1}, RTREE_OUTSIDE_PARENT, RTREE_SOUND},
        {{0, 1, 2, 1}, RTREE_INSIDE_OUT, RTREE_INSIDE_OUT},
        {{0, 1, 0, NAN}, RTREE_NOT_A_NUMBER, RTREE_NOT_A_NUMBER},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_int_equal(rtree_check_box(2, cases[i].box, parent), cases[i].flaw);
        assert_int_equal(rtree_check_box(2, cases[i].box, NULL), cases[i].flaw_in_root);
    }
}

TEST(a_parent_is_loose_only_beyond_rounding) {
    const double point[] = {100, 100}, line[] = {0, 10}, endless[] = {-INFINITY, INFINITY};
    assert_false(rtree_is_loose(1, point, (double[]){nextafterf(100, 0), nextafterf(100, 200)}));
    assert_true(rtree_is_loose(1, point, (double[]){100, 101}));
    assert_false(rtree_is_loose(1, line, (double[]){-1, 11}));
    assert_true(rtree_is_loose(1, line, endless));
    assert_false(rtree_is_loose(1, endless, endless));
}

TEST_MAIN(RUN(nodes_are_byte_for_byte_those_of_sqlite),
          RUN(a_blob_is_judged_by_its_length_and_its_count),
          RUN(a_box_is_judged_by_its_bounds_and_its_parent),
          RUN(a_parent_is_loose_only_beyond_rounding))
