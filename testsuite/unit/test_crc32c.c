#include "formats/core/crc32c.h"
#include "testsuite/support/testing.h"

static void assert_checksum(struct span bytes, uint32_t expected) {
    assert_int_equal(crc32c(bytes), expected);
    assert_int_equal(crc32c_plain(bytes), expected);
}

/* The usual check value, and the vectors of RFC 3720, B.4. */
TEST(published_vectors_hold) {
    char bytes[32] = {0};
    struct span all = {bytes, sizeof bytes};
    assert_checksum(SPAN("123456789"), 0xe3069283);
    assert_checksum(all, 0x8a9136aa);
    memset(bytes, 0xff, sizeof bytes);
    assert_checksum(all, 0x62a8ab43);
    for (size_t i = 0; i < sizeof bytes; i++) bytes[i] = (char)i;
    assert_checksum(all, 0x46dd794e);
}

TEST(any_size_and_alignment_equals_division_bit_by_bit) {
    for (size_t size = 0; size < 300; size++) {
        struct span bytes = span_after(random_bytes(size + size % 7), size % 7);
        uint32_t remainder = UINT32_MAX;
        for (size_t bit = 0; bit < 8 * size; bit++) {
            bool carry = (remainder ^ (uint32_t)bytes.data[bit / 8] >> bit % 8) & 1;
            remainder = remainder >> 1 ^ (carry ? 0x82f63b78 : 0);
        }
        assert_checksum(bytes, ~remainder);
    }
}

TEST(long_runs_equal_the_portable_twin) {
    for (size_t size = 49100; size < 300000; size += 4099) {
        struct span bytes = random_bytes(size);
        assert_int_equal(crc32c(bytes), crc32c_plain(bytes));
    }
}

TEST_MAIN(RUN(long_runs_equal_the_portable_twin), RUN(published_vectors_hold),
          RUN(any_size_and_alignment_equals_division_bit_by_bit))
