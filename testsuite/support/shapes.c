#include "testsuite/support/shapes.h"

#include "formats/geometry/wkb.h"
#include "formats/geometry/wkt.h"

bool shape_read(shape_reader *reader, struct span input, struct shape *shape, struct error *error) {
    struct geometry_builder builder = {0};
    builder_clear(&builder);
    bool ok = reader(test_copy(input), &builder, error);
    *shape =
        (struct shape){test_keep(&builder.wkb), builder.summary, builder.srid, builder.oddities};
    return ok;
}

struct shape shape_of(shape_reader *reader, struct span input) {
    struct shape shape;
    assert_ok(shape_read(reader, input, &shape, &error));
    return shape;
}

struct shape shape_of_wkt(const char *wkt) {
    return shape_of(wkt_read, span_of(wkt));
}

const char *wkt_of(struct span wkb) {
    struct buffer text = {0};
    assert_ok(wkt_write(wkb, &text, &error));
    buffer_put_char(&text, '\0');
    return test_keep(&text).data;
}

struct span bytes_of_hex(const char *hex) {
    struct buffer bytes = {0};
    for (; *(hex += strspn(hex, " ")); hex += 2)
        buffer_put_char(&bytes, (char)strtol((char[]){hex[0], hex[1], '\0'}, NULL, 16));
    return test_keep(&bytes);
}

void assert_damage_is_refused_or_harmless(shape_reader *reader, struct span input,
                                          struct span alphabet) {
    char *damaged = test_array(input.size, 1);
    for (int round = 0; round < 2000; round++) {
        memcpy(damaged, input.data, input.size);
        for (int changes = 0; changes <= round % 3; changes++)
            damaged[random_below(input.size)] = alphabet.data[random_below(alphabet.size)];

        struct shape shape;
        struct error failure = {0};
        if (!shape_read(reader, (struct span){damaged, input.size}, &shape, &failure)) {
            assert_int_equal(failure.kind, ERROR_DATA);
        } else if (shape.wkb.size) {
            struct geometry_summary summary;
            assert_ok(wkb_summarize(shape.wkb, &summary, &error));
            for (size_t i = 0; i < 4; i++) assert_true(summary.box[i] == shape.summary.box[i]);
        }
    }
}
