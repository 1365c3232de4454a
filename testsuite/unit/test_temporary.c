#include <fnmatch.h>
#include <sys/stat.h>
#include <unistd.h>

#include "pipeline/runtime/temporary.h"
#include "testsuite/support/files.h"

TEST(a_temporary_file_is_hidden_and_goes_on_release) {
    struct temporary temporary;
    assert_ok(temporary_create(&temporary, ".", "a.gpkg", 0600, &error));
    assert_int_equal(fnmatch("./.a.gpkg.spx-??????", temporary.path, 0), 0);
    assert_int_equal(count_files(), 1);
    temporary_release(&temporary);
    temporary_release(&temporary);
    assert_int_equal(count_files(), 0);
}

TEST(an_abandoned_file_is_removed_but_not_one_in_use_or_a_look_alike) {
    struct temporary in_use, next;
    assert_ok(temporary_create(&in_use, ".", "a", 0600, &error));
    const char *const kept[] = {in_use.path, write_file(".a.spx-abcdefg", SPAN("")),
                                write_file(".b.spx-abcdef", SPAN(""))};
    const char *abandoned = write_file(".a.spx-abcdef", SPAN("half a database"));

    assert_ok(temporary_create(&next, ".", "a", 0600, &error));
    assert_int_equal(access(abandoned, F_OK), -1);
    for (size_t i = 0; i < COUNT_OF(kept); i++) assert_int_equal(access(kept[i], F_OK), 0);
    temporary_release(&in_use);
    temporary_release(&next);
}

TEST(a_signal_handler_can_remove_them_all) {
    struct temporary files[3];
    for (size_t i = 0; i < COUNT_OF(files); i++)
        assert_ok(temporary_create(&files[i], ".", "a", 0600, &error));
    assert_int_equal(count_files(), COUNT_OF(files));
    temporary_remove_all();
    assert_int_equal(count_files(), 0);
    for (size_t i = 0; i < COUNT_OF(files); i++) temporary_release(&files[i]);
}

TEST(nameless_files_are_private_and_never_run_out) {
    for (int i = 0; i < 100; i++) {
        int fd;
        struct stat status;
        assert_ok(temporary_open_nameless(".", &fd, &error));
        assert_int_equal(fstat(fd, &status), 0);
        assert_int_equal(status.st_nlink, 0);
        assert_int_equal(status.st_mode & 077, 0);
        close(fd);
    }
}

TEST(a_missing_folder_is_named) {
    struct temporary temporary;
    assert_fails(temporary_create(&temporary, "absent", "a", 0600, &error), ERROR_SYSTEM,
                 "cannot create a file in 'absent': No such file");
    temporary_release(&temporary);
}

TEST_MAIN(RUN(a_temporary_file_is_hidden_and_goes_on_release),
          RUN(an_abandoned_file_is_removed_but_not_one_in_use_or_a_look_alike),
          RUN(a_signal_handler_can_remove_them_all),
          RUN(nameless_files_are_private_and_never_run_out), RUN(a_missing_folder_is_named))
