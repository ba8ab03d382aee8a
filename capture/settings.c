/* Protocols and their usual line settings.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "capture/settings.h"

#include <string.h>

#include "capture/cli.h"

#define MIN_BAUD 50
#define MAX_BAUD 12000000 /* the fastest PROFIBUS */

const link_protocol_t protocols[] = {
    { "auto", "gridwire", "Recognise it", { 9600, 8, PARITY_KIND_EVEN, 1 } },
    { "iec103", "iec103", "IEC 60870-5-103", { 9600, 8, PARITY_KIND_EVEN, 1 } },
    { "simeas", "simeas", "SIMEAS T ASCII", { 2400, 8, PARITY_KIND_NONE, 1 } },
    { "siemens_3964", "siemens_3964", "Siemens 3964(R) and RK512", { 9600, 8, PARITY_KIND_EVEN, 1 } },
    { "profibus", "profibus", "PROFIBUS", { 19200, 8, PARITY_KIND_EVEN, 1 } },
    { "modbus_rtu", "modbus_rtu", "Modbus RTU", { 19200, 8, PARITY_KIND_EVEN, 1 } },
    { 0 },
};

void
settings_add_options(GOptionContext *context, settings_options_t *options)
{
    const GOptionEntry entries[] = {
        { "protocol", 'p', 0, G_OPTION_ARG_STRING, &options->protocol,
          "auto (the default), iec103, simeas, siemens_3964, profibus or modbus_rtu", "NAME" },
        { "baud", 'b', 0, G_OPTION_ARG_STRING, &options->baud, "Bits per second", "RATE" },
        { "data-bits", 0, 0, G_OPTION_ARG_STRING, &options->data_bits, "5, 6, 7 or 8", "N" },
        { "parity", 0, 0, G_OPTION_ARG_STRING, &options->parity, "none, even or odd", "KIND" },
        { "stop-bits", 0, 0, G_OPTION_ARG_STRING, &options->stop_bits, "1 or 2", "N" },
        { 0 },
    };
    g_option_context_add_main_entries(context, entries, NULL);
}

static bool
is_given(const char *value)
{
    return value && *value && strcmp(value, "default") != 0;
}

static bool
read_number(const char *option, const char *value, unsigned min, unsigned max, unsigned *number, GError **error)
{
    guint64 parsed;

    if (!is_given(value)) {
        return true;
    }
    if (!g_ascii_string_to_unsigned(value, 10, min, max, &parsed, NULL)) {
        return cli_fail(error, CLI_USAGE, "%s takes a number from %u to %u, not \"%s\"", option, min, max, value);
    }
    *number = (unsigned)parsed;
    return true;
}

static bool
read_parity(const char *value, parity_t *parity, GError **error)
{
    static const char *const names[] = { "none", "even", "odd" };

    if (!is_given(value)) {
        return true;
    }
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++) {
        if (g_ascii_tolower(value[0]) == names[i][0] && !value[1]) {
            value = names[i];
        }
    }
    int index = cli_choose("--parity", value, names, G_N_ELEMENTS(names), error);
    *parity = (parity_t)MAX(index, 0);
    return index >= 0;
}

bool
settings_resolve(const settings_options_t *options, settings_t *settings, GError **error)
{
    const char *names[G_N_ELEMENTS(protocols) - 1];
    /* As in Decode As, "gridwire" means "recognise it". */
    bool named = is_given(options->protocol) && strcmp(options->protocol, protocols[0].dissector) != 0;

    for (size_t i = 0; i < G_N_ELEMENTS(names); i++) {
        names[i] = protocols[i].name;
    }
    int index = cli_choose("--protocol", named ? options->protocol : NULL, names, G_N_ELEMENTS(names), error);
    if (index < 0) {
        return false;
    }
    *settings = (settings_t){ &protocols[index], protocols[index].usual, is_given(options->baud) };
    return read_number("--baud", options->baud, MIN_BAUD, MAX_BAUD, &settings->line.baud, error) &&
           read_number("--data-bits", options->data_bits, 5, 8, &settings->line.data_bits, error) &&
           read_number("--stop-bits", options->stop_bits, 1, 2, &settings->line.stop_bits, error) &&
           read_parity(options->parity, &settings->line.parity, error);
}

void
settings_options_clear(settings_options_t *options)
{
    g_free(options->protocol);
    g_free(options->baud);
    g_free(options->data_bits);
    g_free(options->parity);
    g_free(options->stop_bits);
}

char *
settings_text(const line_settings_t *line)
{
    return g_strdup_printf("%u %u%c%u", line->baud, line->data_bits, "NEO"[line->parity], line -> stop_bits);
}
