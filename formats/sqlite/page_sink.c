/* The page sink. SQLite makes the schema and closes the file; leaves are then appended a batch at
 * a time, the interior pages follow, and the topmost page goes where SQLite put the table's root.
 */
#include <stdlib.h>
#include <sys/stat.h>

#include "formats/core/system.h"
#include "formats/sqlite/sink.h"

/* SQLite takes its locks on the bytes at 1 GiB, and never uses the page that holds them. */
#define LOCK_PAGE (((uint64_t)1 << 30) / PAGE_SIZE + 1)

/* Older versions of SQLite open no more pages than this unless told to. */
#define MOST_PAGES 1073741823

#define HEADER_PAGE_COUNT 28
#define SYNC_STEP_PAGES (8 * MIB / PAGE_SIZE)

struct page_sink {
    struct sink sink;
    struct sink_file file;
    uint64_t page_count;
    uint64_t synced_pages; /* those that the syncer has been asked for */
    uint32_t root;
    LIST(struct page_child) children;
    /* The first leaf waits here until the table ends: if it is the only one, it is the root. */
    char first_leaf[PAGE_SIZE];
};

static bool connect(struct sink *sink, struct error *error) {
    struct page_sink *self = (struct page_sink *)sink;
    return sink->database.handle || sink_begin(sink, self->file, error);
}

static bool disconnect(struct sink *sink, struct error *error) {
    bool ok = !sink->database.handle || database_run(&sink->database, error, "COMMIT");
    database_close(&sink->database);
    return ok;
}

static bool begin_table(struct sink *sink, const struct sink_table *table, struct error *error) {
    struct page_sink *self = (struct page_sink *)sink;
    int64_t root;
    struct stat status;
    if (!connect(sink, error) ||
        !database_integer(&sink->database, &root, error,
                          "SELECT rootpage FROM sqlite_master WHERE type = 'table' AND name = %Q",
                          table->name) ||
        !disconnect(sink, error))
        return false;
    if (root <= 1)
        return fail_usage(error, "%s: no table '%s' to fill", self->file.name, table->name);
    if (fstat(self->file.fd, &status) != 0)
        return fail_errno(error, "cannot examine %s", self->file.name);
    self->root = (uint32_t)root;
    self->page_count = (uint64_t)status.st_size / PAGE_SIZE;
    self->children.count = 0;
    return true;
}

static void put(struct sink_batch *batch, int64_t key, const struct sql_value *values,
                size_t count) {
    page_run_put(&batch->run, key, values, count);
}

/* The number that the page after the next `skipped` will get. */
static uint32_t future_page(const struct page_sink *self, uint64_t skipped) {
    uint64_t page = self->page_count + 1 + skipped;
    return (uint32_t)(page + (self->page_count < LOCK_PAGE && page >= LOCK_PAGE));
}

static bool write_pages(const struct page_sink *self, uint64_t first, struct span pages,
                        struct error *error) {
    return file_write_at(self->file.fd, pages, (first - 1) * PAGE_SIZE, self->file.name, error);
}

static bool append_pages(struct page_sink *self, struct span pages, struct error *error) {
    if (self->page_count + pages.size / PAGE_SIZE >= MOST_PAGES)
        return fail_data(error, "%s would pass 4 TiB, the most that SQLite opens", self->file.name);
    while (pages.size) {
        uint64_t first = future_page(self, 0), count = pages.size / PAGE_SIZE;
        if (first < LOCK_PAGE) count = MIN(count, LOCK_PAGE - first);
        if (!write_pages(self, first, (struct span){pages.data, count * PAGE_SIZE}, error))
            return false;
        self->page_count = first + count - 1;
        pages = span_after(pages, count * PAGE_SIZE);
    }
    if (self->file.syncer && self->page_count >= self->synced_pages + SYNC_STEP_PAGES) {
        syncer_request(self->file.syncer);
        self->synced_pages = self->page_count;
    }
    return true;
}

/* Gives the run's pages their numbers in the file. Its first `held` pages get none yet. */
static bool number_pages(struct page_sink *self, struct page_run *run, size_t held,
                         struct error *error) {
    for (size_t at = 0; at < run->links.size; at += sizeof(size_t)) {
        char *link = run->pages.data + *(const size_t *)(const void *)(run->links.data + at);
        store_be32(link, future_page(self, load_be32(link) - held));
    }
    for (size_t at = 0; at < run->leaves.size; at += sizeof(struct page_child)) {
        struct page_child leaf = *(const struct page_child *)(const void *)(run->leaves.data + at);
        leaf.page = leaf.page < held ? 0 : future_page(self, leaf.page - held);
        if (!list_push(&self->children, leaf)) return fail_memory(error);
    }
    return true;
}

static bool commit_batch(struct sink *sink, struct sink_batch *batch, struct error *error) {
    struct page_sink *self = (struct page_sink *)sink;
    struct page_run *run = &batch->run;
    if (!page_run_finish(run, error)) return false;

    size_t held = self->children.count == 0 && run->pages.size > 0;
    if (!number_pages(self, run, held, error)) return false;
    if (held) memcpy(self->first_leaf, run->pages.data, PAGE_SIZE);
    bool ok = append_pages(self, span_after(buffer_span(&run->pages), held * PAGE_SIZE), error);
    page_run_clear(run);
    return ok;
}

/* Writes the pages above the children, which become the children in their turn; or the root. */
static bool write_level(struct page_sink *self, struct error *error) {
    struct page_child *children = self->children.items;
    size_t count = self->children.count, parents = 0;
    for (size_t done = 0; done < count;) {
        char page[PAGE_SIZE];
        size_t taken = page_fill_interior(page, children + done, count - done);
        struct span bytes = {page, PAGE_SIZE};
        done += taken;
        children[parents++] =
            (struct page_child){future_page(self, 0), children[done - 1].last_key};
        if (!(taken == count ? write_pages(self, self->root, bytes, error)
                             : append_pages(self, bytes, error)))
            return false;
    }
    self->children.count = parents;
    return true;
}

static bool end_table(struct sink *sink, struct error *error) {
    struct page_sink *self = (struct page_sink *)sink;
    struct span first_leaf = {self->first_leaf, PAGE_SIZE};
    if (self->children.count == 0) return true;
    if (self->children.count == 1) {
        if (!write_pages(self, self->root, first_leaf, error)) return false;
    } else {
        self->children.items[0].page = future_page(self, 0);
        if (!append_pages(self, first_leaf, error)) return false;
    }
    while (self->children.count > 1)
        if (!write_level(self, error)) return false;

    char count[4];
    store_be32(count, (uint32_t)self->page_count);
    return file_write_at(self->file.fd, (struct span){count, sizeof count}, HEADER_PAGE_COUNT,
                         self->file.name, error);
}

static bool finish(struct sink *sink, struct error *error) {
    const struct page_sink *self = (struct page_sink *)sink;
    if (!disconnect(sink, error)) return false;
    if (self->synced_pages) syncer_request(self->file.syncer);
    return true;
}

static void free_sink(struct sink *sink) {
    database_close(&sink->database);
    free(((struct page_sink *)sink)->children.items);
    free(sink);
}

struct sink *page_sink_new(struct sink_file file, struct error *error) {
    static const struct sink_methods METHODS = {connect,   begin_table, put,      commit_batch,
                                                end_table, finish,      free_sink};
    struct page_sink *self = calloc(1, sizeof *self);
    if (!self) return (void)fail_memory(error), NULL;
    self->sink.methods = &METHODS;
    self->file = file;
    if (connect(&self->sink, error)) return &self->sink;
    free_sink(&self->sink);
    return NULL;
}
