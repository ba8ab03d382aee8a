/* A point that is on or off: its name, its state, and what the outputs are told of it. For after iec103_offer().
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IEC103_SIGNALS_H
#define IEC103_SIGNALS_H

#include "iec103/elements.h"

/* What the ASDU's FUN and INF are called: by a point list, else by the standard, else by their numbers. */
const char *iec103_point_name(const iec103_reader_t *reader);

/* The word for the state of the ASDU's one element. */
const char *iec103_state_text(const iec103_reader_t *reader);

/* A finding about the point, with its name, label and address, and no value. */
gw_finding_t iec103_point_finding(const iec103_reader_t *reader, gw_finding_kind_t kind);

/* Reports the state, unless a point list has. */
void iec103_report_state(const iec103_reader_t *reader);

/* Reports that the point has changed, with a note if that is a trip. `remarks` follow the name and the state. */
void iec103_report_change(const iec103_reader_t *reader, const char *remarks);

void iec103_register_signals(int proto);

#endif
