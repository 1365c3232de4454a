#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "formats/core/system.h"
#include "pipeline/runtime/output.h"
#include "testsuite/support/files.h"

static void open_and_write(struct output *output, const char *name) {
    assert_ok(output_open(output, name, &error));
    assert_ok(file_write(output->fd, SPAN("new"), name, &error));
}

static void publish(const char *name) {
    struct output output = {0};
    open_and_write(&output, name);
    assert_ok(output_publish(&output, true, &error));
    output_release(&output);
}

static mode_t mode_of(const char *path) {
    struct stat status;
    assert_int_equal(lstat(path, &status), 0);
    return status.st_mode;
}

TEST(a_file_appears_only_when_it_is_published) {
    struct output output = {0};
    open_and_write(&output, "out");
    assert_int_equal(access("out", F_OK), -1);
    assert_ok(output_publish(&output, false, &error));
    output_release(&output);
    assert_span_equal(read_file("out"), SPAN("new"));
    assert_int_equal(count_files(), 1);
}

TEST(an_output_that_is_given_up_leaves_the_old_file) {
    struct output output = {0};
    open_and_write(&output, write_file("out", SPAN("old")));
    output_release(&output);
    assert_span_equal(read_file("out"), SPAN("old"));
    assert_int_equal(count_files(), 1);
}

TEST(a_file_that_appears_meanwhile_is_not_overwritten) {
    struct output output = {0};
    open_and_write(&output, "out");
    write_file("out", SPAN("theirs"));
    assert_fails(output_publish(&output, false, &error), ERROR_USAGE, "created by another program");
    output_release(&output);
    assert_span_equal(read_file("out"), SPAN("theirs"));
    assert_int_equal(count_files(), 1);
}

TEST(a_new_file_obeys_the_umask_and_a_replacement_keeps_the_old_mode) {
    mode_t old_mask = umask(027);
    publish("out");
    assert_int_equal(mode_of("out"), S_IFREG | 0640);
    assert_int_equal(chmod("out", 0604), 0);
    publish("out");
    assert_int_equal(mode_of("out"), S_IFREG | 0604);
    umask(old_mask);
}

TEST(links_are_followed_even_to_a_file_that_is_not_there_yet) {
    assert_int_equal(mkdir("folder", 0700), 0);
    assert_int_equal(symlink("folder/second", "first"), 0);
    assert_int_equal(symlink("real", "folder/second"), 0);
    publish("first");
    assert_span_equal(read_file("folder/real"), SPAN("new"));
    assert_true(S_ISLNK(mode_of("first")) && S_ISLNK(mode_of("folder/second")));
}

TEST(a_name_may_be_as_long_as_the_system_allows) {
    const char *name = test_printf("%0*d", NAME_MAX, 0);
    publish(name);
    assert_span_equal(read_file(name), SPAN("new"));
}

TEST(a_named_pipe_is_written_to_and_not_replaced) {
    char bytes[8] = {0};
    assert_int_equal(mkfifo("pipe", 0600), 0);
    int reader = open("pipe", O_RDONLY | O_NONBLOCK);
    publish("pipe");
    assert_int_equal(read(reader, bytes, sizeof bytes), 3);
    assert_string_equal(bytes, "new");
    assert_true(S_ISFIFO(mode_of("pipe")));
    close(reader);
}

TEST(a_target_has_a_kind_and_an_absolute_path) {
    struct target target;
    char folder[PATH_MAX];
    assert_non_null(getcwd(folder, sizeof folder));
    assert_ok(target_find(&target, "./out", &error));
    assert_int_equal(target.kind, TARGET_ABSENT);
    assert_string_equal(target.path, test_printf("%s/out", folder));
    assert_ok(target_find(&target, write_file("out", SPAN("")), &error));
    assert_int_equal(target.kind, TARGET_EMPTY);
    assert_ok(target_find(&target, write_file("out", SPAN("old")), &error));
    assert_int_equal(target.kind, TARGET_FILE);
}

TEST(impossible_targets_are_refused_with_the_reason) {
    struct target target;
    assert_int_equal(symlink("loop", "loop"), 0);
    assert_fails(target_find(&target, "", &error), ERROR_USAGE, "name is empty");
    assert_fails(target_find(&target, ".", &error), ERROR_USAGE, "'.' is a folder");
    assert_fails(target_find(&target, "absent/out", &error), ERROR_SYSTEM, "No such file");
    assert_fails(target_find(&target, "loop", &error), ERROR_SYSTEM, "symbolic links");
}

TEST(an_input_is_not_the_output_under_any_name) {
    const char *const inputs[] = {write_file("a", SPAN("a")), write_file("b", SPAN("b"))};
    assert_int_equal(link("b", "alias"), 0);
    assert_fails(target_check_distinct("alias", inputs, 2, &error), ERROR_USAGE,
                 "'alias' is both an input and the output");
    assert_ok(target_check_distinct("alias", inputs, 1, &error));
}

TEST_MAIN(RUN(a_file_appears_only_when_it_is_published),
          RUN(an_output_that_is_given_up_leaves_the_old_file),
          RUN(a_file_that_appears_meanwhile_is_not_overwritten),
          RUN(a_new_file_obeys_the_umask_and_a_replacement_keeps_the_old_mode),
          RUN(links_are_followed_even_to_a_file_that_is_not_there_yet),
          RUN(a_name_may_be_as_long_as_the_system_allows),
          RUN(a_named_pipe_is_written_to_and_not_replaced),
          RUN(a_target_has_a_kind_and_an_absolute_path),
          RUN(impossible_targets_are_refused_with_the_reason),
          RUN(an_input_is_not_the_output_under_any_name))
