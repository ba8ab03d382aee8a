/* What the layers find in a frame, and the one tap that takes it to every output. The tap's data is a gw_frame_t, the
 * first of a list; each has a list of findings.
 *
 * Dissectors report on every pass. While nothing listens, a report costs one test.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef GW_FINDINGS_H
#define GW_FINDINGS_H

#include "plugins/line/line.h"

#define GW_TAP_NAME "gridwire"

typedef enum {
    GW_QUALITY_GOOD,
    GW_QUALITY_ASSUMED,  /* rests on a scale or an address that no manual confirms */
    GW_QUALITY_OVERFLOW, /* the true value is beyond this one */
    GW_QUALITY_INVALID,  /* there is no value */
    GW_QUALITY_UNSCALED, /* the wire's number, because the scale is not known */
} gw_quality_t;

typedef enum {
    GW_FINDING_VALUE,   /* a measured value or a set-point */
    GW_FINDING_STATE,   /* a position, a mode, an alarm, a text: `text` names it */
    GW_FINDING_EVENT,   /* something that happened, for the sequence of events */
    GW_FINDING_COMMAND, /* something that a device was told to do */
    GW_FINDING_RECORD,  /* a finished disturbance record */
    GW_FINDING_FAULT,   /* an expert item: `name` is its filter name and `text` its message */
} gw_finding_kind_t;

/* What one of the plugin's expert items stands for. Lasts as long as the program. */
typedef struct {
    const char *id; /* its filter name */
    const char *summary;
    int severity;       /* PI_NOTE, PI_WARN, ... */
    const char *advice; /* the likely cause and what to try; may be NULL */
} gw_fault_kind_t;

struct gw_finding {
    gw_finding_kind_t kind;
    const char *name; /* of a value or state: its filter name where it has one, and one name for one quantity */
    double value;     /* NaN if there is none */
    const char *unit; /* may be NULL */
    gw_quality_t quality;
    const char *text;
    const char *device_time; /* by the device's own clock, as text since it has no zone; may be NULL */
    const void *record;      /* a gw_record_t */
    const gw_fault_kind_t *fault;
    const gw_station_t *station; /* that a fault is charged to, or NULL for the line; set when the frame is finished */
    gw_finding_t *next;
};

/* Whether anything listens: worth asking before composing a name. */
bool gw_tap_wanted(void);

/* The texts must outlive the packet. */
void gw_report_value(gw_frame_t *frame, const char *name, double value, const char *unit, gw_quality_t quality);
void gw_report_state(gw_frame_t *frame, const char *name, double value, const char *text, gw_quality_t quality);

/* Report each once: not again for a repeat on the link, nor for a state that has not changed. */
void gw_report_event(gw_frame_t *frame, const char *device_time, const char *format, ...) G_GNUC_PRINTF(3, 4);
void gw_report_command(gw_frame_t *frame, const char *format, ...) G_GNUC_PRINTF(2, 3);
void gw_report_record(gw_frame_t *frame, const void *record);

/* Registers expert items, all of which are then raised through the calls below. */
void gw_faults_register(int proto, ei_register_info *experts, size_t count);

/* Adds advice to a registered item, for the outputs. The text must last. */
void gw_fault_advise(const expert_field *ei, const char *advice);

const gw_fault_kind_t *gw_fault_kind(const expert_field *ei);

/* Adds an expert item to `item`, and reports it as a fault of the frame's station, or of the line if it has none. A
 * NULL format stands for the item's summary. */
void gw_fault(gw_frame_t *frame, proto_item *item, expert_field *ei, const char *format, ...) G_GNUC_PRINTF(4, 5);

/* The same for a fault of another station than the frame's, or with NULL of the line. */
void gw_fault_of(gw_frame_t *frame, const gw_station_t *station, proto_item *item, expert_field *ei, const char *format,
                 ...) G_GNUC_PRINTF(5, 6);

/* The same as gw_fault() for bytes that have no item. Gives the one that it makes. */
proto_item *gw_fault_at(gw_frame_t *frame, proto_tree *tree, expert_field *ei, tvbuff_t *tvb, int offset, int length,
                        const char *format, ...) G_GNUC_PRINTF(7, 8);

/* For the serial line. */
void gw_findings_finish(gw_frame_t *frame);
void gw_tap_register(void);
void gw_tap_queue(gw_frame_t *first);

#endif
