/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugins/line/findings.h"

#include <math.h>

#include <epan/tap.h>

static int tap_id;
static wmem_map_t *fault_kinds; /* by the address of the expert_field */

/* Stands for the frame's station, which a reply may learn only after a fault was raised. */
static const gw_station_t own_station;

void
gw_tap_register(void)
{
    tap_id = register_tap(GW_TAP_NAME);
}

bool
gw_tap_wanted(void)
{
    return have_tap_listener(tap_id);
}

void
gw_tap_queue(gw_frame_t *first)
{
    tap_queue_packet(tap_id, first->pinfo, first);
}

static void
report(gw_frame_t *frame, const gw_finding_t *finding)
{
    gw_finding_t *copy = wmem_memdup(frame->pinfo->pool, finding, sizeof *finding);

    *(frame->last_finding ? &frame->last_finding->next : &frame->findings) = copy;
    frame->last_finding = copy;
}

void
gw_report_value(gw_frame_t *frame, const char *name, double value, const char *unit, gw_quality_t quality)
{
    if (gw_tap_wanted()) {
        report(frame, &(gw_finding_t){
                          .kind = GW_FINDING_VALUE, .name = name, .value = value, .unit = unit, .quality = quality });
    }
}

void
gw_report_state(gw_frame_t *frame, const char *name, double value, const char *text, gw_quality_t quality)
{
    if (gw_tap_wanted()) {
        report(frame, &(gw_finding_t){
                          .kind = GW_FINDING_STATE, .name = name, .value = value, .text = text, .quality = quality });
    }
}

void
gw_report_event(gw_frame_t *frame, const char *device_time, const char *format, ...)
{
    if (gw_tap_wanted()) {
        va_list arguments;

        va_start(arguments, format);
        const char *text = wmem_strdup_vprintf(frame->pinfo->pool, format, arguments);
        va_end(arguments);
        report(frame,
               &(gw_finding_t){ .kind = GW_FINDING_EVENT, .value = NAN, .text = text, .device_time = device_time });
    }
}

void
gw_report_command(gw_frame_t *frame, const char *format, ...)
{
    frame->flags |= GW_FRAME_COMMAND;
    if (gw_tap_wanted()) {
        va_list arguments;

        va_start(arguments, format);
        const char *text = wmem_strdup_vprintf(frame->pinfo->pool, format, arguments);
        va_end(arguments);
        report(frame, &(gw_finding_t){ .kind = GW_FINDING_COMMAND, .value = NAN, .text = text });
    }
}

void
gw_report_record(gw_frame_t *frame, const void *record)
{
    if (gw_tap_wanted()) {
        report(frame, &(gw_finding_t){ .kind = GW_FINDING_RECORD, .value = NAN, .record = record });
    }
}

void
gw_faults_register(int proto, ei_register_info *experts, size_t count)
{
    if (!fault_kinds) {
        fault_kinds = wmem_map_new(wmem_epan_scope(), g_direct_hash, g_direct_equal);
    }
    for (size_t i = 0; i < count; i++) {
        const expert_field_info *info = &experts[i].eiinfo;
        gw_fault_kind_t kind = { .id = info->name, .summary = info->summary, .severity = info->severity };

        wmem_map_insert(fault_kinds, experts[i].ids, wmem_memdup(wmem_epan_scope(), &kind, sizeof kind));
    }
    expert_register_field_array(expert_register_protocol(proto), experts, (int)count);
}

const gw_fault_kind_t *
gw_fault_kind(const expert_field *ei)
{
    return wmem_map_lookup(fault_kinds, ei);
}

void
gw_fault_advise(const expert_field *ei, const char *advice)
{
    ((gw_fault_kind_t *)wmem_map_lookup(fault_kinds, ei))->advice = advice;
}

/* Gives the message. */
static const char *G_GNUC_PRINTF(4, 0) report_fault(gw_frame_t *frame, const gw_station_t *station,
                                                    const expert_field *ei, const char *format, va_list arguments)
{
    const gw_fault_kind_t *kind = gw_fault_kind(ei);

    DISSECTOR_ASSERT(kind);
    const char *text = format ? wmem_strdup_vprintf(frame->pinfo->pool, format, arguments) : kind->summary;
    if (gw_tap_wanted()) {
        report(frame, &(gw_finding_t){ .kind = GW_FINDING_FAULT,
                                       .name = kind->id,
                                       .value = NAN,
                                       .text = text,
                                       .fault = kind,
                                       .station = station });
    }
    return text;
}

void
gw_fault(gw_frame_t *frame, proto_item *item, expert_field *ei, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    const char *text = report_fault(frame, &own_station, ei, format, arguments);
    va_end(arguments);
    expert_add_info_format(frame->pinfo, item, ei, "%s", text);
}

void
gw_fault_of(gw_frame_t *frame, const gw_station_t *station, proto_item *item, expert_field *ei, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    const char *text = report_fault(frame, station, ei, format, arguments);
    va_end(arguments);
    expert_add_info_format(frame->pinfo, item, ei, "%s", text);
}

proto_item *
gw_fault_at(gw_frame_t *frame, proto_tree *tree, expert_field *ei, tvbuff_t *tvb, int offset, int length,
            const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    const char *text = report_fault(frame, &own_station, ei, format, arguments);
    va_end(arguments);
    return proto_tree_add_expert_format(tree, frame->pinfo, ei, tvb, offset, length, "%s", text);
}

void
gw_findings_finish(gw_frame_t *frame)
{
    for (gw_finding_t *finding = frame->findings; finding; finding = finding->next) {
        if (finding->station == &own_station) {
            finding->station = frame->station;
        }
    }
}
