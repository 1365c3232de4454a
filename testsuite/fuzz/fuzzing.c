#include "testsuite/fuzz/fuzzing.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "formats/core/system.h"
#include "pipeline/runtime/temporary.h"

static LIST(char *) copies;
static struct temporary file;

void fuzz_fail(const char *what, const char *source, int line, const char *detail) {
    fprintf(stderr, "%s:%d: this does not hold: %s\n%s\n", source, line, what, detail);
    temporary_remove_all();
    abort();
}

bool accepted(bool ok, const struct error *error) {
    bool blames_input = error->kind == ERROR_DATA || error->kind == ERROR_USAGE;
    if (!ok && !(blames_input && error->message[0]))
        fuzz_fail("a refusal blames the input", __FILE__, __LINE__, error->message);
    return ok;
}

unsigned take_choice(struct span *input) {
    if (!input->size) return 0;
    uint8_t choice = (uint8_t)input->data[0];
    *input = span_after(*input, 1);
    return choice;
}

struct span exact_copy(struct span bytes) {
    char *copy = malloc(MAX(bytes.size, 1));
    require(copy && list_push(&copies, copy));
    if (bytes.size) memcpy(copy, bytes.data, bytes.size);
    return (struct span){copy, bytes.size};
}

static const char *temp_dir(void) {
    const char *folder = getenv("TMPDIR");
    return folder ? folder : "/tmp";
}

const char *file_holding(struct span bytes) {
    if (!file.path[0]) {
        require_ok(temporary_create(&file, temp_dir(), "fuzz", 0600, &error));
        require(atexit(temporary_remove_all) == 0);
    }
    require(lseek(file.fd, 0, SEEK_SET) == 0);
    require_ok(file_write(file.fd, bytes, file.path, &error));
    require(ftruncate(file.fd, (off_t)bytes.size) == 0);
    return file.path;
}

struct job quiet_job(void) {
    return (struct job){.threads = 1, .memory = 256 * MIB, .temp_dir = temp_dir()};
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    fuzz((struct span){(const char *)data, size});
    while (copies.count) free(copies.items[--copies.count]);
    return 0;
}
