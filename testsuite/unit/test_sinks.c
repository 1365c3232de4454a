/* Both sinks write the same tables, and libsqlite3 must read the same rows from each. */
#include <math.h>

#include "testsuite/support/files.h"
#include "testsuite/support/tables.h"

static void assert_sinks_agree(const struct sample_table *tables, size_t count) {
    write_tables("pages.db", page_sink_new, 2, tables, count);
    assert_file_holds("pages.db", tables, count);
    write_tables("sql.db", sql_sink_new, 2, tables, count);
    assert_file_holds("sql.db", tables, count);
}

static struct sql_value random_value(struct span letters) {
    const double reals[] = {0.0, -0.0, 1.0, INFINITY, random_finite_double()};
    size_t size = random_below(random_below(50) ? 70 : 10000);
    struct span bytes = {size ? letters.data + random_below(letters.size - size) : NULL, size};
    switch (random_below(5)) {
    case 0:
        return sql_integer((int64_t)random_bits() >> random_below(64));
    case 1:
        return sql_real(random_item(reals));
    case 2:
        return sql_text(bytes);
    case 3:
        return sql_blob(bytes);
    default:
        return SQL_NULL_VALUE;
    }
}

/* Its keys start below zero or above it, and are side by side or far apart. */
static struct sample_table random_table(size_t row_count, size_t value_count) {
    struct sample_table table = sample_table_new(row_count, value_count);
    struct span letters = random_text(20000, "abcdefghijklmnopqrstuvwxyz");
    const int64_t starts[] = {0, -100, INT64_MIN, (int64_t)1 << 55};
    const size_t strides[] = {1, 1000, INT64_MAX / 2 / (row_count + 1)};
    int64_t key = random_item(starts);
    size_t stride = random_item(strides);
    for (size_t row = 0; row < row_count; row++)
        table.keys[row] = key += 1 + (int64_t)random_below(stride);
    for (size_t i = 0; i < row_count * value_count; i++) table.values[i] = random_value(letters);
    table.batch_count = 1 + random_below(9);
    return table;
}

TEST(random_tables_of_every_telling_size) {
    const size_t counts[] = {0, 1, 2, 51, 52, 2601, 2602};
    for (size_t i = 0; i < 12 * COUNT_OF(counts); i++) {
        struct sample_table table = random_table(counts[i % COUNT_OF(counts)], random_below(9));
        assert_sinks_agree(&table, 1);
    }
}

TEST(integers_and_keys_on_both_sides_of_every_width) {
    struct sample_table table = sample_table_new(4 * 62 + 4, 1);
    size_t count = 0;
    table.keys[count++] = INT64_MIN;
    for (int bit = 62; bit > 0; bit--)
        for (int step = -1; step < 1; step++) table.keys[count++] = -((int64_t)1 << bit) + step;
    table.keys[count++] = -1;
    table.keys[count++] = 0;
    for (int bit = 1; bit < 63; bit++)
        for (int step = -1; step < 1; step++) table.keys[count++] = ((int64_t)1 << bit) + step;
    table.keys[count++] = INT64_MAX;
    for (size_t row = 0; row < count; row++) table.values[row] = sql_integer(table.keys[row]);
    table.batch_count = count; /* a leaf for each, so that the keys reach the interior pages */
    assert_sinks_agree(&table, 1);
}

TEST(payloads_of_every_size_up_to_four_pages) {
    struct span bytes = random_bytes(4 * PAGE_SIZE);
    struct sample_table table = sample_table_new(bytes.size, 1);
    for (size_t size = 0; size < bytes.size; size++)
        table.values[size] = sql_blob((struct span){bytes.data, size});
    table.batch_count = 100;
    assert_sinks_agree(&table, 1);
}

TEST(a_lone_row_around_each_overflow_threshold_is_the_root) {
    /* The largest records that the file format stores with 0, 1 and 2 overflow pages, and the
     * least whose last overflow page is full. */
    const size_t thresholds[] = {4061, 4061 + 4092, 4061 + 2 * 4092, 489 + 4092};
    struct span bytes = random_bytes(4 * PAGE_SIZE);
    struct sample_table table = sample_table_new(1, 1);
    table.keys[0] = -1;
    for (size_t i = 0; i < COUNT_OF(thresholds); i++) {
        for (size_t size = thresholds[i] - 8; size <= thresholds[i]; size++) {
            table.values[0] = sql_blob((struct span){bytes.data, size});
            assert_sinks_agree(&table, 1);
        }
    }
}

TEST(headers_around_127_bytes_and_up_to_2000_columns) {
    for (size_t count = 120; count < 132; count++) {
        struct sample_table table = sample_table_new(2, count);
        assert_sinks_agree(&table, 1);
    }
    struct sample_table widest = random_table(20, 1999);
    assert_sinks_agree(&widest, 1);
}

TEST(empty_batches_change_nothing) {
    for (size_t rows = 0; rows < 4; rows++) {
        struct sample_table table = random_table(rows, 3);
        table.batch_count = rows ? 20 : 0;
        assert_sinks_agree(&table, 1);
    }
}

/* Under nine-byte keys, an interior page has room for 273 children. */
TEST(no_interior_page_is_left_with_one_child) {
    const size_t leaf_counts[] = {272, 273, 274, 275, 546, 547, 548};
    for (size_t i = 0; i < COUNT_OF(leaf_counts); i++) {
        struct sample_table table = sample_table_new(leaf_counts[i], 0);
        for (size_t row = 0; row < table.row_count; row++) table.keys[row] -= 1000;
        table.batch_count = table.row_count;
        assert_sinks_agree(&table, 1);

        struct span file = read_file("pages.db");
        size_t interior_pages = 0;
        for (const char *page = file.data + PAGE_SIZE; page < span_end(file); page += PAGE_SIZE) {
            if (page[0] != 5) continue;
            interior_pages++;
            assert_int_not_equal(load_be16(page + 3), 0);
        }
        assert_int_equal(interior_pages,
                         table.row_count <= 273 ? 1 : 1 + divide_up(table.row_count, 273));
    }
}

TEST(tables_are_created_and_filled_in_turn) {
    struct sample_table tables[60];
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        tables[i] = random_table(i % 3 ? random_below(300) : i % 2, 30);
        tables[i].name = test_printf("it's \"table\" %zu", i);
    }
    assert_sinks_agree(tables, COUNT_OF(tables));
}

TEST(the_file_is_the_same_for_any_number_of_threads) {
    struct sample_table table = random_table(5000, 6);
    table.batch_count = 50;
    write_tables("one.db", page_sink_new, 1, &table, 1);
    for (size_t threads = 2; threads <= 5; threads += 3) {
        write_tables("more.db", page_sink_new, threads, &table, 1);
        assert_span_equal(read_file("more.db"), read_file("one.db"));
    }
}

TEST(sqlite_can_go_on_changing_what_the_page_sink_wrote) {
    struct sample_table table = random_table(5000, 6);
    write_tables("pages.db", page_sink_new, 2, &table, 1);
    sqlite3 *db = sql_open("pages.db");
    const char *const changes[] = {"UPDATE t SET c0 = zeroblob(5000) WHERE id % 7 = 0",
                                   "DELETE FROM t WHERE id % 3 = 0",
                                   "INSERT INTO t(c1) SELECT c2 FROM t", "DELETE FROM t WHERE id"};
    for (size_t i = 0; i < COUNT_OF(changes); i++) {
        sql_run(db, changes[i]);
        assert_string_equal(sql_answer(db, "PRAGMA integrity_check"), "ok");
    }
    sqlite3_close(db);
}

TEST(the_sql_sink_changes_an_existing_file_only_when_it_finishes) {
    struct sample_table old = random_table(100, 1), new = old;
    new.values = random_table(100, 1).values;
    write_tables("old.db", page_sink_new, 1, &old, 1);
    for (int finishes = 0; finishes < 2; finishes++) {
        struct sink *sink;
        assert_ok(sink = sql_sink_new((struct sink_file){"old.db", "old.db", -1, 0, NULL}, &error));
        assert_ok(fill_table(sink, new, "REPLACE INTO t VALUES (?, ?)", 2, &error));
        if (finishes) assert_ok(sink->methods->finish(sink, &error));
        sink->methods->free(sink);
        assert_file_holds("old.db", finishes ? &new : &old, 1);
    }
}

TEST(the_sql_sink_reports_a_key_that_is_taken) {
    struct sample_table table = random_table(10, 1);
    struct sink *sink;
    write_tables("old.db", page_sink_new, 1, &table, 1);
    assert_ok(sink = sql_sink_new((struct sink_file){"old.db", "old.db", -1, 0, NULL}, &error));
    assert_fails(fill_table(sink, table, "INSERT INTO t VALUES (?, ?)", 2, &error), ERROR_DATA,
                 "old.db: UNIQUE constraint failed");
    sink->methods->free(sink);
}

TEST(the_sql_sink_stores_nothing_once_its_transaction_is_lost) {
    struct sample_table table = random_table(10, 1);
    struct sink *sink;
    write_tables("old.db", page_sink_new, 1, &table, 1);
    assert_ok(sink = sql_sink_new((struct sink_file){"old.db", "old.db", -1, 0, NULL}, &error));
    assert_ok(database_run(&sink->database, &error, "ROLLBACK"));
    assert_fails(database_run(&sink->database, &error, "DELETE FROM t"), ERROR_SYSTEM,
                 "old.db: the transaction was rolled back");
    sink->methods->free(sink);
    assert_file_holds("old.db", &table, 1);
}

TEST_MAIN(RUN(random_tables_of_every_telling_size),
          RUN(integers_and_keys_on_both_sides_of_every_width),
          RUN(payloads_of_every_size_up_to_four_pages),
          RUN(a_lone_row_around_each_overflow_threshold_is_the_root),
          RUN(headers_around_127_bytes_and_up_to_2000_columns), RUN(empty_batches_change_nothing),
          RUN(no_interior_page_is_left_with_one_child), RUN(tables_are_created_and_filled_in_turn),
          RUN(the_file_is_the_same_for_any_number_of_threads),
          RUN(sqlite_can_go_on_changing_what_the_page_sink_wrote),
          RUN(the_sql_sink_changes_an_existing_file_only_when_it_finishes),
          RUN(the_sql_sink_reports_a_key_that_is_taken),
          RUN(the_sql_sink_stores_nothing_once_its_transaction_is_lost))
