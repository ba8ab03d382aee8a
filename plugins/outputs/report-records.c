/* The report's disturbance records. A record lasts only as long as its packet, so it is drawn at once.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugins/outputs/report.h"

#include <string.h>

#include "plugins/outputs/plot.h"
#include "plugins/line/record.h"

#define SLICES 384
/* The rest of the share is for naming the records that are not plotted. */
#define PLOTS_END (GW_RECORDS_SHARE - GW_RECORDS_SHARE / 8)
/* The span of a record whose times are plotted, in seconds. */
#define LONGEST_RECORD 1e9

struct gw_records {
    gw_page_t page;
    uint64_t dropped;
};

gw_records_t *
gw_records_new(void)
{
    gw_records_t *records = g_new0(gw_records_t, 1);

    records->page.html = g_string_new(NULL);
    return records;
}

void
gw_records_free(gw_records_t *records)
{
    g_string_free(records->page.html, TRUE);
    g_free(records);
}

static bool
is_timed(const gw_record_t *record)
{
    return record->interval > 0 && record->interval * record->sample_count < LONGEST_RECORD;
}

static gw_sample_t
sample_at(const gw_record_t *record, uint32_t number, double value)
{
    return (gw_sample_t){ is_timed(record) ? llround(number * record->interval * GW_SECOND) : 0, number, value };
}

static gw_plot_t
plot_for(const gw_record_t *record)
{
    double last = record->sample_count - 1;

    return (gw_plot_t){ .axis = is_timed(record) ? GW_AXIS_ELAPSED : GW_AXIS_SAMPLES,
                        .end = is_timed(record) ? last * record->interval * 1e3 : last,
                        .mark = record->trigger * 1e3 };
}

static bool
has_primary(const gw_analog_channel_t *channel)
{
    return channel->scaled && channel->primary != 0 && channel->secondary != 0;
}

static bool
share_an_axis(const gw_analog_channel_t *a, const gw_analog_channel_t *b)
{
    return strcmp(a->unit, b->unit) == 0 && a->scaled == b->scaled && has_primary(a) == has_primary(b);
}

/* Plots a run of channels in the same unit, starting at `first`. Returns how many. */
static unsigned
write_analog_plot(const gw_record_t *record, unsigned first, gw_page_t *page)
{
    const gw_analog_channel_t *leader = &record->analog[first];
    gw_series_t series[GW_MAX_CURVES] = { 0 };
    gw_plot_t plot = plot_for(record);
    char *title = leader->scaled ? g_strconcat(leader->unit, has_primary(leader) ? " primary" : " secondary", NULL)
                                 : g_strdup("raw, scale not known");

    for (unsigned c = 0; c < GW_MAX_CURVES && first + c < record->analog_count && share_an_axis(leader, leader + c);
         c++) {
        const gw_analog_channel_t *channel = leader + c;
        double ratio = has_primary(channel) ? channel->primary / channel->secondary : 1;

        for (uint32_t i = 0; i < record->sample_count; i++) {
            gw_series_add(&series[c], sample_at(record, i, gw_record_value(channel, i) * ratio));
        }
        gw_series_thin(&series[c], SLICES);
        plot.curves[plot.curve_count++] = (gw_curve_t){ channel->name, &series[c] };
    }
    plot.title = title;
    gw_append_plot(page->html, &plot);
    for (unsigned c = 0; c < plot.curve_count; c++) {
        gw_series_clear(&series[c]);
    }
    g_free(title);
    return plot.curve_count;
}

static void
write_digital_plot(const gw_record_t *record, const gw_digital_channel_t *channel, gw_page_t *page)
{
    gw_series_t series = { 0 };
    gw_plot_t plot = plot_for(record);

    for (unsigned i = 0; i < channel->edge_count; i++) {
        uint32_t until = i + 1 < channel->edge_count ? channel->edges[i + 1].sample : record->sample_count - 1;

        gw_series_add(&series, sample_at(record, channel->edges[i].sample, channel->edges[i].on));
        gw_series_add(&series, sample_at(record, until, channel->edges[i].on));
    }
    plot.title = "";
    plot.two_state = true;
    plot.curves[plot.curve_count++] = (gw_curve_t){ channel->name, &series };
    gw_append_plot(page->html, &plot);
    gw_series_clear(&series);
}

static void
write_peak(const gw_record_t *record, const gw_analog_channel_t *channel, gw_page_t *page)
{
    double peak = NAN;
    uint32_t present = 0;

    for (uint32_t i = 0; i < record->sample_count; i++) {
        peak = fmax(peak, fabs(gw_record_value(channel, i)));
        present += channel->samples[i] != GW_NO_SAMPLE;
    }
    g_string_append(page->html, "<tr>");
    gw_page_cell(page, channel->name);
    gw_page_number_cell(page, has_primary(channel) ? peak * channel->primary / channel->secondary : NAN);
    gw_page_number_cell(page, peak);
    gw_page_cell(page, channel->scaled ? channel->unit : "raw, scale not known");
    gw_page_count_cell(page, record->sample_count - present, true);
    g_string_append(page->html, "</tr>\n");
}

static void
write_heading(const gw_record_t *record, const gw_frame_t *frame, gw_page_t *page)
{
    gw_page_text(page, "<h3>", record->station, "");
    g_string_append_printf(page->html, ", fault %u", record->number);
    gw_page_text(page, " <small>", frame->line->name, "</small></h3>\n");
    gw_page_text(page, "<p>Starts at ", record->start_text, " by the device's clock. ");
    g_string_append_printf(page->html, "%u samples", record->sample_count);
    if (is_timed(record)) {
        g_string_append(page->html, ", ");
        gw_append_number(page->html, record->interval * 1e3, GW_REPORT_DIGITS);
        g_string_append(page->html, " ms apart");
    }
    if (is_timed(record) && isfinite(record->trigger)) {
        g_string_append(page->html, "; the fault (dotted line) is at ");
        gw_append_number(page->html, record->trigger * 1e3, GW_REPORT_DIGITS);
        g_string_append(page->html, " ms");
    }
    g_string_append_printf(page->html, ". The transfer ends in frame %u.</p>\n", frame->packet);
    if (record->defect != NULL) {
        gw_page_text(page, "<p class=\"bad\">Incomplete: ", record->defect, "</p>\n");
    }
}

void
gw_records_add(gw_records_t *records, const gw_frame_t *frame, const gw_finding_t *finding)
{
    const gw_record_t *record = finding->record;
    gw_page_t *page = &records->page;
    unsigned analog = 0;
    unsigned digital = 0;

    if (page->html->len >= GW_RECORDS_SHARE) {
        records->dropped++;
        return;
    }
    write_heading(record, frame, page);
    if (record->sample_count == 0) {
        return;
    }
    if (record->analog_count > 0 && page->html->len < PLOTS_END) {
        gw_page_table(page, "Channel|>Peak, primary|>Peak, secondary|Unit|>Missing samples");
        for (unsigned c = 0; c < record->analog_count; c++) {
            write_peak(record, &record->analog[c], page);
        }
        gw_page_end_table(page);
    }
    g_string_append(page->html, "<div class=\"plots\">");
    while (analog < record->analog_count && page->html->len < PLOTS_END) {
        analog += write_analog_plot(record, analog, page);
    }
    g_string_append(page->html, "</div><div class=\"plots\">");
    while (digital < record->digital_count && page->html->len < PLOTS_END) {
        write_digital_plot(record, &record->digital[digital++], page);
    }
    g_string_append(page->html, "</div>\n");
    gw_page_left_out(page, record->analog_count - analog + record->digital_count - digital, "channels of this record");
}

void
gw_records_write(gw_records_t *records, gw_page_t *page)
{
    g_string_append(page->html, "<h2 id=\"records\">Disturbance records</h2>\n");
    g_string_append(page->html, records->page.html->len > 0 ? records->page.html->str : "<p>None.</p>\n");
    gw_page_left_out(page, records->dropped, "records");
}
