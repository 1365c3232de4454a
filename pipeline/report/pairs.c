/* The pairs of features whose interiors meet. The tree is joined with itself a leaf at a time, so
 * the shapes that a thread needs together are neighbours, and are still in its cache. What is found
 * goes through a sorter, which puts it in order and shows up what was found twice. */
#include <stdlib.h>

#include "pipeline/query/shape_cache.h"
#include "pipeline/report/topics.h"
#include "pipeline/runtime/conveyor.h"
#include "pipeline/runtime/sorter.h"
#include "pipeline/tree/forest.h"

enum { MOST_LEAVES_AT_ONCE = 64, REMEMBERED_PAIRS = 4096 };

/* The payload of a record whose key is the first feature's. */
struct pair {
    int64_t second_key;
    int64_t rows[2];
    float box[4];
    enum relation relation;
};

/* One thread's. */
struct matcher {
    SEPARATE struct shape_cache shapes;
    struct judge judge;
    struct sorter *pairs;
    size_t thread;
    struct rtree_node leaf;
    double boxes[RTREE_MAX_CELLS][4];
    int64_t judged[REMEMBERED_PAIRS][2]; /* rows of features in parts, which meet many times */
};

struct pairing {
    struct forest forest;
    LIST(int64_t) leaves;
    size_t leaves_at_once;
    struct matcher *matchers; /* by thread */
};

static bool has_been_judged(struct matcher *matcher, const struct shape *a, const struct shape *b) {
    if (!a->is_in_parts && !b->is_in_parts) return false;
    int64_t *rows =
        matcher->judged[mix64(mix64((uint64_t)a->row) + (uint64_t)b->row) % REMEMBERED_PAIRS];
    bool is_there = rows[0] == a->row && rows[1] == b->row;
    rows[0] = a->row, rows[1] = b->row;
    return is_there;
}

/* `a` has the lower key. */
static bool judge_pair(struct matcher *matcher, struct shape *a, struct shape *b,
                       struct error *error) {
    struct pair pair = {.second_key = b->key, .rows = {a->row, b->row}, .relation = RELATION_COUNT};
    bool a_is_larger = a->geometry.wkb.size > b->geometry.wkb.size;
    struct standing standing;
    if (has_been_judged(matcher, a, b)) return true;
    if (shape_relate(a_is_larger ? b : a, a_is_larger ? a : b, &matcher->judge, &standing, error))
        pair.relation = a_is_larger ? relation_converse(standing.relation) : standing.relation;
    else if (error->kind != ERROR_DATA)
        return false;
    if (pair.relation == RELATION_APART) return true;

    for (size_t i = 0; i < 4; i++)
        pair.box[i] = (float)(i % 2 ? MIN(shape_box(a)[i], shape_box(b)[i])
                                    : MAX(shape_box(a)[i], shape_box(b)[i]));
    void *payload = sorter_add(matcher->pairs, matcher->thread, a->key, sizeof pair, error);
    return payload && memcpy(payload, &pair, sizeof pair);
}

/* Each pair of entries is met from both their leaves, and is taken from that of the lower key. */
static bool match_entry(void *context, const struct rtree_entry *entry, struct error *error) {
    struct matcher *matcher = context;
    struct rtree_entries cells = matcher->leaf.cells;
    struct shape *other = NULL, *own;
    double box[BOX_MAX_BOUNDS];
    rtree_box_values(cells.space, entry->box, box);
    for (size_t i = 0; i < cells.count; i++) {
        if (!box_meets(2, matcher->boxes[i], box) || rtree_entry_at(cells, i)->key >= entry->key)
            continue;
        if ((!other && !shape_cache_get(&matcher->shapes, entry->key, NULL, &other, error)) ||
            !shape_cache_get(&matcher->shapes, rtree_entry_at(cells, i)->key, other, &own, error))
            return false;
        if (own->key != other->key && !judge_pair(matcher, own->key < other->key ? own : other,
                                                  own->key < other->key ? other : own, error))
            return false;
    }
    return true;
}

static bool match_leaves(void *context, struct item item, struct error *error) {
    const struct pairing *pairing = context;
    const struct rtree_store *store = &pairing->forest.trees[item.thread].store;
    struct matcher *matcher = &pairing->matchers[item.thread];
    size_t first = item.number * pairing->leaves_at_once;
    for (size_t i = first; i < MIN(first + pairing->leaves_at_once, pairing->leaves.count); i++) {
        double window[BOX_MAX_BOUNDS];
        if (!rtree_load(store, pairing->leaves.items[i], &matcher->leaf, error)) return false;
        memcpy(window, EVERYWHERE, sizeof window);
        box_clear(2, window);
        for (size_t k = 0; k < matcher->leaf.cells.count; k++) {
            rtree_box_values((struct rtree_space){2, store->space.integer},
                             rtree_entry_at(matcher->leaf.cells, k)->box, matcher->boxes[k]);
            box_extend(2, window, matcher->boxes[k]);
        }
        if (!rtree_search(store, window, 0, match_entry, matcher, error)) return false;
    }
    return true;
}

static bool add_leaf(void *context, const struct rtree_entry *cell, struct error *error) {
    return list_push(&((struct pairing *)context)->leaves, cell->key) || fail_memory(error);
}

static bool find_pairs(struct report *report, struct sorter *pairs, struct error *error) {
    struct readers *readers = report->readers;
    size_t threads = readers->job.threads;
    struct pairing pairing = {.matchers = separate_array(threads, sizeof *pairing.matchers)};
    bool ok =
        (pairing.matchers || fail_memory(error)) &&
        forest_open(&pairing.forest, readers, report->table.layer, error) &&
        rtree_search(&pairing.forest.trees->store, EVERYWHERE, 1, add_leaf, &pairing, error) &&
        (pairing.leaves.count || add_leaf(&pairing, &(struct rtree_entry){RTREE_ROOT}, error));
    for (size_t i = 0; ok && i < threads; i++) {
        struct matcher *matcher = &pairing.matchers[i];
        matcher->pairs = pairs;
        matcher->thread = i;
        ok = shape_cache_init(&matcher->shapes, &report->table, &readers->databases[i],
                              &matcher->judge, readers->job.memory / 4 / threads, error);
    }
    pairing.leaves_at_once = MIN(pairing.leaves.count / 256 + 1, MOST_LEAVES_AT_ONCE);
    struct conveyor leaves = {.context = &pairing,
                              .count = divide_up(pairing.leaves.count, pairing.leaves_at_once),
                              .work = match_leaves,
                              .activity = "finding pairs"};
    ok = ok && conveyor_run(&leaves, &readers->job, error);

    for (size_t i = 0; pairing.matchers && i < threads; i++) {
        shape_cache_release(&pairing.matchers[i].shapes);
        judge_release(&pairing.matchers[i].judge);
    }
    free(pairing.matchers);
    free(pairing.leaves.items);
    forest_release(&pairing.forest);
    return ok;
}

struct listing {
    struct report *report;
    struct topic *topic;
};

static bool list_pair(void *context, int64_t key, const void *payload, bool *stops,
                      struct error *error) {
    const struct listing *listing = context;
    const struct pair *pair = payload;
    struct report_row row = {.keys = {key, pair->second_key},
                             .rows = {pair->rows[0], pair->rows[1]},
                             .relation = pair->relation,
                             .box = {pair->box[0], pair->box[1], pair->box[2], pair->box[3]}};
    *stops = false;
    listing->topic->relations[pair->relation]++;
    return pair->relation == RELATION_COUNT ||
           report_list(listing->report, listing->topic, &row, error);
}

bool list_pairs(struct report *report, struct topic *topic, struct error *error) {
    struct sorter_guess guess = {1, (int64_t)report->features,
                                 report->features * sizeof(struct pair)};
    struct sorter *pairs = sorter_new(&report->readers->job, sizeof(struct pair), guess);
    bool ok = (pairs || fail_memory(error)) && find_pairs(report, pairs, error) &&
              sorter_drain(pairs, sizeof(struct pair), list_pair, &(struct listing){report, topic},
                           error);
    sorter_free(pairs);
    return ok;
}
