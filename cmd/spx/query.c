#include "cmd/spx/command.h"
#include "cmd/spx/cut_stream.h"
#include "cmd/spx/messages.h"
#include "cmd/spx/progress.h"

#define SHAPE_OPTION(name, kind, help)                                                             \
    { name, 0, OPTION_ONCE, FIELD(query.shapes[kind]), "SHAPE", help }

static const struct option_group OPTIONS = {
    "Conditions, all of which must hold",
    (const struct option[]){
        {"table", 0, OPTION_TEXT, FIELD(query.table), "NAME",
         "the table to ask, where there are several"},
        {"bbox", 0, OPTION_ONCE, FIELD(query.bbox), "MINX,MINY,MAXX,MAXY",
         "it meets this box; MINX > MAXX crosses the antimeridian"},
        {"range", 0, OPTION_ONCE, FIELD(query.range), "MIN,MAX[,MIN,MAX...]",
         "it meets these ranges, one for each dimension"},
        SHAPE_OPTION("intersects", PREDICATE_INTERSECTS, "it has a point in common with SHAPE"),
        SHAPE_OPTION("within", PREDICATE_WITHIN, "it lies within SHAPE"),
        SHAPE_OPTION("contains", PREDICATE_CONTAINS, "SHAPE lies within it"),
        SHAPE_OPTION("touches", PREDICATE_TOUCHES, "they meet, but their interiors do not"),
        SHAPE_OPTION("crosses", PREDICATE_CROSSES, "one passes through the other"),
        SHAPE_OPTION("overlaps", PREDICATE_OVERLAPS,
                     "they are of one dimension, and partly the same"),
        SHAPE_OPTION("equals", PREDICATE_EQUALS, "they are the same points"),
        SHAPE_OPTION("disjoint", PREDICATE_DISJOINT, "they have no point in common"),
        {"near", 0, OPTION_ONCE, FIELD(query.near), "X,Y", "nearest to this point first"},
        {"distance", 0, OPTION_TEXT, FIELD(query.distance), "D",
         "no further than D; 500m or 2km is on the globe"},
        {"limit", 0, OPTION_TEXT, FIELD(query.limit), "K", "only the K nearest"},
        {"where", 0, OPTION_ONCE, FIELD(query.where), "SQL", "a condition on its columns"},
        {0},
    }};

static const struct option_group CONTENT_OPTIONS = {
    "Contents",
    (const struct option[]){
        {"select", 0, OPTION_LIST, FIELD(query.select), "COLS",
         "only these columns, with the key and the geometry"},
        {"with-distance", 0, OPTION_FLAG, FIELD(query.with_distance), NULL,
         "add a column with the distance from --near"},
        {"clip", 0, OPTION_FLAG, FIELD(query.clip), NULL, "cut geometries to the box or the SHAPE"},
        {"explain", 0, OPTION_FLAG, FIELD(explain), NULL, "print the SQL, and do not run it"},
        {0},
    }};

const struct option_group RESULT_OPTIONS = {
    "Output",
    (const struct option[]){
        {"to", 0, OPTION_TEXT, FIELD(results.to), "csv|geojson|geojsonseq|wkt|wkb|ids|svg|spx",
         "the form to write (default: csv)"},
        COUNT_OPTION,
        ESCAPE_FORMULAS_OPTION,
        {"output", 'o', OPTION_TEXT, FIELD(output), "FILE", "write to FILE, whole or not at all"},
        {"force", 'f', OPTION_FLAG, FIELD(build.force), NULL, "replace FILE if it exists"},
        LOCK_TIMEOUT_OPTION,
        {0},
    }};

bool write_results(struct settings *settings,
                   bool (*find)(struct settings *settings, struct results *results,
                                struct error *error),
                   struct error *error) {
    struct output output = {0};
    struct results results = {0};
    bool ok =
        (!results_are_binary(&settings->results) ||
         expect_piped_output(
             settings, strcmp(settings->results.to, "wkb") == 0 ? "WKB" : "a stream", error)) &&
        output_open(&output, settings->output, error) &&
        output_check_new(&output, settings->build.force, error) &&
        results_open(&results, settings->results, &output, &settings->job, error);
    settings->owes_stream &= !ok;
    if (ok) progress_give_way_to(output.fd);
    ok = ok && find(settings, &results, error);
    progress_clear();
    ok = ok && output_publish(&output, settings->build.force, error);
    results_release(&results);
    output_release(&output);
    return ok;
}

static bool find(struct settings *settings, struct results *results, struct error *error) {
    return query_run(settings->operands[0], &settings->query, results, error);
}

static bool explain(const struct settings *settings, struct error *error) {
    struct buffer sql = {0}, text = {0};
    bool ok = query_explain(settings->operands[0], &settings->query, &settings->job, &sql, error);
    text_put_printable_lines(&text, buffer_span(&sql));
    ok = ok && print_result(&text, error);
    buffer_release(&sql);
    buffer_release(&text);
    return ok;
}

static bool run(struct settings *settings, struct error *error) {
    return expect_piped_input(settings, "a database to query", error) &&
           (settings->explain ? explain(settings, error) : write_results(settings, find, error));
}

const struct command QUERY_COMMAND = {
    .name = "query",
    .operands = "DB",
    .summary = "find the features that meet a condition",
    .description =
        "Writes the features of a table that meet the conditions, or all of them. The index\n"
        "narrows them down, and exact geometry decides. A SHAPE is WKT, GeoJSON, a vertex\n"
        "array, minx,miny,maxx,maxy, or @FILE.",
    .examples = "  spx query parcels.gpkg --bbox -70.3,43.6,-70.2,43.7 --to geojson\n"
                "  spx query shops.gpkg --near -70.25,43.66 --distance 2km --limit 3\n"
                "  spx query parcels.gpkg --within @ward.geojson --to spx | spx build -o ward.gpkg",
    .groups = (const struct option_group *const[]){&OPTIONS, &CONTENT_OPTIONS, &RESULT_OPTIONS,
                                                   &GENERAL_OPTIONS, NULL},
    .most_operands = 1,
    .pipes_stream = words_pipe_results_as_stream,
    .run = run,
};
