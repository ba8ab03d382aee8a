/* The trip report of Hongyi's relays: a generic structure that breaks the standard's rules. wire.h has its layout.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IEC103_TRIP_REPORT_H
#define IEC103_TRIP_REPORT_H

#include "iec103/gid.h"

typedef struct {
    const char *description;
    const char *unit; /* NULL if it has none */
    iec103_gid_t value;
} iec103_trip_value_t;

typedef struct {
    iec103_gid_t state; /* time-tagged */
    bool numbered;
    unsigned number;
    unsigned value_count;
    iec103_trip_value_t values[IEC103_MAX_TRIP_VALUES];
} iec103_trip_report_t;

/* In place of iec103_add_gid(). Gives NULL, and does nothing, unless the rest of the ASDU is a trip report. */
const iec103_trip_report_t *iec103_add_trip_report(iec103_reader_t *reader, wmem_strbuf_t *summary);

/* `entry` is what has been reported of its state. */
void iec103_report_trip_values(const iec103_reader_t *reader, const gw_finding_t *entry,
                               const iec103_trip_report_t *report);

void iec103_register_trip_report(int proto);

#endif
