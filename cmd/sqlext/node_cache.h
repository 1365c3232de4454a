/* Nodes that searches have read, for as long as the database stays the same. Most of what a small
 * search reads is the top of the tree, and each node from SQL costs more than searching it. */
#pragma once

#include "cmd/sqlext/extension.h"

/* All zeros is empty, and off. */
struct node_cache {
    struct cached_node *slots;
    unsigned data_version;
    uint64_t era; /* a slot of another is empty */
    bool is_on;
};

void node_cache_release(struct node_cache *cache);

/* Before a search. The cache stays off in a transaction that writes, which may yet be undone. */
void node_cache_turn_on(struct node_cache *cache, sqlite3 *db, const char *schema);

/* False if it is not there. The blob lasts until the next node_cache_offer(). */
bool node_cache_find(struct node_cache *cache, int64_t number, struct span *blob);

void node_cache_offer(struct node_cache *cache, sqlite3 *db, const char *schema, int64_t number,
                      struct span blob);
