/* What a check finds in the data, kept apart from any failure to run it. A fault makes a query
 * wrong or an edit unsafe. A note is about something legal but poor. */
#pragma once

#include "formats/core/buffer.h"

/* Each has a name, a code for --json, and whether `spx index` mends it. */
#define FAULTS(X)                                                                                  \
    X(DAMAGED_DATABASE, "damaged-database", NEVER)                                                 \
    X(SHADOW_TABLE, "shadow-table", FROM_ROWS)                                                     \
    X(ROOT, "root", FROM_ROWS)                                                                     \
    X(NODE_MISSING, "node-missing", FROM_ROWS)                                                     \
    X(NODE_SHARED, "node-shared", ALWAYS)                                                          \
    X(NODE_ORPHAN, "node-orphan", ALWAYS)                                                          \
    X(NODE_LENGTH, "node-length", FROM_ROWS)                                                       \
    X(CELL_COUNT, "cell-count", FROM_ROWS)                                                         \
    X(NODE_EMPTY, "node-empty", FROM_ROWS)                                                         \
    X(ONLY_CHILD, "only-child", ALWAYS)                                                            \
    X(BOX_NAN, "box-nan", FROM_ROWS)                                                               \
    X(BOX_INSIDE_OUT, "box-inside-out", FROM_ROWS)                                                 \
    X(BOX_OUTSIDE_PARENT, "box-outside-parent", ALWAYS)                                            \
    X(PARENT_MAP, "parent-map", ALWAYS)                                                            \
    X(ROWID_MAP, "rowid-map", FROM_ROWS)                                                           \
    X(ENTRY_REPEATED, "entry-repeated", ALWAYS)                                                    \
    X(ENTRY_MISSING, "entry-missing", FROM_ROWS)                                                   \
    X(ENTRY_STRAY, "entry-stray", FROM_ROWS)                                                       \
    X(ENTRY_TOO_SMALL, "entry-too-small", FROM_ROWS)                                               \
    X(GEOMETRY, "geometry", NEVER)                                                                 \
    X(WINDING, "winding", NEVER)                                                                   \
    X(ENTRY_TOO_LARGE, "entry-too-large", FROM_ROWS)                                               \
    X(HILBERT_CODE, "hilbert-code", FROM_ROWS)                                                     \
    X(HILBERT_ORDER, "hilbert-order", FROM_ROWS)                                                   \
    X(WINDOW, "window", ALWAYS)                                                                    \
    X(INDEX_NAME, "index-name", FROM_ROWS)                                                         \
    X(INDEX_SQL, "index-sql", FROM_ROWS)                                                           \
    X(EXTENSION_ROW, "extension-row", FROM_ROWS)                                                   \
    X(TRIGGER, "trigger", FROM_ROWS)                                                               \
    X(FEATURE_COUNT, "feature-count", FROM_ROWS)                                                   \
    X(RECEIPT, "receipt", NEVER)                                                                   \
    X(EXPECTATION, "expectation", NEVER)                                                           \
    X(INTEGRITY_CHECK, "integrity-check", NEVER)                                                   \
    X(RTREECHECK, "rtreecheck", ALWAYS)

#define NOTES(X)                                                                                   \
    X(NO_INDEX, "no-index", FROM_ROWS)                                                             \
    X(UNDERFULL, "underfull", ALWAYS)                                                              \
    X(LOOSE_BOX, "loose-box", ALWAYS)                                                              \
    X(DEPTH_FIELD, "depth-field", ALWAYS)                                                          \
    X(STALE_EXTENT, "stale-extent", FROM_ROWS)                                                     \
    X(OLD_UPDATE3, "old-update3", FROM_ROWS)                                                       \
    X(BLOB_HEADER, "blob-header", NEVER)                                                           \
    X(STRAY_CURVE, "stray-curve", NEVER)

#define AS_FAULT(name, code, mending) FAULT_##name,
#define AS_NOTE(name, code, mending) NOTE_##name,
enum finding_kind { FAULTS(AS_FAULT) NOTES(AS_NOTE) FINDING_KIND_COUNT };

static inline bool finding_is_fault(enum finding_kind kind) {
    return kind < NOTE_NO_INDEX;
}

const char *finding_code(enum finding_kind kind);

/* `has_rows` says whether the layer has a table, from which its index can be rebuilt. */
bool finding_is_mendable(enum finding_kind kind, bool has_rows);

struct finding {
    enum finding_kind kind;
    char message[380];
};

/* All are counted, and the first few of each kind are kept. All zeros is none. */
struct findings {
    uint64_t counts[FINDING_KIND_COUNT];
    LIST(struct finding) kept;
    bool failed; /* memory ran out */
};

PRINTF_LIKE(3, 4)
void findings_add(struct findings *findings, enum finding_kind kind, const char *format, ...);

/* Moves all of `later` to the end of `findings`. */
void findings_take(struct findings *findings, struct findings *later);

/* Whether a kind is mendable beside all the others that a layer has. */
bool findings_can_mend(const struct findings *findings, enum finding_kind kind, bool has_rows);

uint64_t findings_count(const struct findings *findings, bool faults);
void findings_release(struct findings *findings);
