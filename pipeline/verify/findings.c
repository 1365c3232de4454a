#include "pipeline/verify/findings.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#define AS_ROW(name, code, mending) {code, MENDED_##mending},
static const struct {
    const char *code;
    enum { MENDED_NEVER, MENDED_FROM_ROWS, MENDED_ALWAYS } mending;
} KINDS[] = {FAULTS(AS_ROW) NOTES(AS_ROW)};

const char *finding_code(enum finding_kind kind) {
    return KINDS[kind].code;
}

bool finding_is_mendable(enum finding_kind kind, bool has_rows) {
    return KINDS[kind].mending == MENDED_ALWAYS ||
           (KINDS[kind].mending == MENDED_FROM_ROWS && has_rows);
}

/* A row that cannot be read, or a box that may be lost with no row to give it, stops all mending.
 */
bool findings_can_mend(const struct findings *findings, enum finding_kind kind, bool has_rows) {
    if (findings->counts[FAULT_GEOMETRY] || findings->counts[FAULT_DAMAGED_DATABASE]) return false;
    for (enum finding_kind other = 0; !has_rows && finding_is_fault(other); other++)
        if (findings->counts[other] && KINDS[other].mending == MENDED_FROM_ROWS) return false;
    return finding_is_mendable(kind, has_rows);
}

static uint64_t most_kept(enum finding_kind kind) {
    return finding_is_fault(kind) ? 5 : 1;
}

void findings_add(struct findings *findings, enum finding_kind kind, const char *format, ...) {
    if (findings->counts[kind]++ >= most_kept(kind)) return;
    struct finding finding = {.kind = kind};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(finding.message, sizeof finding.message, format, arguments);
    va_end(arguments);
    findings->failed |= !list_push(&findings->kept, finding);
}

void findings_take(struct findings *findings, struct findings *later) {
    for (size_t i = 0; i < later->kept.count; i++) {
        const struct finding *finding = &later->kept.items[i];
        findings_add(findings, finding->kind, "%s", finding->message);
        later->counts[finding->kind]--;
    }
    for (size_t kind = 0; kind < FINDING_KIND_COUNT; kind++)
        findings->counts[kind] += later->counts[kind];
    findings->failed |= later->failed;
    memset(later->counts, 0, sizeof later->counts);
    later->kept.count = 0;
}

uint64_t findings_count(const struct findings *findings, bool faults) {
    uint64_t count = 0;
    for (enum finding_kind kind = 0; kind < FINDING_KIND_COUNT; kind++)
        if (finding_is_fault(kind) == faults) count += findings->counts[kind];
    return count;
}

void findings_release(struct findings *findings) {
    free(findings->kept.items);
    *findings = (struct findings){0};
}
