/* "gridwire capture": its options, and the messages around a recording.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "capture/commands.h"

#include <inttypes.h>
#include <string.h>

#include "capture/cli.h"
#include "capture/live/recorder.h"

#define MAX_DURATION 1e9 /* seconds */

typedef struct {
    settings_options_t settings;
    char *output;
    double duration;
    gint64 bytes;
    gboolean rts, dtr, quiet;
} options_t;

static bool
parse(char ***arguments, options_t *options, GError **error)
{
    const GOptionEntry entries[] = {
        { "write", 'w', 0, G_OPTION_ARG_FILENAME, &options->output, "The pcapng file (default: standard output)",
          "OUT" },
        { "duration", 0, 0, G_OPTION_ARG_DOUBLE, &options->duration, "Stop after this time", "SECONDS" },
        { "bytes", 0, 0, G_OPTION_ARG_INT64, &options->bytes, "Stop once this many bytes have come", "N" },
        { "rts", 0, 0, G_OPTION_ARG_NONE, &options->rts, "Hold RTS on, for a converter that it powers", NULL },
        { "dtr", 0, 0, G_OPTION_ARG_NONE, &options->dtr, "Hold DTR on, likewise", NULL },
        { "quiet", 'q', 0, G_OPTION_ARG_NONE, &options->quiet, "Print only warnings and errors", NULL },
        { 0 },
    };
    g_autoptr(GOptionContext) context = g_option_context_new("PORT [PORT2]");
    g_autoptr(GString) notes = g_string_new("Settings that are not given follow the protocol:\n");

    for (const link_protocol_t *protocol = link_protocols(); protocol->name; protocol++) {
        g_autofree char *usual = settings_text(&protocol->usual);
        g_string_append_printf(notes, "  %-14s%s\n", protocol->name, usual);
    }
    g_string_append(notes,
                    "\nExample:\n  gridwire capture /dev/ttyUSB0 --protocol iec103 --baud 19200 -w relay.pcapng\n");
    g_option_context_set_summary(context,
                                 "Records a serial line until Ctrl-C, and never writes to it.\n"
                                 "With two ports (a Y-cable), PORT hears the master and PORT2 hears the device.");
    g_option_context_set_description(context, notes->str);
    g_option_context_add_main_entries(context, entries, NULL);
    settings_add_options(context, &options->settings);
    if (!cli_parse(context, arguments, error)) {
        return false;
    }
    guint ports = g_strv_length(*arguments) - 1;
    if (ports < 1 || ports > MAX_PORTS) {
        return cli_fail(error, CLI_USAGE, "name one port, or two for a Y-cable; \"gridwire ports\" lists them");
    }
    if (ports == 2 && strcmp((*arguments)[1], (*arguments)[2]) == 0) {
        return cli_fail(error, CLI_USAGE, "%s is named twice; a Y-cable needs two ports", (*arguments)[1]);
    }
    if (!(options->duration >= 0 && options->duration <= MAX_DURATION) || options->bytes < 0) {
        return cli_fail(error, CLI_USAGE, "--duration and --bytes take a positive number");
    }
    return true;
}

static void
report(port_t *const *ports, char **names, const writer_counts_t *counts)
{
    g_autofree char *text = writer_counts_text(counts);

    cli_inform("Captured %s.", text);
    if (counts->total == 0) {
        cli_inform("Nothing came. Check the wiring: on RS-485, try exchanging A and B.");
    } else if (counts->damaged * 10 > counts->total) {
        cli_warn("many bytes were damaged; the baud rate or the parity is probably wrong");
    }
    for (unsigned i = 0; names[i]; i++) {
        uint64_t overruns = port_overruns(ports[i]);
        if (overruns > 0) {
            cli_warn("%s lost input %" PRIu64 " time%s (overrun)", names[i], overruns, plural(overruns));
        }
    }
}

static bool
record(port_t *const *ports, char **names, const options_t *options, const settings_t *settings, GError **error)
{
    g_autofree char *line_name = g_strjoinv(" + ", names);
    g_autofree char *line_settings = settings_text(&settings->line);
    const char *line_names[] = { line_name };
    writer_setup_t setup = { .dissector = settings->protocol->dissector,
                             .settings = &settings->line,
                             .time_digits = 6,
                             .line_names = line_names,
                             .line_count = 1 };
    recorder_limits_t limits = { (gint64)(options->duration * G_USEC_PER_SEC), (uint64_t)options->bytes };
    output_t output;

    if (!output_open(&output, options->output, OUTPUT_AS_IT_COMES, error)) {
        return false;
    }
    writer_t *writer = writer_open(&output, &setup, error);
    if (!writer) {
        return false;
    }
    bool recorded = true;
    recorder_catch_signals();
    if (writer_flush(writer)) {
        cli_inform("Capturing on %s at %s. Ctrl-C stops.", line_name, line_settings);
        recorded = recorder_run(ports, g_strv_length(names), &limits, writer, error);
        report(ports, names, writer_counts(writer));
    }
    return writer_close(writer, recorded ? error : NULL) && recorded;
}

static bool
run(char **names, const options_t *options, GError **error)
{
    port_t *ports[MAX_PORTS] = { NULL };
    settings_t settings;

    cli_set_quiet(options->quiet);
    if (!settings_resolve(&options->settings, &settings, error) || !output_check(options->output, error)) {
        return false;
    }
    port_setup_t setup = { settings.line, options->rts, options->dtr };
    bool succeeded = true;
    for (unsigned i = 0; succeeded && names[i]; i++) {
        ports[i] = port_open(names[i], &setup, error);
        succeeded = ports[i] != NULL;
    }
    succeeded = succeeded && record(ports, names, options, &settings, error);
    for (unsigned i = 0; i < MAX_PORTS && ports[i]; i++) {
        port_close(ports[i]);
    }
    return succeeded;
}

bool
command_capture(char **arguments, GError **error)
{
    g_auto(GStrv) operands = g_strdupv(arguments);
    options_t options = { 0 };
    bool captured = parse(&operands, &options, error) && run(operands + 1, &options, error);

    settings_options_clear(&options.settings);
    g_free(options.output);
    return captured;
}
