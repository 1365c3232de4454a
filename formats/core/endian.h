/* Unaligned loads and stores in a stated byte order. */
#pragma once

#include "formats/core/base.h"

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "spx needs a little-endian machine"
#endif

#define DEFINE_ACCESS(name, type, convert)                                                         \
    static inline type load_##name(const void *from) {                                             \
        type value;                                                                                \
        memcpy(&value, from, sizeof value);                                                        \
        return convert(value);                                                                     \
    }                                                                                              \
    static inline void store_##name(void *to, type value) {                                        \
        value = convert(value);                                                                    \
        memcpy(to, &value, sizeof value);                                                          \
    }

/* clang-format off */
DEFINE_ACCESS(le32, uint32_t, )
DEFINE_ACCESS(le64, uint64_t, )
DEFINE_ACCESS(float, float, )
DEFINE_ACCESS(double, double, )
DEFINE_ACCESS(be16, uint16_t, __builtin_bswap16)
DEFINE_ACCESS(be32, uint32_t, __builtin_bswap32)
DEFINE_ACCESS(be64, uint64_t, __builtin_bswap64)
#undef DEFINE_ACCESS

static inline uint64_t double_to_bits(double value) { return load_le64(&value); }
static inline double double_from_bits(uint64_t bits) { return load_double(&bits); }
static inline uint32_t float_to_bits(float value) { return load_le32(&value); }
static inline float float_from_bits(uint32_t bits) { return load_float(&bits); }
/* clang-format on */

static inline uint32_t load_u32(const void *from, bool big_endian) {
    return big_endian ? load_be32(from) : load_le32(from);
}

static inline double load_f64(const void *from, bool big_endian) {
    return double_from_bits(big_endian ? load_be64(from) : load_le64(from));
}
