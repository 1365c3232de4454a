/* The entries of an index, a range of keys at a time, against its map of keys to leaves and
 * against the rows of its table. */
#include <inttypes.h>
#include <stdlib.h>

#include "formats/geometry/gpkg_blob.h"
#include "formats/geopoly/ring.h"
#include "pipeline/layouts/places.h"
#include "pipeline/verify/checks.h"

/* What one range of keys comes to. */
struct range {
    SEPARATE struct findings findings;
    uint64_t rows, unplaced;
    double extent[BOX_MAX_BOUNDS];
};

struct comparison {
    struct inspection *inspection;
    struct range *ranges; /* by slot */
};

/* The entries of a batch that have yet to be matched. */
struct queue {
    const struct sorted *next, *end;
};

static int64_t leaf_of(const struct sorted *entry) {
    return (int64_t)load_le64(entry->payload);
}

/* Takes the next entry, and any more of its key. */
static const struct sorted *dequeue(struct queue *queue) {
    const struct sorted *entry = queue->next;
    sorted_prefetch(entry, queue->end);
    while (++queue->next < queue->end && queue->next->key == entry->key) continue;
    return entry;
}

static void check_repeats(struct findings *findings, const struct sorter_batch *batch) {
    for (const struct sorted *entry = batch->records; entry + 1 < batch->records + batch->count;
         entry++)
        if (entry[0].key == entry[1].key)
            findings_add(findings, FAULT_ENTRY_REPEATED,
                         "id %" PRId64 " is in the index twice, in nodes %" PRId64 " and %" PRId64,
                         entry->key, MIN(leaf_of(entry), leaf_of(entry + 1)),
                         MAX(leaf_of(entry), leaf_of(entry + 1)));
}

/* The entries of a batch, on their way to being matched with the rows of some table. */
struct merge {
    const struct inspection *inspection;
    struct range *range;
    struct queue entries;
};

static struct merge merge_of(const struct inspection *inspection, const struct sorter_batch *batch,
                             struct range *range) {
    return (struct merge){inspection, range, {batch->records, batch->records + batch->count}};
}

static void report_unmapped(struct findings *findings, const char *index,
                            const struct sorted *entry) {
    findings_add(findings, FAULT_ROWID_MAP,
                 "id %" PRId64 ", in node %" PRId64 ", has no row in %s_rowid", entry->key,
                 leaf_of(entry), index);
}

static bool check_mapping(void *context, sqlite3_value **row, struct error *error) {
    struct merge *merge = context;
    struct queue *entries = &merge->entries;
    struct findings *findings = &merge->range->findings;
    const char *index = merge->inspection->layer->index.name;
    int64_t key = sqlite3_value_int64(row[0]), leaf = sqlite3_value_int64(row[1]);
    (void)error;
    while (entries->next < entries->end && entries->next->key < key)
        report_unmapped(findings, index, dequeue(entries));
    if (entries->next == entries->end || entries->next->key != key) {
        findings_add(findings, FAULT_ROWID_MAP,
                     "%s_rowid puts id %" PRId64 " in node %" PRId64 ", but it is in no leaf",
                     index, key, leaf);
        return true;
    }
    const struct sorted *entry = dequeue(entries);
    if (leaf_of(entry) != leaf && entries->next == entry + 1)
        findings_add(findings, FAULT_ROWID_MAP,
                     "id %" PRId64 " is in node %" PRId64 ", but %s_rowid says %" PRId64, key,
                     leaf_of(entry), index, leaf);
    return true;
}

static bool check_map(struct merge merge, const struct database *database, struct row_range keys,
                      struct error *error) {
    const char *index = merge.inspection->layer->index.name;
    char *table = sqlite3_mprintf("%s_rowid", index);
    struct scan scan = {table,  "rowid", (const char *[]){"nodeno"}, 1, check_mapping,
                        &merge, false};
    bool ok = (table || fail_memory(error)) && database_scan(database, &scan, keys, error);
    while (ok && merge.entries.next < merge.entries.end)
        report_unmapped(&merge.range->findings, index, dequeue(&merge.entries));
    sqlite3_free(table);
    return ok;
}

static void report_stray(struct findings *findings, const struct sorted *entry, const char *why) {
    findings_add(findings, FAULT_ENTRY_STRAY,
                 "id %" PRId64 " has an index entry, in node %" PRId64 ", but %s", entry->key,
                 leaf_of(entry), why);
}

/* Also shrinks the box a little, as each writer finds the bulge of an arc with its own rounding. */
static void check_curves(struct place *place, struct findings *findings) {
    double *box = place->box;
    if (place->summary.type == GEOMETRY_MULTILINE || place->summary.type == GEOMETRY_MULTIPOLYGON)
        findings_add(findings, NOTE_STRAY_CURVE,
                     "id %" PRId64 ": its %s holds a curve, which other programs may not read",
                     place->key, GEOMETRY_KINDS[place->summary.type].name);
    double slack =
        1e-9 * (fabs(box[MIN_X]) + fabs(box[MAX_X]) + fabs(box[MIN_Y]) + fabs(box[MAX_Y]));
    for (size_t i = 0; i < 4; i++) box[i] += i % 2 ? -slack : slack;
}

static void check_entry(const struct layer *layer, const struct place *place,
                        const struct sorted *entry, struct findings *findings) {
    struct rtree_space space = layer->index.space;
    double box[BOX_MAX_BOUNDS] = {0};
    if (place->kind == PLACE_NONE && entry)
        report_stray(findings, entry, "its geometry is null or empty");
    if (place->kind != PLACE_BOX) return;
    if (!entry) {
        findings_add(findings, FAULT_ENTRY_MISSING, "id %" PRId64 " has no index entry",
                     place->key);
        return;
    }
    rtree_box_values(space, (const void *)(entry->payload + sizeof(int64_t)), box);
    size_t dimensions = MIN(space.dimensions, layer_dimensions(layer));
    if (!box_encloses(dimensions, box, place->box))
        findings_add(findings, FAULT_ENTRY_TOO_SMALL,
                     "id %" PRId64 ": its index entry, in node %" PRId64
                     ", is %s, which does not enclose %s",
                     place->key, leaf_of(entry), box_text(dimensions, box).text,
                     box_text(dimensions, place->box).text);
    else if (layer->index.is_geopoly && !box_encloses(dimensions, place->box, box))
        findings_add(findings, FAULT_ENTRY_TOO_LARGE,
                     "id %" PRId64 ": its index entry, in node %" PRId64
                     ", is %s, and wider than its shape, %s, so geopoly_within can miss it",
                     place->key, leaf_of(entry), box_text(dimensions, box).text,
                     box_text(dimensions, place->box).text);
}

static void check_ring(struct place *place, struct findings *findings) {
    if (place->kind == PLACE_UNREADABLE) return;
    if (place->kind == PLACE_NONE || place->summary.type != GEOMETRY_POLYGON) {
        findings_add(findings, FAULT_GEOMETRY, "id %" PRId64 ": its shape is %s", place->key,
                     place->stored.data ? "longer than its blob claims" : "NULL");
        place->kind = PLACE_UNREADABLE;
    } else if (ring_from_blob(place->stored, &place->room.wkb) &&
               ring_signed_area(ring_in(&place->room.wkb)) < 0) {
        findings_add(
            findings, FAULT_WINDING,
            "id %" PRId64
            ": its ring runs clockwise, and so has a negative area; geopoly_ccw() turns it",
            place->key);
    }
    findings->failed |= place->room.wkb.failed;
}

/* The triggers of a GeoPackage go by a blob's header, not by its vertices. */
static void check_header(const struct place *place, struct findings *findings) {
    struct gpkg_blob blob;
    struct error ignored;
    if (!gpkg_blob_open(place->stored, &blob, &ignored) || place->kind != PLACE_BOX) return;
    if (blob.flagged_empty || (blob.has_envelope && !box_encloses(2, blob.envelope, place->box)))
        findings_add(
            findings, NOTE_BLOB_HEADER, "id %" PRId64 ": the header of its geometry %s", place->key,
            blob.flagged_empty ? "calls it empty" : "has an envelope that does not enclose it");
}

static bool check_row(void *context, struct place *place, struct error *error) {
    struct merge *merge = context;
    const struct layer *layer = merge->inspection->layer;
    struct queue *entries = &merge->entries;
    struct range *range = merge->range;
    struct findings *findings = &range->findings;
    range->rows++;
    range->unplaced += place->kind == PLACE_NONE;
    if (place->kind == PLACE_UNREADABLE)
        findings_add(findings, FAULT_GEOMETRY, "id %" PRId64 ": its geometry cannot be read: %s",
                     place->key, error->message);
    if (place->kind == PLACE_BOX) box_extend(layer_dimensions(layer), range->extent, place->box);
    if (place->summary.types & GEOMETRY_CURVED_TYPES) check_curves(place, findings);
    if (layer->layout == &GPKG_LAYOUT && place->stored.data) check_header(place, findings);
    if (layer->index.is_geopoly) check_ring(place, findings);
    if (!merge->inspection->tree_was_walked) return true;

    while (entries->next < entries->end && entries->next->key < place->key)
        report_stray(findings, dequeue(entries), "no row");
    check_entry(layer, place,
                entries->next < entries->end && entries->next->key == place->key ? dequeue(entries)
                                                                                 : NULL,
                findings);
    return true;
}

static bool check_rows(struct merge merge, const struct database *database, struct row_range keys,
                       struct error *error) {
    if (!places_scan(merge.inspection->layer, database, keys, check_row, &merge, error))
        return false;
    while (merge.entries.next < merge.entries.end)
        report_stray(&merge.range->findings, dequeue(&merge.entries), "no row");
    return true;
}

static bool compare_range(void *context, struct item item, struct error *error) {
    const struct comparison *comparison = context;
    const struct inspection *inspection = comparison->inspection;
    const struct database *database = &inspection->readers->databases[item.thread];
    struct range *range = &comparison->ranges[item.slot];
    struct sorted none;
    struct sorter_batch batch = {&none, 0, INT64_MIN, INT64_MAX};
    range->rows = range->unplaced = 0;
    box_clear(LIMIT_DIMENSIONS, range->extent);
    if (inspection->tree_was_walked) {
        if (!sorter_load(inspection->entries, item.thread, item.number, &batch, error))
            return false;
        if (!batch.count) batch.records = &none;
        check_repeats(&range->findings, &batch);
    }
    struct merge merge = merge_of(inspection, &batch, range);
    struct row_range keys = {batch.lowest, batch.highest};
    return (!inspection->tree_was_walked || check_map(merge, database, keys, error)) &&
           (!inspection->layer->table || check_rows(merge, database, keys, error));
}

static bool gather_range(void *context, struct item item, struct error *error) {
    const struct comparison *comparison = context;
    struct layer_verdict *verdict = comparison->inspection->verdict;
    struct range *range = &comparison->ranges[item.slot];
    (void)error;
    findings_take(&verdict->findings, &range->findings);
    verdict->rows += range->rows;
    verdict->unplaced += range->unplaced;
    box_extend(LIMIT_DIMENSIONS, verdict->extent, range->extent);
    return true;
}

bool check_contents(struct inspection *inspection, struct error *error) {
    const struct job *job = &inspection->readers->job;
    struct comparison comparison = {inspection,
                                    separate_array(conveyor_slots(job), sizeof(struct range))};
    struct conveyor ranges = {.context = &comparison,
                              .count = 1,
                              .work = compare_range,
                              .deliver = gather_range,
                              .activity = "checking rows"};
    if (!comparison.ranges) return fail_memory(error);
    bool ok = (!inspection->tree_was_walked ||
               sorter_finish(inspection->entries, &ranges.count, error)) &&
              conveyor_run(&ranges, job, error);
    if (!inspection->layer->table) inspection->verdict->rows = inspection->verdict->tree.entries;
    for (size_t i = 0; i < conveyor_slots(job); i++)
        findings_release(&comparison.ranges[i].findings);
    free(comparison.ranges);
    return ok;
}
