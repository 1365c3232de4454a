#include "formats/sqlite/pages.h"

enum {
    LEAF_TYPE = 13,
    LEAF_HEADER = 8,
    INTERIOR_TYPE = 5,
    INTERIOR_HEADER = 12,
    OFFSET_SIZE = 2,
    LINK_SIZE = 4,
    OVERFLOW_ROOM = PAGE_SIZE - LINK_SIZE,
    /* The file format fixes how much of a record stays in its leaf. */
    MOST_LOCAL = PAGE_SIZE - 35,
    LEAST_LOCAL = (PAGE_SIZE - 12) * 32 / 255 - 23,
};

void page_run_release(struct page_run *run) {
    buffer_release(&run->pages);
    buffer_release(&run->leaves);
    buffer_release(&run->links);
    buffer_release(&run->record);
}

void page_run_clear(struct page_run *run) {
    run->pages.size = run->leaves.size = run->links.size = run->cell_count = 0;
}

/* Writes the header, and zeroes the gap between the cell offsets and the cells. */
static void seal_page(char *page, char type, size_t header_size, size_t cell_count,
                      size_t cells_start) {
    size_t offsets_end = header_size + OFFSET_SIZE * cell_count;
    memset(page, 0, header_size);
    page[0] = type;
    store_be16(page + 3, (uint16_t)cell_count);
    store_be16(page + 5, (uint16_t)cells_start);
    memset(page + offsets_end, 0, cells_start - offsets_end);
}

static void close_leaf(struct page_run *run) {
    if (!run->cell_count) return;
    seal_page(run->pages.data + run->leaf, LEAF_TYPE, LEAF_HEADER, run->cell_count,
              run->cells_start);
    struct page_child leaf = {(uint32_t)(run->leaf / PAGE_SIZE), run->last_key};
    buffer_put(&run->leaves, &leaf, sizeof leaf);
    run->cell_count = 0;
}

/* Room for a cell in the open leaf, or in a new one; or NULL. */
static inline char *place_cell(struct page_run *run, size_t size) {
    if (!run->cell_count ||
        LEAF_HEADER + OFFSET_SIZE * (run->cell_count + 1) + size > run->cells_start) {
        close_leaf(run);
        run->leaf = run->pages.size;
        run->cells_start = PAGE_SIZE;
        if (!buffer_extend(&run->pages, PAGE_SIZE)) return NULL;
    }
    char *leaf = run->pages.data + run->leaf;
    run->cells_start -= size;
    store_be16(leaf + LEAF_HEADER + OFFSET_SIZE * run->cell_count++, (uint16_t)run->cells_start);
    return leaf + run->cells_start;
}

static size_t local_size(size_t record_size) {
    if (record_size <= MOST_LOCAL) return record_size;
    size_t filling_last_page = LEAST_LOCAL + (record_size - LEAST_LOCAL) % OVERFLOW_ROOM;
    return filling_last_page <= MOST_LOCAL ? filling_last_page : LEAST_LOCAL;
}

/* Chains `rest` through new pages. `link` is the offset that gets the first one's number. */
static void put_overflow(struct page_run *run, size_t link, struct span rest) {
    while (rest.size) {
        size_t offset = run->pages.size, size = MIN(rest.size, OVERFLOW_ROOM);
        char *page = buffer_extend(&run->pages, PAGE_SIZE);
        if (!page) return;
        store_be32(run->pages.data + link, (uint32_t)(offset / PAGE_SIZE));
        buffer_put(&run->links, &link, sizeof link);

        store_be32(page, 0);
        memcpy(page + LINK_SIZE, rest.data, size);
        memset(page + LINK_SIZE + size, 0, OVERFLOW_ROOM - size);
        rest = span_after(rest, size);
        link = offset;
    }
}

/* The fast path for the rows of an R*Tree's maps, which are as many as its entries. */
static void put_number(struct page_run *run, int64_t key, uint32_t number) {
    enum { RECORD_HEADER = 3 };
    size_t width = 1 + (size_t)(number > INT8_MAX) + (number > INT16_MAX) + (number >= 1U << 23);
    char *cell = place_cell(run, 1 + varint_size((uint64_t)key) + RECORD_HEADER + width);
    if (!cell) return;
    run->last_key = key;
    cell[0] = (char)(RECORD_HEADER + width);
    char *record = varint_put(cell + 1, (uint64_t)key);
    store_be32(record + RECORD_HEADER + width - sizeof number,
               number); /* the header takes back what is not needed */
    record[0] = RECORD_HEADER, record[1] = 0, record[2] = (char)width;
}

void page_run_put(struct page_run *run, int64_t key, const struct sql_value *values, size_t count) {
    if (count == 1 && values->type == SQL_INTEGER && values->integer > 1 &&
        values->integer <= INT32_MAX) {
        put_number(run, key, (uint32_t)values->integer);
        return;
    }
    struct record_size size = record_measure(values, count);
    size_t local = local_size(size.total);
    bool overflows = local < size.total;
    char *cell = place_cell(run, varint_size(size.total) + varint_size((uint64_t)key) + local +
                                     (overflows ? LINK_SIZE : 0));
    if (!cell) return;
    run->last_key = key;
    cell = varint_put(varint_put(cell, size.total), (uint64_t)key);

    char *record = overflows ? buffer_resize(&run->record, size.total) : cell;
    if (!record) return;
    record_put(record, size, values, count);
    if (!overflows) return;
    memcpy(cell, record, local);
    put_overflow(run, (size_t)(cell + local - run->pages.data),
                 span_after(buffer_span(&run->record), local));
}

bool page_run_finish(struct page_run *run, struct error *error) {
    close_leaf(run);
    return buffer_check(&run->pages, error) && buffer_check(&run->leaves, error) &&
           buffer_check(&run->links, error) && buffer_check(&run->record, error);
}

static size_t interior_cell_size(const struct page_child *child) {
    return LINK_SIZE + varint_size((uint64_t)child->last_key);
}

size_t page_fill_interior(char page[PAGE_SIZE], const struct page_child *children, size_t count) {
    size_t cell_count = 0;
    for (size_t used = INTERIOR_HEADER; cell_count + 1 < count; cell_count++) {
        used += OFFSET_SIZE + interior_cell_size(&children[cell_count]);
        if (used > PAGE_SIZE) break;
    }
    if (count - (cell_count + 1) == 1) cell_count--;

    size_t start = PAGE_SIZE;
    for (size_t i = 0; i < cell_count; i++) {
        start -= interior_cell_size(&children[i]);
        store_be16(page + INTERIOR_HEADER + OFFSET_SIZE * i, (uint16_t)start);
        store_be32(page + start, children[i].page);
        varint_put(page + start + LINK_SIZE, (uint64_t)children[i].last_key);
    }
    seal_page(page, INTERIOR_TYPE, INTERIOR_HEADER, cell_count, start);
    store_be32(page + LEAF_HEADER, children[cell_count].page);
    return cell_count + 1;
}
