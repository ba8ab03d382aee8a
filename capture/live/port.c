/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "capture/live/port.h"

#include "capture/cli.h"

bool
port_fail_missing(const char *name, GError **error)
{
    return cli_fail(error, CLI_FAILED,
                    "there is no port %s. Check that the adapter is plugged in; \"gridwire ports\" lists the ports",
                    name);
}

bool
port_fail_no_port(const char *name, GError **error)
{
    return cli_fail(error, CLI_FAILED,
                    "%s is not a serial port. \"gridwire ports\" lists the ports, and \"gridwire import\" reads files",
                    name);
}

bool
port_fail_settings(const char *name, const line_settings_t *line, const char *reason, GError **error)
{
    char *text = settings_text(line);

    cli_fail(error, CLI_FAILED, "%s cannot do %s%s%s. Check the settings, or use another adapter", name, text,
             reason ? ": " : "", reason ? reason : "");
    g_free(text);
    return false;
}

bool
port_fail_gone(const char *name, GError **error)
{
    return cli_fail(error, CLI_FAILED, "%s is gone: it was unplugged or closed. The capture is valid up to here", name);
}
