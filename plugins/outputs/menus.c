/* The CSV and the report in Wireshark's Tools menu, for the packets that pass the display filter.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugins/outputs/outputs.h"

#include <errno.h>

#include <glib/gstdio.h>

#include <epan/funnel.h>
#include <wsutil/filesystem.h>
#include <wsutil/report_message.h>

typedef struct {
    const char *menu;
    const char *title;
    const char *extension;
    const gw_output_t *output;
} item_t;

static const item_t items[] = {
    { "gridwire/Save Report", "Save gridwire Report", "html", &gw_report_output },
    { "gridwire/Save Values as CSV", "Save gridwire Values", "csv", &gw_values_output },
};

static void
write_file(const item_t *item, const char *path, const char *filter)
{
    const funnel_ops_t *ops = funnel_get_funnel_ops();
    /* The dialog is no file chooser and cannot ask before replacing a file, so "x" refuses to. */
    FILE *file = g_fopen(path, "wbx");
    GString *error = NULL;

    if (file == NULL) {
        report_open_failure(path, errno, true);
        return;
    }
    void *state = item->output->open(file, *filter != '\0' ? filter : NULL, &error);

    if (state != NULL) {
        ops->retap_packets(ops->ops_id);
        item->output->close(state);
    }
    bool failed = ferror(file) != 0;

    if (fclose(file) != 0 || failed) {
        report_write_failure(path, errno);
    } else if (error != NULL) {
        g_remove(path);
        report_failure("%s", error->str);
    }
    if (error != NULL) {
        g_string_free(error, TRUE);
    }
}

static void
save(char **answers, void *item)
{
    write_file(item, answers[0], answers[1]);
    g_strfreev(answers);
}

static void
ask(void *data)
{
    const item_t *item = data;
    const funnel_ops_t *ops = funnel_get_funnel_ops();
    GDateTime *now = g_date_time_new_now_local();
    char *stamp = g_date_time_format(now, "%Y%m%d-%H%M%S");
    char *path = g_strdup_printf("%s" G_DIR_SEPARATOR_S "gridwire-%s.%s", g_get_home_dir(), stamp, item->extension);
    const char *filter = ops->get_filter(ops->ops_id);
    const char *questions[] = { "New file", "Display filter", NULL };
    const char *answers[] = { path, filter != NULL ? filter : "", NULL };

    ops->new_dialog(ops->ops_id, item->title, questions, answers, save, data, NULL);
    g_free(path);
    g_free(stamp);
    g_date_time_unref(now);
}

void
gw_register_output_menus(void)
{
    for (size_t i = 0; i < G_N_ELEMENTS(items); i++) {
        funnel_register_menu(items[i].menu, REGISTER_TOOLS_GROUP_UNSORTED, ask, (void *)&items[i], NULL, false);
    }
}
