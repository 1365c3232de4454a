#include "pipeline/runtime/database_file.h"

#include <unistd.h>

bool database_file_of(struct input *input, const struct job *job, struct temporary *copy,
                      const char **path, struct error *error) {
    bool is_own_file = input->file_size && !input->filter && input->fd != STDIN_FILENO;
    *path = is_own_file ? input->name : copy->path;
    return is_own_file || (temporary_create(copy, job->temp_dir, "input", 0600, error) &&
                           input_copy(input, copy->fd, copy->path, error));
}
