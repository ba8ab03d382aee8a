/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "iec103/assemble.h"

#include <stdlib.h>

#include "iec103/bus.h"
#include "iec103/names.h"
#include "iec103/relay.h"
#include "plugins/site/device.h"

enum {
    MS_PER_DAY = 24 * 60 * 60 * 1000,
};

typedef struct {
    const iec103_transfer_t *transfer;
    wmem_allocator_t *pool;
    uint32_t id;
    gw_record_t *record;
    unsigned received; /* samples, each counted once */
    unsigned unscaled; /* channels */
} assembly_t;

gw_analog_channel_t
iec103_describe_channel(wmem_allocator_t *pool, unsigned acc)
{
    static const gw_analog_channel_t standard[] = {
        { .name = "IL1", .phase = "L1", .unit = "A" },  { .name = "IL2", .phase = "L2", .unit = "A" },
        { .name = "IL3", .phase = "L3", .unit = "A" },  { .name = "IN", .phase = "N", .unit = "A" },
        { .name = "UL1E", .phase = "L1", .unit = "V" }, { .name = "UL2E", .phase = "L2", .unit = "V" },
        { .name = "UL3E", .phase = "L3", .unit = "V" }, { .name = "UEN", .phase = "N", .unit = "V" },
    };

    if (acc >= 1 && acc <= array_length(standard)) {
        return standard[acc - 1];
    }
    return (gw_analog_channel_t){ .name = wmem_strdup_printf(pool, "ACC %u", acc), .phase = "", .unit = "" };
}

const char *
iec103_tag_name(wmem_allocator_t *pool, gw_line_t *line, unsigned address, unsigned fun, unsigned inf)
{
    const char *name = gw_listed_name(&iec103_bus, line, address, fun, GW_ELEMENT_AT(inf, 1));

    if (!name && iec103_is_standard_fun(line, address, fun)) {
        name = iec103_protection_inf_name(inf);
    }
    return name ? name : iec103_address_text(pool, fun, inf);
}

/* The record ends with the last sample or tag that has arrived. */
static uint32_t
count_rows(const assembly_t *assembly)
{
    const iec103_transfer_t *transfer = assembly->transfer;
    const iec103_run_t *runs = wmem_array_get_raw(transfer->runs);
    const iec103_tag_t *tags = wmem_array_get_raw(transfer->tags);
    uint32_t rows = 0;

    for (unsigned i = 0; i < wmem_array_get_count(transfer->runs) && runs[i].id <= assembly->id; i++) {
        rows = MAX(rows, (uint32_t)runs[i].first + runs[i].count);
    }
    for (unsigned i = 0; i < wmem_array_get_count(transfer->tags) && tags[i].id <= assembly->id; i++) {
        rows = MAX(rows, tags[i].sample + 1U);
    }
    return rows;
}

/* Adds the channel to the record, with every sample missing. */
static int32_t *
open_channel(assembly_t *assembly, gw_analog_channel_t *analog, const iec103_channel_t *channel)
{
    uint32_t rows = assembly->record->sample_count;
    int32_t *samples = wmem_alloc_array(assembly->pool, int32_t, rows);

    for (uint32_t i = 0; i < rows; i++) {
        samples[i] = GW_NO_SAMPLE;
    }
    *analog = iec103_describe_channel(assembly->pool, channel->acc);
    analog->scaled = channel->scale != 0;
    analog->scale = analog->scaled ? channel->scale : 1;
    analog->samples = samples;
    if (analog->scaled) {
        analog->primary = channel->primary;
        analog->secondary = channel->secondary;
    } else {
        analog->unit = "";
        assembly->unscaled++;
    }
    return samples;
}

static void
assemble_analog(assembly_t *assembly)
{
    const iec103_transfer_t *transfer = assembly->transfer;
    const iec103_channel_t *channels = wmem_array_get_raw(transfer->channels);
    const iec103_run_t *runs = wmem_array_get_raw(transfer->runs);
    unsigned run_count = wmem_array_get_count(transfer->runs);
    gw_record_t *record = assembly->record;
    gw_analog_channel_t *analog =
        wmem_alloc_array(assembly->pool, gw_analog_channel_t, wmem_array_get_count(transfer->channels));
    uint32_t latest[UINT8_MAX + 1] = { 0 };
    int32_t *samples[UINT8_MAX + 1] = { 0 };

    while (run_count > 0 && runs[run_count - 1].id > assembly->id) {
        run_count--;
    }
    /* Samples that were sent under other factors than the last would be scaled wrongly. */
    for (unsigned i = 0; i < run_count; i++) {
        latest[channels[runs[i].channel].acc] = runs[i].channel;
    }
    for (unsigned i = 0; i < run_count; i++) {
        const iec103_run_t *run = &runs[i];
        unsigned acc = channels[run->channel].acc;

        if (run->channel != latest[acc]) {
            continue;
        }
        if (!samples[acc]) {
            samples[acc] = open_channel(assembly, &analog[record->analog_count++], &channels[run->channel]);
        }
        for (unsigned k = 0; k < run->count; k++) {
            assembly->received += samples[acc][run->first + k] == GW_NO_SAMPLE;
            samples[acc][run->first + k] = run->samples[k];
        }
    }
    record->analog = analog;
}

static int
compare_tags(const void *left, const void *right)
{
    const iec103_tag_t *a = left;
    const iec103_tag_t *b = right;

    if (a->sample != b->sample) {
        return a->sample < b->sample ? -1 : 1;
    }
    return a->order < b->order ? -1 : a->order > b->order;
}

/* The channels come in the order in which the relay first names them. */
static void
assemble_digital(const assembly_t *assembly)
{
    const iec103_tag_t *all = wmem_array_get_raw(assembly->transfer->tags);
    unsigned count = wmem_array_get_count(assembly->transfer->tags);

    while (count > 0 && all[count - 1].id > assembly->id) {
        count--;
    }
    if (count == 0) {
        return;
    }

    gw_record_t *record = assembly->record;
    iec103_tag_t *tags = wmem_memdup(assembly->pool, all, count * sizeof *all);
    gw_digital_channel_t *digital =
        wmem_alloc0_array(assembly->pool, gw_digital_channel_t, assembly->transfer->columns);
    wmem_array_t **edges = wmem_alloc_array(assembly->pool, wmem_array_t *, assembly->transfer->columns);
    wmem_tree_t *numbers = wmem_tree_new(assembly->pool); /* of the channels, from 1 */

    qsort(tags, count, sizeof *tags, compare_tags);
    for (const iec103_tag_t *tag = tags; tag < tags + count; tag++) {
        unsigned number = GPOINTER_TO_UINT(wmem_tree_lookup32(numbers, tag->point));
        gw_edge_t edge = { tag->sample, tag->on };

        if (number == 0) {
            number = ++record->digital_count;
            wmem_tree_insert32(numbers, tag->point, GUINT_TO_POINTER(number));
            digital[number - 1].name =
                iec103_tag_name(assembly->pool, assembly->transfer->station->line, assembly->transfer->address,
                                tag->point >> 8, tag->point & UINT8_MAX);
            edges[number - 1] = wmem_array_new(assembly->pool, sizeof(gw_edge_t));
        }

        gw_digital_channel_t *channel = &digital[number - 1];
        gw_edge_t *last = channel->edge_count > 0 ? wmem_array_index(edges[number - 1], channel->edge_count - 1) : NULL;

        if (last && last->sample == edge.sample) {
            *last = edge;
        } else {
            wmem_array_append_one(edges[number - 1], edge);
            channel->edges = wmem_array_get_raw(edges[number - 1]);
            channel->edge_count++;
        }
    }
    record->digital = digital;
}

/* ASDU 26 gives the time of day of the first sample, and ASDU 23 the date and time of the fault. */
static void
assemble_times(const assembly_t *assembly)
{
    const iec103_transfer_t *transfer = assembly->transfer;
    gw_record_t *record = assembly->record;
    iec103_time_t start = transfer->announcement.start;

    record->interval = transfer->announcement.interval / 1e6;
    record->trigger = NAN;
    if (!start.readable) {
        record->start_text = "time not known";
        return;
    }
    if (transfer->listed.readable) {
        int lead = iec103_time_of_day(&transfer->listed) - iec103_time_of_day(&start);
        GDate date;

        g_date_clear(&date, 1);
        g_date_set_dmy(&date, transfer->listed.day, (GDateMonth)transfer->listed.month, transfer->listed.year);
        if (lead < -MS_PER_DAY / 2) {
            g_date_subtract_days(&date, 1);
            lead += MS_PER_DAY;
        } else if (lead > MS_PER_DAY / 2) {
            g_date_add_days(&date, 1);
        }
        start.size = IEC103_CP56;
        start.year = g_date_get_year(&date);
        start.month = (uint8_t)g_date_get_month(&date);
        start.day = g_date_get_day(&date);
        if (lead >= 0 && lead / 1e3 <= record->interval * transfer->announcement.samples) {
            record->trigger = lead / 1e3;
        }
    }
    record->start_text = iec103_time_text(assembly->pool, &start);
    record->start.year = start.year;
    record->start.month = start.month;
    record->start.day = start.day;
    record->start.hour = start.hour;
    record->start.minute = start.minute;
    record->start.millisecond = start.millisecond;
}

static const char *
list_defects(const assembly_t *assembly)
{
    const iec103_transfer_t *transfer = assembly->transfer;
    const iec103_announcement_t *announced = &transfer->announcement;
    unsigned channels = assembly->record->analog_count;
    wmem_strbuf_t *text = wmem_strbuf_new(assembly->pool, "");

    if (!iec103_happened_by(&transfer->ended, assembly->id)) {
        wmem_strbuf_append(text, assembly->id == IEC103_END_OF_CAPTURE ? "; cut off by the end of the capture"
                                                                       : "; its transfer does not end");
    } else if (transfer->abortion) {
        wmem_strbuf_append_printf(text, "; %s", transfer->abortion);
    }
    if (iec103_happened_by(&transfer->limited, assembly->id)) {
        wmem_strbuf_append(text, "; too large to collect");
    }
    if (!transfer->announced) {
        wmem_strbuf_append(text, "; the start of its transfer is missing");
    } else {
        if (channels < announced->channels) {
            wmem_strbuf_append_printf(text, "; %u of %u channels missing", announced->channels - channels,
                                      announced->channels);
        }
        if (assembly->received < channels * announced->samples) {
            wmem_strbuf_append_printf(text, "; %u of %u samples missing",
                                      channels * announced->samples - assembly->received,
                                      channels * announced->samples);
        }
        if (announced->interval == 0) {
            wmem_strbuf_append(text, "; no sampling interval");
        }
    }
    if (iec103_happened_by(&transfer->tags_offered, assembly->id) &&
        !iec103_happened_by(&transfer->tags_ended, assembly->id)) {
        wmem_strbuf_append(text, "; tags missing");
    }
    if (assembly->unscaled > 0) {
        wmem_strbuf_append_printf(text, "; no scale for %u channel%s", assembly->unscaled,
                                  plurality(assembly->unscaled, "", "s"));
    }
    return wmem_strbuf_get_len(text) > 0 ? wmem_strbuf_get_str(text) + 2 : NULL;
}

const gw_record_t *
iec103_assemble_record(wmem_allocator_t *pool, const iec103_transfer_t *transfer, uint32_t id)
{
    gw_record_t *record = wmem_new0(pool, gw_record_t);
    assembly_t assembly = { .transfer = transfer, .pool = pool, .id = id, .record = record };

    record->station = transfer->name;
    record->device = transfer->identity;
    record->number = transfer->fan;
    record->frequency = iec103_relay_frequency(transfer->station->line, transfer->address);
    record->sample_count = count_rows(&assembly);
    assemble_times(&assembly);
    assemble_analog(&assembly);
    assemble_digital(&assembly);
    record->defect = list_defects(&assembly);
    return record;
}
