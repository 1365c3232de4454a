#include "formats/sqlite/record.h"

static bool has_bytes(struct sql_value value) {
    return value.type == SQL_TEXT || value.type == SQL_BLOB;
}

void sql_value_pack(struct buffer *out, struct sql_value value) {
    buffer_put_char(out, (char)value.type);
    buffer_put_le64(out, has_bytes(value) ? value.bytes.size : (uint64_t)value.integer);
    if (has_bytes(value)) buffer_put_span(out, value.bytes);
}

struct sql_value sql_value_unpack(const char **at) {
    struct sql_value value = {.type = (enum sql_type) * *at,
                              .integer = (int64_t)load_le64(*at + 1)};
    *at += 1 + sizeof value.integer;
    if (has_bytes(value)) {
        value.bytes = (struct span){*at, (size_t)value.integer};
        *at += value.bytes.size;
    }
    return value;
}

struct serial {
    uint64_t type;
    size_t size;
};

static ALWAYS_INLINE struct serial serial_of(const struct sql_value *value) {
    /* By the bytes that a two's complement integer needs. */
    static const uint8_t TYPES[] = {0, 1, 2, 3, 4, 5, 5, 6, 6},
                         SIZES[] = {0, 1, 2, 3, 4, 6, 6, 8, 8};
    switch (value->type) {
    case SQL_INTEGER: {
        uint64_t bits = (uint64_t)value->integer;
        if (bits <= 1) return (struct serial){8 + bits, 0};
        unsigned needed = bit_width(value->integer < 0 ? ~bits : bits) / 8 + 1;
        return (struct serial){TYPES[needed], SIZES[needed]};
    }
    case SQL_REAL:
        return (struct serial){7, 8};
    case SQL_TEXT:
    case SQL_BLOB:
        return (struct serial){12 + 2 * value->bytes.size + (value->type == SQL_TEXT),
                               value->bytes.size};
    default:
        return (struct serial){0, 0};
    }
}

struct record_size record_measure(const struct sql_value *values, size_t count) {
    size_t types = 1, body = 0;
    for (size_t i = 0; i < count; i++) {
        struct serial serial = serial_of(&values[i]);
        types += varint_size(serial.type);
        body += serial.size;
    }
    size_t header = types + varint_size(types + varint_size(types));
    return (struct record_size){header, header + body};
}

void record_put(char *out, struct record_size size, const struct sql_value *values, size_t count) {
    char *types = varint_put(out, size.header), *body = out + size.header;
    *types++ = 0;
    for (size_t i = 0; i < count; i++) {
        const struct sql_value *value = &values[i];
        struct serial serial = serial_of(value);
        types = varint_put(types, serial.type);
        if (value->type == SQL_REAL) {
            store_be64(body, double_to_bits(value->real));
        } else if (value->type == SQL_INTEGER) {
            uint64_t bits = (uint64_t)value->integer;
            for (size_t at = serial.size; at--; bits >>= 8) body[at] = (char)bits;
        } else if (serial.size) {
            memcpy(body, value->bytes.data, serial.size);
        }
        body += serial.size;
    }
}
