/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugins/outputs/tap.h"

#include <math.h>

#include <epan/tap.h>

static int tap_id;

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
