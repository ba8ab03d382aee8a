/* Ports through libserialport, which does not pass on parity and framing errors.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "capture/live/port.h"

#include <libserialport.h>

#include "capture/cli.h"

#define WINDOWS_ACCESS_DENIED     5 /* what a port in use gives */
#define WINDOWS_SHARING_VIOLATION 32

struct port {
    struct sp_port *handle;
    char *name;
};

static bool
configure(struct sp_port *handle, const port_setup_t *setup)
{
    static const enum sp_parity parities[] = { SP_PARITY_NONE, SP_PARITY_EVEN, SP_PARITY_ODD };
    struct sp_port_config *config;

    if (sp_new_config(&config) != SP_OK) {
        return false;
    }
    sp_set_config_flowcontrol(config, SP_FLOWCONTROL_NONE);
    sp_set_config_rts(config, setup->rts ? SP_RTS_ON : SP_RTS_OFF);
    sp_set_config_dtr(config, setup->dtr ? SP_DTR_ON : SP_DTR_OFF);
    sp_set_config_baudrate(config, (int)setup->line.baud);
    sp_set_config_bits(config, (int)setup->line.data_bits);
    sp_set_config_parity(config, parities[setup->line.parity]);
    sp_set_config_stopbits(config, (int)setup->line.stop_bits);
    bool configured = sp_set_config(handle, config) == SP_OK && sp_flush(handle, SP_BUF_INPUT) == SP_OK;
    sp_free_config(config);
    return configured;
}

static bool
claim(port_t *port, const port_setup_t *setup, GError **error)
{
    if (sp_get_port_by_name(port->name, &port->handle) != SP_OK || sp_open(port->handle, SP_MODE_READ) != SP_OK) {
        int reason = sp_last_error_code();
        if (reason == WINDOWS_ACCESS_DENIED || reason == WINDOWS_SHARING_VIOLATION) {
            return cli_fail(error, CLI_FAILED,
                            "%s is busy. Close the program that uses it, or tap the line with a second adapter",
                            port->name);
        }
        return cli_fail(error, CLI_FAILED,
                        "there is no port %s. Check that the adapter is plugged in; \"gridwire ports\" lists the ports",
                        port->name);
    }
    if (!configure(port->handle, setup)) {
        g_autofree char *text = settings_text(&setup->line);
        return cli_fail(error, CLI_FAILED, "%s cannot do %s. Check the settings, or use another adapter", port->name,
                        text);
    }
    return true;
}

port_t *
port_open(const char *name, const port_setup_t *setup, GError **error)
{
    port_t *port = g_new0(port_t, 1);

    port->name = g_strdup(name);
    if (!claim(port, setup, error)) {
        port_close(port);
        return NULL;
    }
    return port;
}

unsigned
ports_wait(port_t *const *ports, unsigned count, unsigned milliseconds)
{
    struct sp_event_set *events;

    if (sp_new_event_set(&events) == SP_OK) {
        for (unsigned i = 0; i < count; i++) {
            sp_add_port_events(events, ports[i]->handle, SP_EVENT_RX_READY | SP_EVENT_ERROR);
        }
        sp_wait(events, MAX(milliseconds, 1)); /* 0 would be for ever */
        sp_free_event_set(events);
    }
    return (1U << count) - 1; /* it does not say which */
}

bool
port_read(port_t *port, const chunk_t *model, chunk_sink_t sink, void *context, bool *got_bytes, GError **error)
{
    uint8_t bytes[PORT_READ_SIZE];
    int count = sp_nonblocking_read(port->handle, bytes, sizeof bytes);
    chunk_t chunk = *model;

    *got_bytes = count > 0;
    if (count < 0) {
        return cli_fail(error, CLI_FAILED, "%s is gone: it was unplugged or closed. The capture is valid up to here",
                        port->name);
    }
    if (count > 0) {
        chunk.bytes = bytes;
        chunk.length = (size_t)count;
        sink(&chunk, context);
    }
    return true;
}

uint64_t
port_overruns(const port_t *port G_GNUC_UNUSED)
{
    return 0;
}

void
port_close(port_t *port)
{
    if (port->handle) {
        sp_close(port->handle);
        sp_free_port(port->handle);
    }
    g_free(port->name);
    g_free(port);
}
