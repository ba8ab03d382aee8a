/* tshark's -z gridwire,values[,FILTER] and -z gridwire,report,FILE[,FILTER].
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugins/outputs/outputs.h"

#include <errno.h>
#include <string.h>

#include <glib/gstdio.h>

#include <epan/stat_tap_ui.h>
#include <wsutil/filesystem.h>
#include <wsutil/report_message.h>

#include "plugins/entry/command-line.h"

#define VALUES_OPTION "gridwire,values"
#define REPORT_OPTION "gridwire,report"

/* tshark's own exit codes. */
#define EXIT_INVALID_OPTION 1
#define EXIT_FILE_ERROR     2

void proto_register_gridwire_outputs(void);
void proto_reg_handoff_gridwire_outputs(void);

typedef struct {
    const gw_output_t *output;
    void *state;
    char *path; /* NULL for standard output */
    FILE *file;
    bool failed;
} job_t;

/* tshark asks for a drawing once, after the last packet. */
static void
complete_job(void *data)
{
    job_t *job = data;

    if (job->state == NULL) {
        return;
    }
    job->output->close(job->state);
    job->state = NULL;
    job->failed = ferror(job->file) != 0;
    job->failed |= (job->path != NULL ? fclose(job->file) : fflush(job->file)) != 0;
    if (job->failed) {
        report_failure("gridwire could not write to %s: %s", job->path != NULL ? job->path : "standard output",
                       g_strerror(errno));
    }
}

/* A tap has no other way to fail the run, and by now all other output is done. */
static void
end_job(void *data)
{
    job_t *job = data;
    bool failed = job->failed;

    g_free(job->path);
    g_free(job);
    if (failed) {
        exit(EXIT_FILE_ERROR);
    }
}

static G_NORETURN void
refuse(const char *option, const char *reason)
{
    report_failure("-z %s: %s", option, reason);
    exit(EXIT_INVALID_OPTION);
}

static FILE *
create_file(const char *option, const char *path)
{
    char *capture = gw_tshark_option('r', "read-file");

    if (capture != NULL && file_exists(path) && files_identical(capture, path)) {
        refuse(option, "that would overwrite the capture");
    }
    g_free(capture);

    FILE *file = g_fopen(path, "wb");

    if (file == NULL) {
        report_open_failure(path, errno, true);
        exit(EXIT_FILE_ERROR);
    }
    return file;
}

/* Takes over `path`. */
static void
start_job(const char *option, const gw_output_t *output, char *path, const char *own_filter)
{
    char *filter = gw_with_display_filter(own_filter);
    job_t *job = g_new0(job_t, 1);

    job->output = output;
    job->path = path;

    /* This also tries the filter, before a file is overwritten. */
    GString *error =
        register_tap_listener(GW_TAP_NAME, job, filter, TL_REQUIRES_NOTHING, NULL, NULL, complete_job, end_job);

    if (error == NULL) {
        job->file = path != NULL ? create_file(option, path) : stdout;
        job->state = output->open(job->file, filter, &error);
    }
    if (error != NULL) {
        refuse(option, error->str);
    }
    g_free(filter);
}

static gw_stat_result
start_values(const char *option, void *data _U_)
{
    const char *rest = option + strlen(VALUES_OPTION);

    if (*rest != '\0' && *rest != ',') {
        refuse(option, "expected " VALUES_OPTION "[,FILTER]");
    }
    start_job(option, &gw_values_output, NULL, *rest == ',' ? rest + 1 : NULL);
    return GW_STAT_STARTED;
}

/* Both a name and a filter may hold commas. The name ends with ".html" if that is there, else at the first comma. */
static size_t
name_length(const char *text)
{
    for (const char *dot = strstr(text, ".html"); dot != NULL; dot = strstr(dot + 1, ".html")) {
        const char *end = dot + strlen(".html");

        if (*end == ',' || *end == '\0') {
            return (size_t)(end - text);
        }
    }
    return strcspn(text, ",");
}

static gw_stat_result
start_report(const char *option, void *data _U_)
{
    const char *rest = option + strlen(REPORT_OPTION);
    size_t length = *rest == ',' ? name_length(++rest) : 0;

    if (length == 0) {
        refuse(option, "expected " REPORT_OPTION ",FILE.html[,FILTER]");
    }
    start_job(option, &gw_report_output, length == 1 && *rest == '-' ? NULL : g_strndup(rest, length),
              rest[length] == ',' ? rest + length + 1 : NULL);
    return GW_STAT_STARTED;
}

void
proto_register_gridwire_outputs(void)
{
    static stat_tap_ui values = { .group = REGISTER_STAT_GROUP_GENERIC,
                                  .cli_string = VALUES_OPTION,
                                  .tap_init_cb = start_values };
    static stat_tap_ui report = { .group = REGISTER_STAT_GROUP_GENERIC,
                                  .cli_string = REPORT_OPTION,
                                  .tap_init_cb = start_report };

    if (gw_in_tshark()) {
        register_stat_tap_ui(&values, NULL);
        register_stat_tap_ui(&report, NULL);
    } else {
        gw_register_output_menus();
    }
}

void
proto_reg_handoff_gridwire_outputs(void)
{
    gw_register_station_tree();
}
