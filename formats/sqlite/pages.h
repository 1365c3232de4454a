/* The pages of a table b-tree. All is big-endian.
 *
 *   leaf      13, two zeros, the cell count (2), where cells start (2), a zero; cell offsets (2
 * each) A cell is the record's size and its key as varints, and the record. If that is too long,
 * the cell holds its start and the number (4) of an overflow page. overflow  The number (4) of the
 * next overflow page, or 0; then more of the record. interior  5, the same six bytes, a zero, the
 * last child (4); cell offsets A cell is a child (4) and the highest key under it, as a varint.
 *
 * Cells fill a page from its end. */
#pragma once

#include "formats/core/buffer.h"
#include "formats/sqlite/record.h"

/* Of the files that spx makes. It is SQLite's default, and holds three full plane nodes. */
enum { PAGE_SIZE = 4096 };

/* A page, and the highest key under it. */
struct page_child {
    uint32_t page;
    int64_t last_key;
};

/* Leaves with their overflow pages, made before anyone knows where in the file they will go.
 * Until then they are numbered from 0, and page 0 is a leaf. All zeros is an empty run. */
struct page_run {
    struct buffer pages;
    struct buffer leaves; /* struct page_child */
    struct buffer links;  /* size_t: the offsets in `pages` of overflow page numbers */
    struct buffer record; /* one that overflows */
    size_t leaf;          /* the offset of the open leaf */
    size_t cell_count;    /* in it; 0 when none is open */
    size_t cells_start;
    int64_t last_key;
};

void page_run_release(struct page_run *run);
void page_run_clear(struct page_run *run);

/* Adds a row. Keys must ascend. */
void page_run_put(struct page_run *run, int64_t key, const struct sql_value *values, size_t count);

/* Closes the last leaf. False if memory ran out at any time. */
bool page_run_finish(struct page_run *run, struct error *error);

/* Fills an interior page with the first of `count` (two or more) children, and says how many it
 * took. It never leaves just one, as an interior page needs two. */
size_t page_fill_interior(char page[PAGE_SIZE], const struct page_child *children, size_t count);
