#include "cmd/sqlext/node_cache.h"

#include <stdlib.h>

#include "rtree/node.h"

/* Enough for all the interior nodes over two million rows, in a little over a megabyte. */
enum { SLOTS = 1024 };

struct cached_node {
    int64_t number;
    uint64_t era;
    bool was_used; /* since another node last wanted its slot */
    struct buffer blob;
};

void node_cache_release(struct node_cache *cache) {
    for (size_t i = 0; cache->slots && i < SLOTS; i++) buffer_release(&cache->slots[i].blob);
    free(cache->slots);
}

static bool is_only_reading(sqlite3 *db, const char *schema) {
    const int first_with_txn_state = 3034000;
    return sqlite3_libversion_number() >= first_with_txn_state &&
           sqlite3_txn_state(db, schema) == SQLITE_TXN_READ;
}

/* The data version changes with every commit, whichever connection made it. */
void node_cache_turn_on(struct node_cache *cache, sqlite3 *db, const char *schema) {
    unsigned version;
    if (!cache->slots) cache->slots = calloc(SLOTS, sizeof *cache->slots);
    cache->is_on =
        cache->slots && is_only_reading(db, schema) &&
        sqlite3_file_control(db, schema, SQLITE_FCNTL_DATA_VERSION, &version) == SQLITE_OK;
    if (!cache->is_on || (cache->era && version == cache->data_version)) return;
    cache->data_version = version;
    cache->era++;
}

bool node_cache_find(struct node_cache *cache, int64_t number, struct span *blob) {
    if (!cache->is_on) return false;
    struct cached_node *slot = &cache->slots[(uint64_t)number % SLOTS];
    if (slot->era != cache->era || slot->number != number) return false;
    slot->was_used = true;
    *blob = buffer_span(&slot->blob);
    return true;
}

/* A node that is in use gets a second chance, so that a stream of leaves does not evict it. */
void node_cache_offer(struct node_cache *cache, sqlite3 *db, const char *schema, int64_t number,
                      struct span blob) {
    if (!cache->is_on || blob.size > RTREE_MAX_NODE_SIZE) return;
    struct cached_node *slot = &cache->slots[(uint64_t)number % SLOTS];
    bool stays = slot->era == cache->era && slot->was_used;
    slot->was_used = false;
    if (stays || !is_only_reading(db, schema)) return;
    slot->blob.size = 0;
    buffer_put_span(&slot->blob, blob);
    slot->number = number;
    slot->era = slot->blob.failed ? 0 : cache->era;
}
