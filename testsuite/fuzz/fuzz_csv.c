/* Sniffing CSV, and cutting it into records. The first byte chooses the options and the cuts. */
#include "formats/csv/records.h"
#include "formats/csv/sniff.h"
#include "formats/stream/frame.h"
#include "testsuite/fuzz/fuzzing.h"

static const char DELIMITERS[] = ",;\t| ";

static struct csv_reader reader;

static void list_records(struct span text, char delimiter, struct buffer *list) {
    struct csv_record record;
    csv_reader_start(&reader, exact_copy(text), delimiter);
    while (csv_next(&reader, &record)) {
        stream_put_string(list, record.text);
        buffer_put_le32(list, record.bad_quote ? UINT32_MAX : (uint32_t)record.count);
        for (size_t i = 0; i < record.count; i++) stream_put_string(list, record.cells[i]);
    }
    require(!reader.failed);
}

static void list_in_steps(struct span text, char delimiter, size_t step, struct buffer *list) {
    size_t used = 0;
    for (size_t seen = step; seen <= text.size; seen += step) {
        struct span chunk = exact_copy(span_between(text.data + used, text.data + seen));
        size_t whole = csv_whole_records(chunk, delimiter);
        require(whole <= chunk.size);
        list_records((struct span){chunk.data, whole}, delimiter, list);
        used += whole;
    }
    list_records(span_after(text, used), delimiter, list);
}

/* The reference is libcsv over the whole text. */
static void require_same_records(struct span text, char delimiter, size_t step) {
    struct buffer whole = {0}, cut = {0};
    reader.always_libcsv = true;
    list_records(text, delimiter, &whole);
    reader.always_libcsv = false;
    list_in_steps(text, delimiter, step, &cut);
    require(span_equals(buffer_span(&whole), buffer_span(&cut)));
    buffer_release(&whole);
    buffer_release(&cut);
}

static void require_same_as_a_cell(struct span text) {
    struct buffer line = {0};
    struct csv_record record;
    csv_put_cell(&line, text);
    buffer_put_string(&line, ",end");
    csv_reader_start(&reader, exact_copy(buffer_span(&line)), ',');
    require(csv_next(&reader, &record) && record.count == 2 && span_equals(record.cells[0], text));
    buffer_release(&line);
}

static void sniff(struct span text, const struct csv_request *request) {
    struct pool pool = {0};
    struct csv_dialect dialect = {0};
    struct error error = {0};
    if (accepted(csv_sniff(text, request, &pool, &dialect, &error), &error)) {
        require(csv_is_delimiter(dialect.delimiter) && dialect.count <= LIMIT_COLUMNS);
        require(dialect.data_offset <= text.size);
        for (size_t i = 0; i < dialect.location.count; i++)
            require(dialect.location.columns[i] < dialect.count);
    }
    require(dialect.header_offset <= text.size);
    pool_release(&pool);
}

void fuzz(struct span input) {
    static const struct csv_request REQUESTS[] = {
        {0},
        {.no_header = true},
        {.header_is_first = true, .delimiter = ';'},
        {.location = {.x = "a", .y = "b", .z = "c"}},
        {.location = {.box = "a,b,c,d"}},
        {.location = {.geometry = "a"}},
        {.location = {.no_geometry = true}},
    };
    unsigned choice = take_choice(&input);
    sniff(input, &REQUESTS[choice % COUNT_OF(REQUESTS)]);
    require_same_records(input, DELIMITERS[choice % strlen(DELIMITERS)],
                         1 + choice / 8 + input.size / 64);
    require_same_as_a_cell(input);
}
