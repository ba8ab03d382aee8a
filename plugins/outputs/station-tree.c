/* Station statistics: the Statistics menu and -z gridwire_stations,tree.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugins/outputs/outputs.h"

#include <math.h>

#include <epan/stats_tree_priv.h>
#include <wsutil/report_message.h>

#include "plugins/entry/command-line.h"
#include "plugins/outputs/health.h"

#define RESPONSE_TIME "Response time (ms)"
#define CYCLE_TIME    "Cycle time (ms)"

/* A station that keeps changing its story gets no more rows than this. */
#define MAX_IDENTITIES 8

typedef struct {
    char *label;
    int id;
    int line_id;
    unsigned identities;
} node_t;

typedef struct {
    gw_roster_t *roster;
    GHashTable *nodes; /* by gw_health_t */
} view_t;

/* By stats_tree: several may be open, each with its own filter. */
static GHashTable *views;

static void
free_node(void *data)
{
    node_t *node = data;

    g_free(node->label);
    g_free(node);
}

static void
free_view(void *data)
{
    view_t *view = data;

    g_hash_table_unref(view->nodes);
    gw_roster_free(view->roster);
    g_free(view);
}

/* A station has all its rows from the start: "Missing replies 0" is an answer too. */
static node_t *
station_node(stats_tree *tree, view_t *view, gw_health_t *health)
{
    node_t *node = g_hash_table_lookup(view->nodes, health);

    if (node != NULL) {
        return node;
    }
    node = g_new0(node_t, 1);
    node->label = g_strdup_printf("%s (%s)", health->name, health->protocol);
    node->line_id = increase_stat_node(tree, health->line, 0, true, 0);
    node->id = stats_tree_create_node(tree, node->label, node->line_id, STAT_DT_INT, true);
    for (unsigned count = 0; count < GW_COUNTS && health->is_station; count++) {
        stats_tree_create_node(tree, gw_count_names[count], node->id, STAT_DT_INT, false);
    }
    g_hash_table_insert(view->nodes, health, node);
    return node;
}

static void
add_identity(stats_tree *tree, node_t *node, const char *identity)
{
    char *label = g_strconcat("Identity: ", identity, NULL);

    tick_stat_node(tree, label, node->id, false);
    stat_node_set_flags(tree, label, node->id, false, ST_FLG_SORT_TOP);
    node->identities++;
    g_free(label);
}

static void
count_frame(stats_tree *tree, view_t *view, const gw_frame_t *frame)
{
    gw_tally_t tally = gw_roster_count(view->roster, frame);
    node_t *node = station_node(tree, view, tally.health);

    tick_stat_node(tree, tally.health->line, 0, true);
    tick_stat_node(tree, node->label, node->line_id, true);
    for (unsigned count = 0; count < GW_COUNTS; count++) {
        if (tally.counted & 1U << count) {
            tick_stat_node(tree, gw_count_names[count], node->id, false);
        }
    }
    if (!isnan(tally.response)) {
        avg_stat_node_add_value_float(tree, RESPONSE_TIME, node->id, false, (float)tally.response);
    }
    if (!isnan(tally.cycle)) {
        avg_stat_node_add_value_float(tree, CYCLE_TIME, node->id, false, (float)tally.cycle);
    }
    if (tally.identified && node->identities < MAX_IDENTITIES) {
        add_identity(tree, node, tally.health->identity);
    }
    if (tally.unanswered != NULL) {
        tick_stat_node(tree, gw_count_names[GW_COUNT_MISSING], station_node(tree, view, tally.unanswered)->id, false);
    }
}

static tap_packet_status
count_frames(stats_tree *tree, packet_info *pinfo _U_, epan_dissect_t *edt _U_, const void *data, tap_flags_t flags _U_)
{
    view_t *view = g_hash_table_lookup(views, tree);

    for (const gw_frame_t *frame = data; frame != NULL; frame = frame->next) {
        if (!(frame->flags & GW_FRAME_NONE)) {
            count_frame(tree, view, frame);
        }
    }
    return TAP_PACKET_REDRAW;
}

/* tshark has just made the tree a listener, with the filter from -z alone. */
static void
apply_display_filter(stats_tree *tree)
{
    char *filter = gw_with_display_filter(tree->filter);
    GString *error = set_tap_dfilter(tree, filter);

    if (error != NULL) {
        report_failure("gridwire_stations: %s", error->str);
        exit(EXIT_FAILURE);
    }
    g_free(filter);
}

/* Wireshark calls this again, on an emptied tree, before each new pass. */
static void
start_view(stats_tree *tree)
{
    view_t *view = g_new(view_t, 1);

    view->roster = gw_roster_new();
    view->nodes = g_hash_table_new_full(NULL, NULL, NULL, free_node);
    if (views == NULL) {
        views = g_hash_table_new_full(NULL, NULL, NULL, free_view);
    }
    g_hash_table_insert(views, tree, view);
    if (gw_in_tshark()) {
        apply_display_filter(tree);
    }
}

static void
end_view(stats_tree *tree)
{
    if (views != NULL) {
        g_hash_table_remove(views, tree);
    }
}

void
gw_register_station_tree(void)
{
    /* By name, so that rows stay in place while a live capture runs. */
    stats_tree_register_plugin(GW_TAP_NAME, "gridwire_stations", "gridwire" GW_STATS_MENU_SEPARATOR "Stations",
                               TL_REQUIRES_NOTHING | ST_SORT_COL_NAME << ST_FLG_SRTCOL_SHIFT, count_frames, start_view,
                               end_view);
}
