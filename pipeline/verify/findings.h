/* What a check finds in the data, kept apart from any failure to run it. A fault makes a query
 * wrong or an edit unsafe. A note is about something legal but poor. */
#pragma once

#include "formats/core/buffer.h"

/* Each has a name, a code for --json, and whether rebuilding the index from the rows mends it. */
#define FAULTS(X)                                                                                  \
    X(DAMAGED_DATABASE, "damaged-database", false)                                                 \
    X(SHADOW_TABLE, "shadow-table", true)                                                          \
    X(ROOT, "root", true)                                                                          \
    X(NODE_MISSING, "node-missing", true)                                                          \
    X(NODE_SHARED, "node-shared", true)                                                            \
    X(NODE_ORPHAN, "node-orphan", true)                                                            \
    X(NODE_LENGTH, "node-length", true)                                                            \
    X(CELL_COUNT, "cell-count", true)                                                              \
    X(NODE_EMPTY, "node-empty", true)                                                              \
    X(ONLY_CHILD, "only-child", true)                                                              \
    X(BOX_NAN, "box-nan", true)                                                                    \
    X(BOX_INSIDE_OUT, "box-inside-out", true)                                                      \
    X(BOX_OUTSIDE_PARENT, "box-outside-parent", true)                                              \
    X(PARENT_MAP, "parent-map", true)                                                              \
    X(ROWID_MAP, "rowid-map", true)                                                                \
    X(ENTRY_REPEATED, "entry-repeated", true)                                                      \
    X(ENTRY_MISSING, "entry-missing", true)                                                        \
    X(ENTRY_STRAY, "entry-stray", true)                                                            \
    X(ENTRY_TOO_SMALL, "entry-too-small", true)                                                    \
    X(GEOMETRY, "geometry", false)                                                                 \
    X(WINDING, "winding", false)                                                                   \
    X(ENTRY_TOO_LARGE, "entry-too-large", true)                                                    \
    X(WINDOW, "window", true)                                                                      \
    X(INDEX_NAME, "index-name", true)                                                              \
    X(INDEX_SQL, "index-sql", true)                                                                \
    X(EXTENSION_ROW, "extension-row", true)                                                        \
    X(TRIGGER, "trigger", true)                                                                    \
    X(FEATURE_COUNT, "feature-count", true)                                                        \
    X(RECEIPT, "receipt", false)                                                                   \
    X(EXPECTATION, "expectation", false)                                                           \
    X(INTEGRITY_CHECK, "integrity-check", false)                                                   \
    X(RTREECHECK, "rtreecheck", true)

#define NOTES(X)                                                                                   \
    X(NO_INDEX, "no-index", true)                                                                  \
    X(UNDERFULL, "underfull", true)                                                                \
    X(LOOSE_BOX, "loose-box", true)                                                                \
    X(DEPTH_FIELD, "depth-field", true)                                                            \
    X(STALE_EXTENT, "stale-extent", true)                                                          \
    X(OLD_UPDATE3, "old-update3", true)                                                            \
    X(BLOB_HEADER, "blob-header", false)

#define AS_FAULT(name, code, is_mendable) FAULT_##name,
#define AS_NOTE(name, code, is_mendable) NOTE_##name,
enum finding_kind { FAULTS(AS_FAULT) NOTES(AS_NOTE) FINDING_KIND_COUNT };

static inline bool finding_is_fault(enum finding_kind kind) {
    return kind < NOTE_NO_INDEX;
}

const char *finding_code(enum finding_kind kind);
bool finding_is_mendable(enum finding_kind kind);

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

uint64_t findings_count(const struct findings *findings, bool faults);
void findings_release(struct findings *findings);
