/* One import, and the three kinds of file that it can read.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef CAPTURE_IMPORT_JOB_H
#define CAPTURE_IMPORT_JOB_H

#include "capture/import/input.h"
#include "capture/writer.h"

typedef struct {
    input_t input;
    const char *output_path;
    settings_t settings;
    log_options_t log_options;
    bool swap_directions;
    output_t output;
    writer_t *writer;
    writer_counts_t counts; /* after job_finish() */
} job_t;

/* Opens the output. Lines without a name are named after the input. */
bool job_start(job_t *job, unsigned time_digits, const char *const *line_names, unsigned line_count,
               const char *comment, GError **error);
/* A chunk_sink_t. */
bool job_write(const chunk_t *chunk, void *context);
/* Puts the output in place, unless reading or writing has failed. */
bool job_finish(job_t *job, GError **error);

/* Turns to import_raw() if the file is no text. */
bool import_log(job_t *job, GError **error);
bool import_raw(job_t *job, GError **error);

#define PCAP_SIGNATURE 12 /* bytes at the start of a file */
bool is_pcap(const uint8_t start[PCAP_SIGNATURE]);
bool import_pcap(job_t *job, GError **error);

#endif
