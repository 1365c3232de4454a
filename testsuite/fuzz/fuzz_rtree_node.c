/* R*Tree nodes. The input is read as one node, and then as damage to a sound tree that verify must
 * judge: every four bytes are a node, an offset in it (2) and the byte to put there. */
#include <sqlite3.h>

#include "pipeline/verify/verify.h"
#include "rtree/check.h"
#include "testsuite/fuzz/fuzzing.h"

enum { PAGE_SIZE = 512, MOST_NODES = 16, PATCH_SIZE = 4 };

#define SOUND_TREE                                                                                 \
    "PRAGMA page_size = 512;"                                                                      \
    "CREATE VIRTUAL TABLE t USING rtree(id, minx, maxx, miny, maxy);"                              \
    "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 40)"                 \
    "INSERT INTO t SELECT i, i % 7, i % 7 + 1, i / 7, i / 7 + 2 FROM n"

static void require_same_when_encoded(struct rtree_space space, struct span node) {
    struct rtree_entries cells = {.space = space};
    struct buffer entries = {0}, again = {0};
    enum rtree_flaw flaw = rtree_check_blob(space, node, node.size, &cells.count);
    if (!cells.count) return;
    require(flaw == RTREE_SOUND || flaw == RTREE_TOO_MANY_CELLS);
    size_t cells_size = cells.count * rtree_entry_size(space);
    require((cells.data = buffer_resize(&entries, cells_size)) && buffer_resize(&again, node.size));

    rtree_node_decode(node, cells);
    rtree_node_encode(cells, rtree_node_depth(node), again.data, again.size);
    require(memcmp(again.data, node.data, RTREE_NODE_HEADER + cells_size) == 0);
    buffer_release(&entries);
    buffer_release(&again);
}

/* An offset past the end of a node makes the node shorter. */
static void damage_node(sqlite3_context *context, int count, sqlite3_value **arguments) {
    const struct span *patches = sqlite3_user_data(context);
    char node[RTREE_MIN_NODE_SIZE];
    size_t size = sizeof node;
    require(count == 2 && sqlite3_value_bytes(arguments[1]) == sizeof node);
    memcpy(node, sqlite3_value_blob(arguments[1]), size);
    for (size_t i = 0; i + PATCH_SIZE <= patches->size; i += PATCH_SIZE) {
        const char *patch = patches->data + i;
        size_t offset = load_be16(patch + 1) % PAGE_SIZE;
        if ((uint8_t)patch[0] % MOST_NODES != sqlite3_value_int(arguments[0])) continue;
        if (offset < sizeof node)
            node[offset] = patch[3];
        else
            size = (uint8_t)patch[3];
    }
    sqlite3_result_blob(context, node, (int)size, SQLITE_TRANSIENT);
}

static const char *damaged_database(struct span patches) {
    sqlite3 *database;
    sqlite3_int64 size;
    require(sqlite3_open(":memory:", &database) == SQLITE_OK);
    require(sqlite3_create_function(database, "damage", 2, SQLITE_UTF8, &patches, damage_node, NULL,
                                    NULL) == SQLITE_OK);
    require(sqlite3_exec(database, SOUND_TREE ";UPDATE t_node SET data = damage(nodeno, data)",
                         NULL, NULL, NULL) == SQLITE_OK);
    char *bytes = (char *)sqlite3_serialize(database, "main", &size, 0);
    const char *path = file_holding((struct span){bytes, (size_t)size});
    sqlite3_free(bytes);
    sqlite3_close(database);
    return path;
}

static uint64_t count_faults(const char *path, bool deep) {
    struct job job = quiet_job();
    struct readers readers = {0};
    struct verdict verdict = {0};
    require_ok(verify_file(path, path, &(struct verify_options){.deep = deep}, &job, &readers,
                           &verdict, &error));
    uint64_t faults = verdict_faults(&verdict);
    readers_close(&readers);
    verdict_release(&verdict);
    return faults;
}

void fuzz(struct span input) {
    for (size_t dimensions = 1; dimensions <= LIMIT_DIMENSIONS; dimensions++)
        require_same_when_encoded((struct rtree_space){.dimensions = dimensions}, input);

    const char *path = damaged_database(input);
    if (count_faults(path, false))
        require(input.size >= PATCH_SIZE);
    else
        require(count_faults(path, true) == 0); /* rtreecheck finds nothing that spx missed */
}
