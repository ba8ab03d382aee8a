/* "gridwire import": its options, and the choice of a reader.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "capture/commands.h"

#include <string.h>

#include "capture/cli.h"
#include "capture/import/job.h"

typedef enum {
    FORMAT_AUTO,
    FORMAT_TEXT,
    FORMAT_RAW
} format_t;

typedef struct {
    settings_options_t settings;
    char *output, *format, *encoding, *date_order, *date, *zone;
    gboolean swap_directions, quiet;
} options_t;

static bool
parse(char ***arguments, options_t *options, GError **error)
{
    const GOptionEntry entries[] = {
        { "write", 'w', 0, G_OPTION_ARG_FILENAME, &options->output, "The pcapng file (default: standard output)",
          "OUT" },
        { "format", 0, 0, G_OPTION_ARG_STRING, &options->format, "auto (the default), text or raw", "KIND" },
        { "encoding", 0, 0, G_OPTION_ARG_STRING, &options->encoding, "Such as GBK (default: recognise it)", "NAME" },
        { "date-order", 0, 0, G_OPTION_ARG_STRING, &options->date_order, "How to read 06/02/18: dmy, mdy or ymd",
          "ORDER" },
        { "date", 0, 0, G_OPTION_ARG_STRING, &options->date, "The first day of a log that has no dates", "YYYY-MM-DD" },
        { "time-zone", 0, 0, G_OPTION_ARG_STRING, &options->zone,
          "Of the log: UTC, +01:00, Europe/Berlin (default: this computer's)", "ZONE" },
        { "swap-directions", 0, 0, G_OPTION_ARG_NONE, &options->swap_directions, "Exchange sent and received", NULL },
        { "quiet", 'q', 0, G_OPTION_ARG_NONE, &options->quiet, "Print only warnings and errors", NULL },
        { 0 },
    };
    g_autoptr(GOptionContext) context = g_option_context_new("FILE");

    g_option_context_set_summary(context,
                                 "Converts a serial tool's text log, a binary dump or a PROFIBUS capture (link "
                                 "type 257) to pcapng.\nFILE may be - for standard input.");
    g_option_context_set_description(context,
                                     "The line settings are recorded if --baud is given; they sharpen the "
                                     "timing checks.\n\nExample:\n  gridwire import relay.log -w relay.pcapng\n");
    g_option_context_add_main_entries(context, entries, NULL);
    settings_add_options(context, &options->settings);
    if (!cli_parse(context, arguments, error)) {
        return false;
    }
    return g_strv_length(*arguments) == 2 || cli_fail(error, CLI_USAGE, "name one file to import");
}

static bool
read_day(const char *text, GDate *day)
{
    g_autofree char *midnight = g_strconcat(text, "T00:00:00Z", NULL);
    g_autoptr(GDateTime) moment = g_date_time_new_from_iso8601(midnight, NULL);

    if (!moment || g_date_time_to_unix(moment) < 0 || g_date_time_to_unix(moment) > UINT32_MAX) {
        return false;
    }
    g_date_set_dmy(day, (GDateDay)g_date_time_get_day_of_month(moment), (GDateMonth)g_date_time_get_month(moment),
                   (GDateYear)g_date_time_get_year(moment));
    return true;
}

static bool
resolve_log_options(const options_t *options, log_options_t *log, GError **error)
{
    static const char *const orders[] = { "auto", "dmy", "mdy", "ymd" };
    int order = cli_choose("--date-order", options->date_order, orders, G_N_ELEMENTS(orders), error);

    if (order < 0) {
        return false;
    }
    log->date_order = (date_order_t)order;
    log->encoding = options->encoding;
    if (options->date && !read_day(options->date, &log->first_day)) {
        return cli_fail(error, CLI_USAGE, "--date takes a day from 1970 on, such as 2024-03-31, not \"%s\"",
                        options->date);
    }
    if (options->zone) {
        log->zone = g_time_zone_new_identifier(options->zone);
    }
    if (options->zone && !log->zone) {
        return cli_fail(error, CLI_USAGE, "--time-zone takes a zone such as UTC, +01:00 or Europe/Berlin, not \"%s\"",
                        options->zone);
    }
    return true;
}

/* Files that would pass for a binary dump, and give nonsense. */
static bool
refuse_container(const job_t *job, const uint8_t *start, GError **error)
{
    static const struct {
        const char *magic, *advice;
    } containers[] = {
        { "\x1F\x8B\x08", "is compressed; unpack it with gunzip" },
        { "\x28\xB5\x2F\xFD", "is compressed; unpack it with unzstd" },
        { "\xFD\x37zXZ", "is compressed; unpack it with unxz" },
        { "7z\xBC\xAF", "is an archive; unpack it" },
        { "Rar!\x1A", "is an archive; unpack it" },
        { "PK\x03\x04", "is an archive or an office document; unpack it, or save it as text" },
        { "\xD0\xCF\x11\xE0", "is an office document; save it as text" },
        { "{\\rtf", "is an RTF document; save it as text" },
        { "%PDF-", "is a PDF document; copy its text into a file" },
        { "\x89PNG", "is a picture" },
    };

    for (size_t i = 0; i < G_N_ELEMENTS(containers); i++) {
        if (memcmp(start, containers[i].magic, strlen(containers[i].magic)) == 0) {
            return cli_fail(error, CLI_FAILED, "%s %s. If it really holds the bytes of a line, add --format raw",
                            job->input.name, containers[i].advice);
        }
    }
    return true;
}

static bool
import_file(job_t *job, format_t format, GError **error)
{
    uint8_t start[PCAP_SIGNATURE] = { 0 };

    if (input_is_file(&job->input, job->output_path)) {
        return cli_fail(error, CLI_USAGE, "-w names the input itself; choose another file");
    }
    input_read(&job->input, start, sizeof start);
    job->input.task = "Examining";
    job->log_options.is_text = format == FORMAT_TEXT;
    if (format == FORMAT_RAW) {
        return import_raw(job, error);
    }
    if (format == FORMAT_AUTO && is_pcap(start)) {
        return import_pcap(job, error);
    }
    return (format == FORMAT_TEXT || refuse_container(job, start, error)) && import_log(job, error);
}

static bool
run(const char *path, const options_t *options, GError **error)
{
    static const char *const formats[] = { "auto", "text", "raw" };
    int format = cli_choose("--format", options->format, formats, G_N_ELEMENTS(formats), error);
    job_t job = { .output_path = options->output, .swap_directions = options->swap_directions };

    cli_set_quiet(options->quiet);
    bool imported = format >= 0 && settings_resolve(&options->settings, &job.settings, error) &&
                    resolve_log_options(options, &job.log_options, error) && input_open(&job.input, path, error) &&
                    output_check(options->output, error) && import_file(&job, (format_t)format, error);

    output_clear(&job.output);
    input_close(&job.input);
    g_clear_pointer(&job.log_options.zone, g_time_zone_unref);
    return imported;
}

bool
command_import(char **arguments, GError **error)
{
    g_auto(GStrv) operands = g_strdupv(arguments);
    options_t options = { 0 };
    bool imported = parse(&operands, &options, error) && run(operands[1], &options, error);

    settings_options_clear(&options.settings);
    g_free(options.output);
    g_free(options.format);
    g_free(options.encoding);
    g_free(options.date_order);
    g_free(options.date);
    g_free(options.zone);
    return imported;
}
