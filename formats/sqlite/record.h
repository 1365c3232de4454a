/* SQLite's record format: the bytes of one row.
 *
 * A header, which starts with its own size and has a serial type for each column, all as varints;
 * then the values. Serial types: 0 NULL; 1 to 6 an integer of 1, 2, 3, 4, 6 or 8 bytes; 7 a double;
 * 8 and 9 the integers 0 and 1; 12 + 2n a blob of n bytes; 13 + 2n text. All is big-endian. */
#pragma once

#include "formats/core/buffer.h"

enum sql_type { SQL_NULL, SQL_INTEGER, SQL_REAL, SQL_TEXT, SQL_BLOB };

struct sql_value {
    enum sql_type type;
    union {
        int64_t integer;
        double real;
        struct span bytes;
    };
};

static inline struct sql_value sql_integer(int64_t integer) {
    return (struct sql_value){.type = SQL_INTEGER, .integer = integer};
}

static inline struct sql_value sql_real(double real) {
    return (struct sql_value){.type = SQL_REAL, .real = real};
}

static inline struct sql_value sql_text(struct span text) {
    return (struct sql_value){.type = SQL_TEXT, .bytes = text};
}

static inline struct sql_value sql_blob(struct span blob) {
    return (struct sql_value){.type = SQL_BLOB, .bytes = blob};
}

#define SQL_NULL_VALUE ((struct sql_value){.type = SQL_NULL})

/* Keeps a value in a buffer until it is wanted: a byte for its type, eight for its number or its
 * size, and then any bytes. */
void sql_value_pack(struct buffer *out, struct sql_value value);
struct sql_value sql_value_unpack(const char **at);

enum { VARINT_MAX = 9 };

/* Seven bits a byte, the highest first; a ninth byte holds eight. */
static inline size_t varint_size(uint64_t value) {
    return value < 0x80 ? 1 : MIN((bit_width(value) + 6) / 7, VARINT_MAX);
}

/* Returns the end of what it wrote. */
static inline char *varint_put(char *out, uint64_t value) {
    size_t size = varint_size(value), at = size - 1;
    unsigned last_bits = size == VARINT_MAX ? 8 : 7;
    out[at] = (char)(value & ((1U << last_bits) - 1));
    for (value >>= last_bits; at--; value >>= 7) out[at] = (char)(value | 0x80);
    return out + size;
}

struct record_size {
    size_t header, total;
};

/* The record is that of a table whose first column is its INTEGER PRIMARY KEY, which is stored as
 * NULL. `values` are the other columns. */
struct record_size record_measure(const struct sql_value *values, size_t count);

/* Writes exactly `size.total` bytes. */
void record_put(char *out, struct record_size size, const struct sql_value *values, size_t count);
