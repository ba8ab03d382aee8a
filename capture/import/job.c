/* The output of an import.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "capture/import/job.h"

bool
job_start(job_t *job, unsigned time_digits, const char *const *line_names, unsigned line_count, const char *comment,
          GError **error)
{
    g_autofree char *file_name = g_path_get_basename(job->input.name);
    const char *names[LOG_MAX_PORTS];

    for (unsigned i = 0; i < line_count; i++) {
        names[i] = line_names && line_names[i] ? line_names[i] : file_name;
    }
    writer_setup_t setup = { .dissector = job->settings.protocol->dissector,
                             .settings = job->settings.baud_given ? &job->settings.line : NULL,
                             .time_digits = time_digits,
                             .line_names = names,
                             .line_count = line_count,
                             .comment = comment };
    if (!input_check(&job->input, error) ||
        !output_open(&job->output, job->output_path, OUTPUT_ALL_OR_NOTHING, error)) {
        return false;
    }
    job->input.task = "Converting";
    job->writer = writer_open(&job->output, &setup, error);
    return job->writer != NULL;
}

bool
job_write(const chunk_t *chunk, void *context)
{
    job_t *job = context;
    chunk_t written = *chunk;

    if (job->swap_directions) {
        written.direction = direction_opposite(chunk->direction);
    }
    return writer_write(&written, job->writer);
}

bool
job_finish(job_t *job, GError **error)
{
    job->counts = *writer_counts(job->writer);
    return writer_close(g_steal_pointer(&job->writer), error) && input_check(&job->input, error) &&
           output_commit(&job->output, error);
}
