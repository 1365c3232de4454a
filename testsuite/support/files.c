#include "testsuite/support/files.h"

#include <dirent.h>
#include <stdio.h>
#include <sys/stat.h>

const char *write_file(const char *path, struct span bytes) {
    remove(path); /* some file systems flush a file that is truncated and rewritten */
    FILE *file = fopen(path, "wb");
    assert_that(file, "cannot create %s", path);
    if (bytes.size) assert_int_equal(fwrite(bytes.data, 1, bytes.size, file), bytes.size);
    assert_int_equal(fclose(file), 0);
    return path;
}

struct span read_file(const char *path) {
    struct stat status;
    FILE *file = fopen(path, "rb");
    assert_that(file && fstat(fileno(file), &status) == 0, "cannot open %s", path);
    char *bytes = test_array((size_t)status.st_size, 1);
    size_t size = fread(bytes, 1, (size_t)status.st_size, file);
    fclose(file);
    return (struct span){bytes, size};
}

size_t count_files(void) {
    DIR *listing = opendir(".");
    assert_that(listing, "%s", "cannot list the working folder");
    size_t count = 0;
    for (const struct dirent *entry; (entry = readdir(listing));)
        count += strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0;
    closedir(listing);
    return count;
}

void open_bytes(struct input *input, struct span bytes) {
    assert_ok(input_open(input, write_file("input", bytes), &error));
}

bool drain_input(struct input *input, size_t step, struct span *bytes, struct error *error) {
    struct buffer all = {0};
    bool ok = true;
    for (size_t asked = 0; ok && all.size == asked; asked += step)
        ok = input_read(input, step, &all, error);
    input_close(input);
    *bytes = test_keep(&all);
    return ok;
}
