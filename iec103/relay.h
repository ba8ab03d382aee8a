/* The built-in device `relay`: what a user knows about any relay, and the wire does not say.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IEC103_RELAY_H
#define IEC103_RELAY_H

#include "plugins/line/line.h"

/* What a standard measurand is a fraction of. */
typedef enum {
    IEC103_PHASE_CURRENT,
    IEC103_EARTH_CURRENT,
    IEC103_LINE_VOLTAGE,
    IEC103_PHASE_VOLTAGE,
    IEC103_EARTH_VOLTAGE,
    IEC103_POWER,
    IEC103_FREQUENCY,
    IEC103_BASES,
} iec103_base_t;

/* The full scale of each, in A, V, W or Hz, at a common address; 0 where a setting is missing. */
void iec103_relay_full_scales(gw_line_t *line, unsigned address, double full_scales[IEC103_BASES]);

/* Whether a rated current or voltage is given, but is of no use without `factor`. */
bool iec103_relay_lacks_factor(gw_line_t *line, unsigned address);

/* The rated frequency, or 0. */
double iec103_relay_frequency(gw_line_t *line, unsigned address);

/* Whether INF has the standard's meanings under this FUN: one of the standard's, or one that the user says is alike. */
bool iec103_is_standard_fun(gw_line_t *line, unsigned address, unsigned fun);

/* These are the row's, or else the preference's. */
unsigned iec103_response_timeout(gw_line_t *line, unsigned address); /* ms; 0 for no check */
unsigned iec103_command_timeout(gw_line_t *line, unsigned address);  /* s; likewise */
unsigned iec103_text_encoding(gw_line_t *line, unsigned address);    /* one of Wireshark's ENC_ */

/* Tells the outputs what the device table says of this relay. */
void iec103_report_ratings(gw_frame_t *frame, unsigned address);

void iec103_register_relay(module_t *preferences);

#endif
