/* Imports a binary dump: the bytes of the line and nothing else.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "capture/import/job.h"

#include "capture/cli.h"

#define RAW_CHUNK 64 /* bytes: a few frames to each row of the packet list */

bool
import_raw(job_t *job, GError **error)
{
    static const char note[] = "A binary dump has no times and no directions; all time stamps are 0.";
    uint8_t block[RAW_CHUNK * 1024];
    bool taken = true;
    size_t length;

    if (!job_start(job, 6, NULL, 1, note, error)) {
        return false;
    }
    input_rewind(&job->input);
    while (taken && (length = input_read(&job->input, block, sizeof block)) > 0) {
        for (size_t start = 0; taken && start < length; start += RAW_CHUNK) {
            chunk_t chunk = { .bytes = block + start, .length = MIN(RAW_CHUNK, length - start) };
            taken = job_write(&chunk, job);
        }
    }
    if (!job_finish(job, error)) {
        return false;
    }
    g_autofree char *counts = writer_counts_text(&job->counts);
    cli_inform("%s: binary dump, %s\n%s", job->input.name, counts, note);
    return true;
}
