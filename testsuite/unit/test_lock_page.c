/* SQLite never uses the page at 1 GiB, so the page sink must step over it. */
#include <fcntl.h>
#include <unistd.h>

#include "testsuite/support/tables.h"

#define GIB ((size_t)1 << 30)
#define PATH "big.db"

enum { PAGES_BEFORE_LOCK = GIB / PAGE_SIZE };

/* Makes a database of `pages` pages, with the empty table t and the rest on its free list. SQLite
 * never reads the leaves of that list, so they are holes and cost no disk. */
static int make_big_file(size_t pages) {
    enum { LEAVES_OF_A_TRUNK = PAGE_SIZE / 4 - 8, HEADER_COUNTS = 28 };
    struct sample_table empty = sample_table_new(0, 1);
    write_tables(PATH, sql_sink_new, 1, &empty, 1);
    int fd = open(PATH, O_RDWR);
    size_t used = (size_t)lseek(fd, 0, SEEK_END) / PAGE_SIZE;
    assert_int_equal(ftruncate(fd, (off_t)(pages * PAGE_SIZE)), 0);

    for (size_t trunk = used + 1, next; trunk <= pages; trunk = next) {
        char page[PAGE_SIZE] = {0};
        size_t leaves = MIN(pages - trunk, LEAVES_OF_A_TRUNK);
        next = trunk + leaves + 1;
        store_be32(page, next <= pages ? (uint32_t)next : 0);
        store_be32(page + 4, (uint32_t)leaves);
        for (size_t i = 1; i <= leaves; i++) store_be32(page + 4 + 4 * i, (uint32_t)(trunk + i));
        assert_int_equal(pwrite(fd, page, PAGE_SIZE, (off_t)((trunk - 1) * PAGE_SIZE)), PAGE_SIZE);
    }
    char counts[12]; /* all pages, the first trunk, free pages */
    store_be32(counts, (uint32_t)pages);
    store_be32(counts + 4, (uint32_t)(used + 1));
    store_be32(counts + 8, (uint32_t)(pages - used));
    assert_int_equal(pwrite(fd, counts, sizeof counts, HEADER_COUNTS), sizeof counts);
    return fd;
}

static void assert_lock_page_is_unused(void) {
    static const char ZEROS[PAGE_SIZE];
    char page[PAGE_SIZE];
    int fd = open(PATH, O_RDONLY);
    ssize_t size = pread(fd, page, PAGE_SIZE, GIB);
    assert_true(size == 0 || (size == PAGE_SIZE && memcmp(page, ZEROS, PAGE_SIZE) == 0));
    close(fd);
}

/* Has the lock page fall before each of the table's pages from `first` on, and after the last. */
static void cross_at_every_page(struct sample_table table, size_t first, size_t table_pages) {
    for (size_t room = first; room <= table_pages; room++) {
        struct sink_file file = {PATH, PATH, make_big_file(PAGES_BEFORE_LOCK - room), 0, NULL};
        struct sink *sink;
        assert_ok(sink = page_sink_new(file, &error));
        assert_ok(fill_table(sink, table, NULL, 2, &error));
        assert_ok(sink->methods->finish(sink, &error));
        sink->methods->free(sink);
        size_t pages = PAGES_BEFORE_LOCK - room + table_pages + (room < table_pages);
        assert_int_equal(lseek(file.fd, 0, SEEK_END), pages * PAGE_SIZE);
        close(file.fd);
        assert_file_holds(PATH, &table, 1);
        assert_lock_page_is_unused();
    }
}

static struct sample_table table_of_blobs(size_t rows, size_t size, size_t batches) {
    struct sample_table table = sample_table_new(rows, 1);
    struct span bytes = random_bytes(size + rows);
    for (size_t row = 0; row < rows; row++)
        table.values[row] = sql_blob((struct span){bytes.data + row, size});
    table.batch_count = batches;
    return table;
}

TEST(leaves_step_over_the_lock_page) {
    cross_at_every_page(table_of_blobs(9, 3000, 3), 0, 9);
}

TEST(overflow_chains_step_over_the_lock_page) {
    cross_at_every_page(table_of_blobs(4, 3 * PAGE_SIZE + 3000, 2), 0, 16);
    cross_at_every_page(table_of_blobs(1, 3 * PAGE_SIZE + 3000, 1), 0, 3);
}

TEST(interior_pages_step_over_the_lock_page) {
    cross_at_every_page(table_of_blobs(600, 3000, 7), 598, 602);
}

TEST(a_file_written_from_nothing_to_past_1_gib_is_sound) {
    struct sample_table tables[] = {table_of_blobs(1030, MIB, 200), table_of_blobs(10, 3000, 2)};
    tables[1].name = "after";
    write_tables(PATH, page_sink_new, 2, tables, COUNT_OF(tables));
    assert_file_holds(PATH, tables, COUNT_OF(tables));
    assert_lock_page_is_unused();
}

TEST_MAIN(RUN(leaves_step_over_the_lock_page), RUN(overflow_chains_step_over_the_lock_page),
          RUN(interior_pages_step_over_the_lock_page),
          RUN(a_file_written_from_nothing_to_past_1_gib_is_sound))
