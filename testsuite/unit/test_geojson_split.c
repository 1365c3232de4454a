#include "formats/geojson/split.h"
#include "testsuite/support/testing.h"

#define PLAIN "{\"type\":\"Feature\",\"geometry\":null,\"properties\":{}}"
#define LOOK_ALIKE                                                                                 \
    "{\"properties\":{\"a\":\"}},{\\\"type\\\":\\\"Feature\\\"}]}\",\"b\":\"\\\\\",\"c\":\"{\\n{"  \
    "\","                                                                                          \
    "\"features\":[{\"type\":\"Feature\"}]},\"type\":\"Feature\"}"
#define INDENTED "{\n \"id\": 1e5,\n \"properties\":\n{ \"é\": [\n{}\n,\n{}] }\n}"
#define BARE "{\"coordinates\":[1,2],\"type\":\"Point\"}"
#define CRS "\"crs\":{\"type\":\"name\",\"properties\":{\"name\":\"urn:ogc:def:crs:EPSG::3857\"}}"

#define BETWEEN(separator) PLAIN separator LOOK_ALIKE separator INDENTED separator BARE

/* Each holds the same four features. */
static const struct {
    const char *text;
    int32_t srid;
} FILES[] = {
    {"{\"type\":\"FeatureCollection\",\"features\":[" BETWEEN(",") "]}", 0},
    {" {\"name\":\"\\\"features\\\":[\\ud83c\\udf0d\", " CRS ",\"features\" : [\n" BETWEEN(
         " ,\r\n") "\n],\n"
                   "\"bbox\":[-1.5e+1,0,1,1],\"type\":\"FeatureCollection\"}\n",
     3857},
    {"{\"features\":[" BETWEEN(",") "]," CRS "}", 3857},
    {"{\"features\":[" BETWEEN("]}\n{\"features\":[]}{\"features\":[") "]}", 0},
    {"[" BETWEEN(", ") "]", 0},
    {BETWEEN("\n"), 0},
    {BETWEEN(""), 0},
    {"\x1e" BETWEEN("\n\x1e") "\n", 0},
};

/* Offers `first` bytes, then `step` more at a time, as a reader of chunks would. Gives the features
 * with a '|' after each; and then the reference system, or the place of the failure. */
static struct span split(struct span text, size_t first, size_t step) {
    struct geojson_splitter splitter = {0};
    struct geojson_pieces pieces = {0};
    struct buffer out = {0};
    struct error error;
    size_t used = 0;
    bool ok = true;
    for (size_t seen = first, is_last = 0; ok && !is_last; seen += step) {
        is_last = seen > text.size;
        struct span chunk =
            test_copy(span_between(text.data + used, text.data + MIN(seen, text.size)));
        ok = geojson_split(&splitter, chunk, is_last, &pieces, &error);
        for (size_t i = 0; i < pieces.features.count; i++) {
            buffer_put_span(&out, pieces.features.items[i]);
            buffer_put_char(&out, '|');
        }
        used += pieces.used;
    }
    if (ok)
        buffer_printf(&out, "%d", splitter.srid);
    else
        buffer_printf(&out, "fails at '%.*s'", (int)MIN(text.size - used, 10), text.data + used);
    free(pieces.features.items);
    return test_keep(&out);
}

static void assert_splits_at_any_cut(struct span text, struct span expected) {
    for (size_t first = 0; first <= text.size + 1; first++)
        assert_span_equal(split(text, first, text.size + 1), expected);
    assert_span_equal(split(text, 0, 1), expected);
}

TEST(every_kind_of_file_gives_its_features_wherever_it_is_cut) {
    for (size_t i = 0; i < COUNT_OF(FILES); i++)
        assert_splits_at_any_cut(span_of(FILES[i].text),
                                 span_of(test_printf("%s|%d", BETWEEN("|"), FILES[i].srid)));
}

TEST(a_damaged_line_of_a_sequence_is_one_piece) {
    const char *const lines[] = {"{\"a\":{\"b\":1}\n", "{\"a\":\"open\n", "junk\n"};
    for (size_t i = 0; i < COUNT_OF(lines); i++)
        assert_splits_at_any_cut(span_of(test_printf(PLAIN "\n%s" BARE "\n", lines[i])),
                                 span_of(test_printf(PLAIN "|%s|" BARE "|0", lines[i])));
}

TEST(a_fault_in_a_collection_has_its_place_after_the_features_before_it) {
    assert_splits_at_any_cut(SPAN("{\"features\":[" PLAIN ";" BARE "]}"),
                             SPAN(PLAIN "|fails at ';{\"coordin'"));
}

TEST(a_collection_that_is_cut_short_is_refused) {
    for (struct span text = span_of(FILES[0].text);
         --text.size > strlen("{\"type\":\"FeatureCollection\"");) {
        struct span result = split(text, SIZE_MAX, 0);
        assert_that(memmem(result.data, result.size, "fails at", 8), "%zu bytes pass", text.size);
    }
}

TEST(damage_has_the_same_outcome_wherever_the_file_is_cut) {
    for (int i = 0; i < 400; i++) {
        struct buffer damaged = {0};
        buffer_put_string(&damaged, random_item(FILES).text);
        damaged.data[random_below(damaged.size)] = random_text(1, "{}[]\",:\\\n x").data[0];
        struct span text = test_keep(&damaged);
        assert_splits_at_any_cut(text, split(text, SIZE_MAX, 0));
    }
}

TEST_MAIN(RUN(every_kind_of_file_gives_its_features_wherever_it_is_cut),
          RUN(a_damaged_line_of_a_sequence_is_one_piece),
          RUN(a_fault_in_a_collection_has_its_place_after_the_features_before_it),
          RUN(a_collection_that_is_cut_short_is_refused),
          RUN(damage_has_the_same_outcome_wherever_the_file_is_cut))
