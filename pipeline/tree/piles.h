/* Entries that are too many for memory. A pile is a list of pieces of its yard's spool, and is read
 * once: reading it empties it, and gives its room on disk back. */
#pragma once

#include "pipeline/tree/entries.h"
#include "rtree/select.h"

/* All zeros is empty. */
struct pile {
    LIST(struct piece) pieces;
    uint64_t count;
};

/* All zeros is safe to release. */
struct yard {
    struct rtree_space space;
    struct spool spool;
    struct barrow *barrows; /* by slot */
};

bool yard_init(struct yard *yard, struct rtree_space space, struct job *job, struct error *error);
void yard_release(struct yard *yard);

void pile_release(struct pile *pile);

/* Piles up a whole source, and appends one entry in `one_in` to `sample`, at random. */
bool pile_gather(struct yard *yard, const struct entry_source *source, uint64_t one_in,
                 struct pile *pile, struct buffer *sample, struct error *error);

/* Deals a pile into those that rank below the first pivot, below the second, and the rest. */
bool pile_deal(struct yard *yard, struct pile *pile, size_t axis, const rtree_rank pivots[2],
               struct pile thirds[3], struct error *error);

/* Reads a pile into as many entries. */
bool pile_take(struct yard *yard, struct pile *pile, struct rtree_entries entries,
               struct error *error);

bool pile_put(struct yard *yard, struct pile *pile, struct rtree_entries entries,
              struct error *error);
bool pile_add(struct pile *pile, const struct pile *more, struct error *error);
