/* Listing ports, and "gridwire ports".
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "capture/live/port-list.h"

#include <stdio.h>
#include <string.h>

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

void
port_list_add(GPtrArray *list, const char *name, const char *description)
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

    port_list_add_system(list);
    g_ptr_array_sort(list, compare_entries);
    for (char **name = extra; *name; name++) {
        if (**name) {
            port_list_add(list, *name, NULL);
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
