/* The codes of a table of the hilbert layout, their order, and the index on them. */
#include <inttypes.h>

#include "pipeline/layouts/places.h"
#include "pipeline/verify/checks.h"

/* What stands for a NULL code, which comes before all others, and for a value that is no code. */
enum { NO_CODE = -1, BAD_CODE = -2 };
#define CODE_OF_ROW                                                                                \
    "CASE WHEN h ISNULL THEN %d WHEN typeof(h) = 'integer' AND h >= 0 THEN h ELSE %d END"

static struct spelling spell_code(int64_t code) {
    return code == NO_CODE ? (struct spelling){"NULL", 4} : spell_integer(code);
}

static void check_code(const struct layer *layer, const struct place *place, int64_t stored,
                       struct findings *findings) {
    int64_t code = place->kind == PLACE_BOX
                       ? (int64_t)hilbert_code(&layer->curve, place->box[MIN_X], place->box[MIN_Y])
                       : NO_CODE;
    if (place->kind == PLACE_UNREADABLE) return;
    if (place->stored.data && place->summary.type != GEOMETRY_POINT)
        findings_add(findings, FAULT_GEOMETRY,
                     "id %" PRId64 ": its geometry is a %s, and not a point", place->key,
                     GEOMETRY_KINDS[place->summary.type].name);
    else if (stored == BAD_CODE)
        findings_add(findings, FAULT_HILBERT_CODE, "id %" PRId64 ": its code is not a whole number",
                     place->key);
    else if (stored != code)
        findings_add(findings, FAULT_HILBERT_CODE,
                     "id %" PRId64 ": its code is %s, and that of its point %s", place->key,
                     spell_code(stored).text, spell_code(code).text);
}

/* A sum over the rows, which the index must come to as well. */
static uint64_t hash_row(int64_t row, int64_t code) {
    return mix64(mix64(~(uint64_t)row) + (uint64_t)code);
}

static bool check_index(const struct inspection *inspection, uint64_t sum, struct error *error) {
    const struct database *database = inspection->readers->databases;
    const char *table = inspection->layer->table;
    int64_t exists;
    if (!database_integer(
            database, &exists, error,
            "SELECT count(*) FROM pragma_index_list(%Q) AS i, pragma_index_info(i.name) AS c "
            "WHERE i.name = '%q_h' AND NOT i.partial AND c.seqno = 0 AND c.name = 'h'",
            table, table))
        return false;
    if (!exists)
        return findings_add(inspection->findings, NOTE_NO_INDEX,
                            "the index %s_h is missing, so a range of codes takes a full scan",
                            table),
               true;

    struct statement rows = statement_prepare(
        database, "SELECT seq, " CODE_OF_ROW " FROM \"%w\" INDEXED BY \"%w_h\" ORDER BY h", NO_CODE,
        BAD_CODE, table, table);
    while (statement_next(&rows))
        sum -= hash_row(statement_integer(&rows, 0), statement_integer(&rows, 1));
    if (sum && !rows.error.kind)
        findings_add(inspection->findings, FAULT_HILBERT_CODE,
                     "the index %s_h does not have the codes that the rows have", table);
    return statement_finish(&rows, error);
}

bool check_hilbert(struct inspection *inspection, struct error *error) {
    const struct layer *layer = inspection->layer;
    struct statement rows =
        statement_prepare(inspection->readers->databases,
                          "SELECT fid, geom, " CODE_OF_ROW ", seq FROM \"%w\" ORDER BY seq",
                          NO_CODE, BAD_CODE, layer->table);
    struct place place = {0};
    struct error problem;
    uint64_t sum = 0;
    for (int64_t last = INT64_MIN; statement_next(&rows);) {
        int64_t code = statement_integer(&rows, 2);
        place_read(layer, &rows, &place, &problem);
        check_code(layer, &place, code, inspection->findings);
        if (code < last && code != BAD_CODE)
            findings_add(inspection->findings, FAULT_HILBERT_ORDER,
                         "id %" PRId64
                         " is out of order: its code is %s, and that of the row before it %" PRId64,
                         place.key, spell_code(code).text, last);
        if (place.kind == PLACE_BOX)
            inspection->verdict->digest += rtree_digest_of_box(place.key, place.box);
        if (code != BAD_CODE) last = code;
        sum += hash_row(statement_integer(&rows, 3), code);
    }
    place_release(&place);
    return statement_finish(&rows, error) && check_index(inspection, sum, error);
}
