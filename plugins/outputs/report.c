/* The HTML report: one page with no scripts and no links out, collected from the tap and written at the end.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugins/outputs/report.h"

#include <inttypes.h>
#include <string.h>

#include "plugins/entry/command-line.h"
#include "plugins/outputs/plot.h"

/* With more, stations that had no trouble make way. */
#define STATIONS_THAT_FIT 1000
#define TIME_DIGITS       4

static const char style[] =
    "body{font:14px/1.4 system-ui,sans-serif;color:#111;background:#fff;max-width:1100px;margin:2em auto;padding:0 1em}"
    "h1{font-size:1.6em;margin:0 0 .4em}h2{font-size:1.25em;margin:1.8em 0 .5em;border-bottom:2px solid #333}"
    "h3{font-size:1em;margin:1.3em 0 .3em}h2,h3{break-after:avoid}h1,h3,dd,p,figcaption{overflow-wrap:anywhere}"
    "dl{display:grid;grid-template-columns:max-content auto;gap:.1em 1.2em}dt{color:#555}dd{margin:0}"
    "nav a{margin-right:1.2em}small,code{color:#555;font-weight:400;font-size:.85em}"
    ".wide{overflow-x:auto}table{border-collapse:collapse;width:100%;margin:.4em 0 .9em}"
    "th,td{text-align:left;vertical-align:baseline;padding:.2em .5em;border-bottom:1px solid #ddd}"
    "thead th{border-bottom:1px solid #333;font-size:.9em;vertical-align:bottom}tbody th{background:#eee}"
    "tr,figure{break-inside:avoid}.n{text-align:right;font-variant-numeric:tabular-nums}td.n{white-space:nowrap}"
    "th small{white-space:nowrap}.stations th.n{width:1%}.stations td:first-child{overflow-wrap:anywhere;min-width:7em}"
    ".n+td:not(.n),.n+th:not(.n){padding-left:1.2em}"
    ".faults table{table-layout:fixed}.faults th:first-child{width:20%}.faults th.n{width:9%}"
    ".faults th:last-child{width:24%}.faults td,td:last-child,td code{overflow-wrap:anywhere}"
    ".events td:nth-child(2),.events td:nth-child(3){white-space:nowrap}"
    ".bad{color:#b00020;font-weight:700}.omitted{background:#fff4d6;font-style:italic;padding:.3em .5em}"
    ".level{border:1px solid;border-radius:3px;padding:0 .4em;font-size:.85em;color:#555}"
    ".Error{color:#b00020}.Warning{color:#9a5b00}"
    ".plots{display:grid;grid-template-columns:1fr 1fr;gap:.6em 1.5em}figure{margin:0;align-self:end}"
    "figcaption{font-size:.9em}figcaption span{display:inline-block;margin-left:.7em}"
    "@media screen and (max-width:700px){.plots{grid-template-columns:1fr}}"
    "@media print{body{font-size:8.5pt;margin:0;max-width:none}nav{display:none}.wide{overflow:visible}"
    "th,td{padding:.15em .3em}.stations td.n{white-space:normal}}" GW_PLOT_STYLE;

typedef struct {
    FILE *file;
    char *filter;
    uint64_t frames;
    uint32_t first_packet;
    uint32_t last_packet;
    gw_time_t earliest;
    gw_time_t latest;
    gw_roster_t *roster;
    gw_faults_t *faults;
    gw_events_t *events;
    gw_quantities_t *quantities;
    gw_records_t *records;
} report_t;

static void
take_findings(report_t *report, const gw_frame_t *frame, const gw_health_t *station)
{
    /* Where a dissector says what happened, the changes of state would only say it again. */
    gw_events_t *changes = report->events;

    for (const gw_finding_t *finding = frame->findings; finding != NULL; finding = finding->next) {
        if (finding->kind == GW_FINDING_EVENT || finding->kind == GW_FINDING_COMMAND) {
            changes = NULL;
        }
    }
    for (const gw_finding_t *finding = frame->findings; finding != NULL; finding = finding->next) {
        switch (finding->kind) {
        case GW_FINDING_VALUE:
        case GW_FINDING_STATE:
            gw_quantities_add(report->quantities, frame, station, finding, changes);
            break;
        case GW_FINDING_EVENT:
        case GW_FINDING_REFUSAL:
            gw_events_add(report->events, GW_ENTRY_EVENT, frame, station, finding->origin->device_time, finding->text);
            break;
        case GW_FINDING_COMMAND:
            gw_events_add(report->events, GW_ENTRY_COMMAND, frame, station, finding->origin->device_time,
                          finding->text);
            break;
        case GW_FINDING_RECORD:
            gw_records_add(report->records, frame, finding);
            break;
        default:
            break;
        }
    }
}

static tap_packet_status
take_frames(void *state, packet_info *pinfo, epan_dissect_t *edt _U_, const void *data, tap_flags_t flags _U_)
{
    report_t *report = state;

    for (const gw_frame_t *frame = data; frame != NULL; frame = frame->next) {
        if (frame->flags & GW_FRAME_NONE) {
            continue;
        }
        if (report->frames++ == 0) {
            report->first_packet = pinfo->num;
        }
        report->last_packet = pinfo->num;
        if (frame->end != 0) {
            report->earliest = report->earliest != 0 ? MIN(report->earliest, frame->end) : frame->end;
            report->latest = report->latest != 0 ? MAX(report->latest, frame->end) : frame->end;
        }
        take_findings(report, frame, gw_roster_count(report->roster, frame).health);
    }
    gw_faults_charge(report->faults, report->roster, data);
    return TAP_PACKET_DONT_REDRAW;
}

static tap_packet_status
take_expert_item(void *faults, packet_info *pinfo _U_, epan_dissect_t *edt _U_, const void *data, tap_flags_t flags _U_)
{
    gw_faults_add(faults, data);
    return TAP_PACKET_DONT_REDRAW;
}

static void
write_head(gw_page_t *page)
{
    char *path = gw_tshark_option('r', "read-file");
    char *capture = path != NULL && strcmp(path, "-") != 0 ? g_path_get_basename(path) : NULL;
    char *title = g_strjoin(": ", "gridwire report", capture, NULL);

    g_string_append(page->html, "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
                                "<meta http-equiv=\"Content-Security-Policy\" "
                                "content=\"default-src 'none'; style-src 'unsafe-inline'\">\n"
                                "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n");
    gw_page_text(page, "<title>", title, "</title>\n");
    g_string_append_printf(page->html, "<style>%s</style></head><body>\n", style);
    gw_page_text(page, "<h1>", title, "</h1>\n");
    g_free(title);
    g_free(capture);
    g_free(path);
}

static void
write_summary(report_t *report, gw_page_t *page)
{
    char *read_filter = gw_tshark_option('R', "read-filter");
    uint64_t faults = gw_faults_count(report->faults);

    g_string_append(page->html, "<dl><dt>Traffic</dt>");
    if (report->frames == 0) {
        g_string_append(page->html, "<dd class=\"bad\">No frame of a protocol that gridwire decodes</dd>\n");
    } else {
        g_string_append_printf(page->html, "<dd>%" PRIu64 " protocol frames, in capture frames %u to %u</dd>\n",
                               report->frames, report->first_packet, report->last_packet);
    }
    if (report->earliest != 0) {
        g_string_append(page->html, "<dt>Time (UTC)</dt><dd>");
        gw_append_time(page->html, report->earliest, ' ', 3);
        g_string_append(page->html, " to ");
        gw_append_time(page->html, report->latest, ' ', 3);
        g_string_append(page->html, "</dd>\n");
    }
    if (read_filter != NULL) {
        gw_page_text(page, "<dt>Read filter</dt><dd>", read_filter, "</dd>\n");
    }
    if (report->filter != NULL) {
        gw_page_text(page, "<dt>Filter</dt><dd>", report->filter, "</dd>\n");
    }
    g_string_append_printf(page->html, "<dt>Warnings and errors</dt><dd%s>%" PRIu64 "</dd>\n",
                           faults > 0 ? " class=\"bad\"" : "", faults);
    g_string_append(page->html, "<dt>Decoded by</dt><dd>gridwire " GRIDWIRE_VERSION "</dd></dl>\n"
                                "<nav><a href=\"#stations\">Stations</a> <a href=\"#faults\">Faults</a> "
                                "<a href=\"#events\">Events and commands</a> "
                                "<a href=\"#records\">Disturbance records</a> "
                                "<a href=\"#values\">Values and states</a></nav>\n");
    g_free(read_filter);
}

static bool
is_trouble(unsigned count)
{
    return count != GW_COUNT_REQUESTS && count != GW_COUNT_REPLIES;
}

static bool
had_trouble(const gw_health_t *health)
{
    for (unsigned count = 0; count < GW_COUNTS; count++) {
        if (is_trouble(count) && health->counts[count] > 0) {
            return true;
        }
    }
    return false;
}

static void
write_spread(const gw_spread_t *spread, gw_page_t *page)
{
    const double figures[] = { spread->min, spread->mean, spread->max };

    g_string_append(page->html, "<td class=\"n\">");
    for (size_t i = 0; i < G_N_ELEMENTS(figures) && spread->count > 0; i++) {
        g_string_append(page->html, i > 0 ? " / " : "");
        gw_append_number(page->html, figures[i], TIME_DIGITS);
    }
    g_string_append(page->html, "</td>");
}

static void
write_station(const gw_health_t *health, gw_page_t *page)
{
    gw_page_text(page, "<tr><td>", health->name, "");
    gw_page_text(page, " <code>", health->protocol, "</code>");
    if (health->identity != NULL) {
        gw_page_text(page, "<br><small>", health->identity, "</small>");
    }
    g_string_append(page->html, "</td>");
    gw_page_count_cell(page, health->frames, false);
    for (unsigned count = 0; count < GW_COUNTS; count++) {
        gw_page_count_cell(page, health->counts[count], is_trouble(count));
    }
    write_spread(&health->response, page);
    write_spread(&health->cycle, page);
    g_string_append(page->html, "</tr>\n");
}

static void
start_station_table(gw_page_t *page)
{
    GString *headings = g_string_new("Station|>Frames");

    for (unsigned count = 0; count < GW_COUNTS; count++) {
        g_string_append_printf(headings, "|>%s", gw_count_names[count]);
    }
    g_string_append(headings, "|>Response (ms)\nmin / mean / max|>Cycle (ms)\nmin / mean / max");
    gw_page_table(page, headings->str);
    g_string_free(headings, TRUE);
}

static void
write_stations(GList *stations, gw_page_t *page)
{
    size_t end = page->html->len + GW_STATIONS_SHARE;
    unsigned troubled = 0;
    unsigned quiet_left_out = 0;
    unsigned troubled_left_out = 0;
    const char *line = NULL;

    g_string_append(page->html, "<h2 id=\"stations\">Stations</h2>\n");
    if (stations == NULL) {
        g_string_append(page->html, "<p>None.</p>\n");
        return;
    }
    for (GList *each = stations; each != NULL; each = each->next) {
        troubled += had_trouble(each->data);
    }
    int quiet_places = STATIONS_THAT_FIT - (int)troubled;

    g_string_append(page->html, "<div class=\"stations\">");
    start_station_table(page);
    for (GList *each = stations; each != NULL; each = each->next) {
        const gw_health_t *health = each->data;
        bool quiet = !had_trouble(health);

        if (page->html->len >= end || (quiet && quiet_places-- <= 0)) {
            quiet_left_out += quiet;
            troubled_left_out += !quiet;
            continue;
        }
        if (g_strcmp0(line, health->line) != 0) {
            line = health->line;
            gw_page_text(page, "<tr><th colspan=\"10\">", line, "</th></tr>\n");
        }
        write_station(health, page);
    }
    gw_page_end_table(page);
    g_string_append(page->html, "</div>\n");
    gw_page_left_out(page, quiet_left_out, "stations that had no trouble");
    gw_page_left_out(page, troubled_left_out, "stations that had trouble");
}

static void
write_report(report_t *report)
{
    GList *stations = gw_roster_sorted(report->roster);
    gw_page_t page = { .html = g_string_new(NULL) };

    if (stations != NULL) {
        const gw_health_t *first = stations->data;
        const gw_health_t *last = g_list_last(stations)->data;

        page.several_lines = strcmp(first->line, last->line) != 0;
    }
    write_head(&page);
    write_summary(report, &page);
    write_stations(stations, &page);
    gw_faults_write(report->faults, &page);
    gw_events_write(report->events, &page);
    gw_records_write(report->records, &page);
    gw_quantities_write(report->quantities, &page);
    g_string_append(page.html, "</body></html>\n");
    fputs(page.html->str, report->file);
    g_string_free(page.html, TRUE);
    g_list_free(stations);
}

static void
free_report(report_t *report)
{
    gw_records_free(report->records);
    gw_quantities_free(report->quantities);
    gw_events_free(report->events);
    gw_faults_free(report->faults);
    gw_roster_free(report->roster);
    g_free(report->filter);
    g_free(report);
}

static void *
open_report(FILE *file, const char *filter, GString **error)
{
    report_t *report = g_new(report_t, 1);

    *report = (report_t){ .file = file,
                          .filter = g_strdup(filter),
                          .roster = gw_roster_new(),
                          .faults = gw_faults_new(),
                          .events = gw_events_new(),
                          .quantities = gw_quantities_new(),
                          .records = gw_records_new() };
    *error = register_tap_listener(GW_TAP_NAME, report, filter, TL_REQUIRES_NOTHING, NULL, take_frames, NULL, NULL);
    if (*error == NULL) {
        *error = register_tap_listener("expert", report->faults, filter, TL_REQUIRES_NOTHING, NULL, take_expert_item,
                                       NULL, NULL);
        if (*error == NULL) {
            return report;
        }
        remove_tap_listener(report);
    }
    free_report(report);
    return NULL;
}

static void
close_report(void *state)
{
    report_t *report = state;

    remove_tap_listener(report->faults);
    remove_tap_listener(report);
    write_report(report);
    free_report(report);
}

const gw_output_t gw_report_output = { open_report, close_report };
