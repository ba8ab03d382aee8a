/* Listing ports, and "gridwire ports".
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "capture/live/port-list.h"

#include <stdio.h>
#include <string.h>

#include <libserialport.h>
#include <wsutil/strnatcmp.h>

#include "capture/cli.h"
#include "capture/commands.h"

static void
free_entry(void *data)
{
    port_entry_t *entry = data;

    g_free(entry->name);
    g_free(entry->description);
    g_free(entry);
}

static void
add_entry(GPtrArray *list, const char *name, const char *description)
{
    for (guint i = 0; i < list->len; i++) {
        if (strcmp(((port_entry_t *)list->pdata[i])->name, name) == 0) {
            return;
        }
    }
    port_entry_t *entry = g_new(port_entry_t, 1);
    entry->name = g_strdup(name);
    entry->description = g_utf8_make_valid(description && !g_str_has_suffix(name, description) ? description : "", -1);
    for (char *p = entry->description; *p; p++) { /* the adapter chose this text */
        *p = g_ascii_iscntrl(*p) ? ' ' : *p;
    }
    g_ptr_array_add(list, entry);
}

#ifdef __linux__
/* sp_list_ports() opens built-in ports to see if they exist. That pulses RTS and DTR, and Wireshark asks for the list
 * each time it starts. */
static void
add_system_ports(GPtrArray *list)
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
            add_entry(list, name, known ? sp_get_port_description(port) : NULL);
            if (known) {
                sp_free_port(port);
            }
        }
    }
}
#else
static void
add_system_ports(GPtrArray *list)
{
    struct sp_port **ports;

    if (sp_list_ports(&ports) == SP_OK) {
        for (struct sp_port **port = ports; *port; port++) {
            add_entry(list, sp_get_port_name(*port), sp_get_port_description(*port));
        }
        sp_free_port_list(ports);
    }
}
#endif

static int
compare_entries(const void *a, const void *b)
{
    return ws_ascii_strnatcmp((*(port_entry_t *const *)a)->name, (*(port_entry_t *const *)b)->name);
}

GPtrArray *
port_list(void)
{
    GPtrArray *list = g_ptr_array_new_with_free_func(free_entry);
    const char *variable = g_getenv("GRIDWIRE_PORTS");
    g_auto(GStrv) extra = g_strsplit(variable ? variable : "", G_SEARCHPATH_SEPARATOR_S, -1);

    add_system_ports(list);
    g_ptr_array_sort(list, compare_entries);
    for (char **name = extra; *name; name++) {
        if (**name) {
            add_entry(list, *name, NULL);
        }
    }
    return list;
}

bool
command_ports(char **arguments, GError **error)
{
    g_auto(GStrv) operands = g_strdupv(arguments);
    g_autoptr(GOptionContext) context = g_option_context_new(NULL);

    g_option_context_set_summary(context, "Lists the serial ports, without opening them.\n"
                                          "GRIDWIRE_PORTS may name further ones, separated as in PATH.");
    if (!cli_parse(context, &operands, error)) {
        return false;
    }
    if (operands[1]) {
        return cli_fail(error, CLI_USAGE, "unexpected \"%s\"", operands[1]);
    }
    g_autoptr(GPtrArray) list = port_list();
    for (guint i = 0; i < list->len; i++) {
        const port_entry_t *entry = list->pdata[i];
        printf("%s%s%s\n", entry->name, *entry->description ? "\t" : "", entry->description);
    }
    if (list->len == 0) {
        cli_inform("No serial ports found.");
    }
    return true;
}
