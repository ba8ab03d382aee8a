/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "capture/live/port-list.h"

#include <stdbool.h>
#include <string.h>

#include <libserialport.h>

#ifdef __linux__
/* sp_list_ports() opens built-in ports to see if they exist. That pulses RTS and DTR, and Wireshark asks for the list
 * each time it starts. */
void
port_list_add_system(GPtrArray *list)
{
    g_autoptr(GDir) folder = g_dir_open("/sys/class/tty", 0, NULL);

    for (const char *base; folder && (base = g_dir_read_name(folder)) != NULL;) {
        g_autofree char *device = g_build_filename("/sys/class/tty", base, "device", NULL);
        g_autofree char *type_file = g_build_filename("/sys/class/tty", base, "type", NULL);
        g_autofree char *name = g_build_filename("/dev", base, NULL);
        g_autofree char *type = NULL;
        struct sp_port *port = NULL;

        bool no_uart = g_file_get_contents(type_file, &type, NULL, NULL) && strcmp(type, "0\n") == 0;
        if (g_file_test(device, G_FILE_TEST_EXISTS) && g_file_test(name, G_FILE_TEST_EXISTS) && !no_uart) {
            bool known = sp_get_port_by_name(name, &port) == SP_OK;
            port_list_add(list, name, known ? sp_get_port_description(port) : NULL);
            if (known) {
                sp_free_port(port);
            }
        }
    }
}
#else
void
port_list_add_system(GPtrArray *list)
{
    struct sp_port **ports;

    if (sp_list_ports(&ports) == SP_OK) {
        for (struct sp_port **port = ports; *port; port++) {
            port_list_add(list, sp_get_port_name(*port), sp_get_port_description(*port));
        }
        sp_free_port_list(ports);
    }
}
#endif
