/* Binary blobs of one notation, back to back. Only a blob's own counts say where the next starts,
 * so after one whose structure is damaged nothing more can be read. */
#include <stdlib.h>

#include "formats/geometry/geopoly_blob.h"
#include "formats/geometry/gpkg_blob.h"
#include "formats/geometry/wkb.h"
#include "pipeline/ingest/reader.h"

struct blob_list {
    LIST(struct span) blobs;
};

/* Fills `facts` with the size of the blob that starts `bytes`. */
static bool measure(enum notation notation, struct span bytes, struct wkb_facts *facts,
                    struct error *error) {
    struct gpkg_blob blob = {.wkb = bytes};
    if (notation == NOTATION_GEOPOLY_BLOB) {
        facts->size = geopoly_blob_size(bytes);
        facts->ran_out = bytes.size < MAX(facts->size, GEOPOLY_HEADER);
        if (facts->ran_out) return fail_data(error, "the geopoly blob is cut short");
        return facts->size || fail_data(error, "expected the header of a geopoly blob");
    }
    facts->ran_out = bytes.size < GPKG_BLOB_HEADER_MAX;
    if (notation == NOTATION_GPKG_BLOB && !gpkg_blob_open(bytes, &blob, error)) return false;
    bool ok = wkb_walk(blob.wkb, &(struct wkb_visitor){0}, NULL, facts, error);
    facts->size += bytes.size - blob.wkb.size;
    return ok;
}

static bool open_blobs(struct reader *reader, struct error *error) {
    enum notation *notation = reader->state = pool_array(&reader->pool, 1, sizeof *notation);
    struct span head;
    struct wkb_facts facts;
    if (!notation) return fail_memory(error);
    if (!input_peek(&reader->input, CHUNK_BYTES, &head, error)) return false;
    reader->unit = UNIT_RECORD;
    if ((*notation = reader_notation(reader))) return true;

    struct error ignored;
    bool is_wkb =
        measure(NOTATION_WKB, head, &facts, &ignored) || facts.ran_out || !geopoly_blob_size(head);
    *notation = span_starts_with(head, GPKG_BLOB_MAGIC) ? NOTATION_GPKG_BLOB
                : is_wkb                                ? NOTATION_WKB
                                                        : NOTATION_GEOPOLY_BLOB;
    return true;
}

static size_t cut_blobs(struct reader *reader, struct chunk *chunk, struct span bytes,
                        bool is_last) {
    struct blob_list *list = chunk->scratch;
    struct span rest = bytes;
    struct wkb_facts facts;
    struct error damage;
    for (list->blobs.count = 0; rest.size; rest = span_after(rest, facts.size)) {
        if (!measure(*(const enum notation *)reader->state, rest, &facts, &damage)) {
            if (is_last || !facts.ran_out) chunk->damage = damage;
            break;
        }
        if (!list_push(&list->blobs, (struct span){rest.data, facts.size}) &&
            !fail_memory(&chunk->damage))
            break;
    }
    chunk->length = list->blobs.count;
    return bytes.size - rest.size;
}

static bool take_blobs(struct reader *reader, struct chunk *chunk, bool *ended,
                       struct error *error) {
    return reader_take_bytes(reader, chunk, cut_blobs, ended, error);
}

static void parse_blobs(const struct reader *reader, struct chunk *chunk) {
    const struct blob_list *list = chunk->scratch;
    struct rows *rows = &chunk->rows;
    rows->is_binary = true;
    for (size_t i = 0; i < list->blobs.count; i++, rows->place.offset++) {
        rows_begin(rows, list->blobs.items[i]);
        bool ok = notation_read_blob(rows->text, *(const enum notation *)reader->state,
                                     &rows->geometry, &rows->problem) &&
                  rows_end_geometry(rows, false);
        if (!ok && !rows_reject(rows)) return;
    }
}

static void release_scratch(void *scratch) {
    free(((struct blob_list *)scratch)->blobs.items);
}

const struct input_format BLOBS_FORMAT = {
    .name = "geometry blobs",
    .open = open_blobs,
    .take = take_blobs,
    .parse = parse_blobs,
    .scratch_size = sizeof(struct blob_list),
    .release_scratch = release_scratch,
};
