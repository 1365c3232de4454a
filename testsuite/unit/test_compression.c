#include <zlib.h>
#include <zstd.h>

#include "formats/core/compression.h"
#include "testsuite/support/files.h"

static struct span gzip_of(struct span plain) {
    gzFile file = gzopen("packed", "wb");
    assert_int_equal(gzwrite(file, plain.data, (unsigned)plain.size), plain.size);
    assert_int_equal(gzclose(file), Z_OK);
    return read_file("packed");
}

static struct span zstd_of(struct span plain) {
    size_t room = ZSTD_compressBound(plain.size);
    char *frame = test_array(room, 1);
    ZSTD_CCtx *context = ZSTD_createCCtx();
    ZSTD_CCtx_setParameter(context, ZSTD_c_checksumFlag, 1);
    size_t size = ZSTD_compress2(context, frame, room, plain.data, plain.size);
    ZSTD_freeCCtx(context);
    assert_false(ZSTD_isError(size));
    return (struct span){frame, size};
}

static struct span (*const PACKERS[])(struct span) = {gzip_of, zstd_of};

static struct span joined(struct span first, struct span second) {
    struct buffer both = {0};
    buffer_put_span(&both, first);
    buffer_put_span(&both, second);
    return test_keep(&both);
}

static bool unpack(struct span packed, size_t step, struct span *plain, struct error *error) {
    struct input input;
    open_bytes(&input, packed);
    return drain_input(&input, step, plain, error);
}

static void assert_unpacks_to(struct span packed, size_t step, struct span expected) {
    struct span plain;
    assert_ok(unpack(packed, step, &plain, &error));
    assert_span_equal(plain, expected);
}

TEST(compressed_files_read_as_their_contents) {
    const size_t sizes[] = {0, 1, 4096, 131072, 600000}, steps[] = {100, 4096, 1000000};
    for (size_t size = 0; size < COUNT_OF(sizes); size++) {
        struct span plain = random_text(sizes[size], size % 2 ? "a" : "0123456789,.\n");
        for (size_t packer = 0; packer < COUNT_OF(PACKERS); packer++) {
            struct span packed = PACKERS[packer](plain);
            for (size_t i = 0; i < COUNT_OF(steps); i++) assert_unpacks_to(packed, steps[i], plain);
        }
    }
}

TEST(files_joined_by_cat_read_as_one) {
    for (size_t i = 0; i < COUNT_OF(PACKERS); i++) {
        struct span packed = joined(PACKERS[i](SPAN("one,")), PACKERS[i](SPAN("")));
        assert_unpacks_to(joined(packed, PACKERS[i](SPAN("two"))), 100, SPAN("one,two"));
    }
}

TEST(padding_and_skippable_frames_are_passed_over) {
    struct span skippable = SPAN("\x50\x2a\x4d\x18\x02\0\0\0hi");
    assert_unpacks_to(joined(gzip_of(SPAN("text")), SPAN("\0\0\0\0\0")), 100, SPAN("text"));
    assert_unpacks_to(joined(skippable, zstd_of(SPAN("text"))), 100, SPAN("text"));
}

TEST(a_file_cut_anywhere_after_its_magic_is_refused) {
    for (size_t i = 0; i < COUNT_OF(PACKERS); i++) {
        struct span packed = PACKERS[i](random_text(600, "abc\n")), plain;
        while (--packed.size >= 4)
            assert_fails(unpack(packed, 100, &plain, &error), ERROR_DATA, "the file was cut short");
    }
}

TEST(damage_and_trailing_junk_are_refused) {
    for (size_t i = 0; i < COUNT_OF(PACKERS); i++) {
        struct span packed = PACKERS[i](random_text(600, "abc\n")), plain;
        struct span wrong_end = joined((struct span){packed.data, packed.size - 4}, SPAN("junk"));
        assert_fails(unpack(wrong_end, 100, &plain, &error), ERROR_DATA, "data is damaged");
        assert_fails(unpack(joined(packed, SPAN("some junk")), 100, &plain, &error), ERROR_DATA,
                     "data is damaged");
    }
}

TEST(a_zstd_window_over_the_limit_gets_a_remedy) {
    struct span window_of_2_gib = SPAN("\x28\xb5\x2f\xfd\x00\xa8\x01\0\0"), plain;
    assert_fails(unpack(window_of_2_gib, 100, &plain, &error), ERROR_DATA, "zstd -dc --long=31");
}

TEST(a_block_comes_back_only_at_its_stated_size) {
    struct compressor compressor = {0};
    struct buffer out = {0};
    struct span plain = random_text(50000, "ab");
    assert_ok(compress_block(&compressor, plain, 1, &out, &error));
    struct span frame = test_keep(&out);
    assert_true(frame.size < plain.size / 2);

    assert_fails(decompress_block(&compressor, frame, plain.size + 1, &out, &error), ERROR_DATA,
                 "not of the size stated");
    assert_fails(decompress_block(&compressor, (struct span){frame.data, frame.size - 1},
                                  plain.size, &out, &error),
                 ERROR_DATA, "damaged");
    assert_ok(decompress_block(&compressor, frame, plain.size, &out, &error));
    assert_span_equal(test_keep(&out), plain);
    compressor_release(&compressor);
}

TEST_MAIN(RUN(compressed_files_read_as_their_contents), RUN(files_joined_by_cat_read_as_one),
          RUN(padding_and_skippable_frames_are_passed_over),
          RUN(a_file_cut_anywhere_after_its_magic_is_refused),
          RUN(damage_and_trailing_junk_are_refused),
          RUN(a_zstd_window_over_the_limit_gets_a_remedy),
          RUN(a_block_comes_back_only_at_its_stated_size))
