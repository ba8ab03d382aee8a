/* Imports a text log, and tells the user how it was understood.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "capture/import/job.h"

#include <inttypes.h>

#include "capture/cli.h"

static char *
describe_times(const log_summary_t *summary)
{
    static const char *const units[] = { "s", "ms", "us", "ns" };
    static const int steps[] = { 1, 100, 10 };
    static const char *const remarks[] = {
        [LOG_TIMES_ELAPSED] = " They count from an unknown start, taken as 2 January 1970 unless --date is given.",
        [LOG_TIMES_OF_DAY] = " They have no date, so they start on 2 January 1970; --date sets the real one.",
        [LOG_TIMES_NO_YEAR] = " They have no year, so they start in 1972; --date sets the real one.",
        [LOG_TIMES_FULL] = "",
    };

    if (summary->times == LOG_TIMES_NONE) {
        return g_strdup("The log has no times; all time stamps are 0, and timing is not checked.");
    }
    return g_strdup_printf("The log has times to %d %s.%s", steps[summary->time_digits % 3],
                           units[(summary->time_digits + 2) / 3], remarks[summary->times]);
}

static void
report_sides(const job_t *job, const log_summary_t *summary)
{
    const char *const *names = summary->side_names;

    if (names[DIRECTION_SENT]) {
        cli_inform("\"%s\" is taken as sent and \"%s\" as received; --swap-directions exchanges them.",
                   names[job->swap_directions ? DIRECTION_RECEIVED : DIRECTION_SENT],
                   names[job->swap_directions ? DIRECTION_SENT : DIRECTION_RECEIVED]);
    } else if (job->counts.bytes[DIRECTION_UNKNOWN] == job->counts.total) {
        cli_inform("The log marks no directions.");
    }
    if (summary->line_count > 1) {
        cli_inform("It names %u ports; each is an interface of the capture.", summary->line_count);
    }
}

static void
report_doubts(const log_summary_t *summary)
{
    static const char *const orders[] = { [DATE_ORDER_DMY] = "day, month, year",
                                          [DATE_ORDER_MDY] = "month, day, year",
                                          [DATE_ORDER_YMD] = "year, month, day" };
    const log_lines_t *lines = &summary->left_out;

    if (lines->count > 0) {
        cli_inform("%" PRIu64 " skipped line%s hex that repeats a frame or is not traffic, first line %" PRIu64 ": %s",
                   lines->count, lines->count == 1 ? " holds" : "s hold", lines->number, lines->text);
    }
    lines = &summary->ambiguous_date;
    if (lines->count > 0) {
        cli_warn("the date in line %" PRIu64 " is ambiguous, and was read as %s; choose with --date-order dmy, mdy or "
                 "ymd: %s",
                 lines->number, orders[summary->date_order], lines->text);
    }
    lines = &summary->broken;
    if (lines->count > 0) {
        cli_warn("%" PRIu64 " line%s only partly read, as the hex is interrupted; first line %" PRIu64 ": %s",
                 lines->count, lines->count == 1 ? " was" : "s were", lines->number, lines->text);
    }
    lines = &summary->bad_time;
    if (lines->count > 0) {
        cli_warn("%" PRIu64 " line%s an impossible date, and got the time of the one before; first line %" PRIu64
                 ": %s",
                 lines->count, lines->count == 1 ? " has" : "s have", lines->number, lines->text);
    }
}

static bool
fail_without_bytes(const job_t *job, const log_summary_t *summary, GError **error)
{
    const log_lines_t *line = summary->first_unread.count > 0 ? &summary->first_unread : &summary->first_line;

    if (line->count == 0) {
        return cli_fail(error, CLI_FAILED, "no bytes found: %s has only blank lines", job->input.name);
    }
    return cli_fail(error, CLI_FAILED,
                    "no bytes found in %s. The first line that could not be read is line %" PRIu64 ":\n    %s\n"
                    "A log must show its bytes in hex. If the file is the bytes themselves, add --format raw.",
                    job->input.name, line->number, line->text);
}

static bool
convert(job_t *job, log_t *log, GError **error)
{
    const log_summary_t *summary = log_summary(log);

    if (!input_check(&job->input, error)) {
        return false;
    }
    if (summary->binary) {
        return import_raw(job, error);
    }
    if (!summary->has_bytes) {
        return fail_without_bytes(job, summary, error);
    }
    g_autofree char *times = describe_times(summary);
    unsigned digits = summary->times == LOG_TIMES_NONE ? 6 : summary->time_digits;
    if (!job_start(job, digits, summary->line_names, summary->line_count, times, error)) {
        return false;
    }
    log_read(log, job_write, job);
    if (!job_finish(job, error)) {
        return false;
    }
    g_autofree char *counts = writer_counts_text(&job->counts);
    cli_inform("%s: %" PRIu64 " line%s, %" PRIu64 " skipped; %s\n%s", job->input.name, summary->lines,
               plural(summary->lines), summary->skipped, counts, times);
    report_sides(job, summary);
    report_doubts(summary);
    return true;
}

bool
import_log(job_t *job, GError **error)
{
    log_source_t source = input_source(&job->input);
    log_t *log = log_open(&source, &job->log_options, error);

    if (!log) {
        g_prefix_error(error, "%s: ", job->input.name);
        return false;
    }
    bool converted = convert(job, log, error);
    log_close(log);
    return converted;
}
