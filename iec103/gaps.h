/* Whether the capture may lack a frame that the stations did get. What a gap explains is never held against a relay.
 * For the first pass.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IEC103_GAPS_H
#define IEC103_GAPS_H

#include "plugins/line/line.h"

/* This frame shows that one before it is missing, although the carrier has noticed no loss. */
void iec103_note_gap(const gw_frame_t *frame);

/* Whether frames since the one with this id are known to be missing. */
bool iec103_has_missed(const gw_frame_t *frame, uint32_t since);

/* The same, or whether some may be: bytes were unreadable, or only one direction is captured. */
bool iec103_may_have_missed(const gw_frame_t *frame, uint32_t since);

#endif
