#include "pipeline/runtime/database_file.h"

#include <unistd.h>

#include "formats/sqlite/database.h"
#include "formats/stream/frame.h"
#include "pipeline/runtime/receipt.h"

bool database_file_of(struct input *input, const struct job *job, struct temporary *copy,
                      const char **path, struct error *error) {
    bool is_own_file = input->file_size && !input->filter && input->fd != STDIN_FILENO;
    *path = is_own_file ? input->name : copy->path;
    return is_own_file || (temporary_create(copy, job->temp_dir, "input", 0600, error) &&
                           input_copy(input, copy->fd, copy->path, error));
}

bool database_file_expect(struct input *input, struct error *error) {
    struct span head;
    if (!input_peek(input, DATABASE_MAGIC.size, &head, error)) return false;
    if (span_equals(head, DATABASE_MAGIC)) return true;
    if (!head.size)
        return fail_data(error, "%s is empty%s", input->name,
                         input->fd == STDIN_FILENO
                             ? "; did the command before this one fail?"
                             : ", and so not a database; 'spx load' makes one");
    if (span_starts_with(head, STREAM_MAGIC))
        return fail_data(error,
                         "%s: this is a stream, not a database; pass it through 'spx build' first",
                         input->name);
    if (receipt_starts(head))
        return fail_data(
            error, "%s: this is a receipt, which is for 'spx verify'; name the database itself",
            input->name);
    return fail_data(error, "%s: this is not a SQLite database; 'spx load' makes one", input->name);
}
