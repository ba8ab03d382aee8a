/* Follows commands and their answers, to learn a transducer's settings and to notice when they may have changed unseen.
 * All of it is for the first pass, and each frame of a SIMEAS T goes to exactly one of these functions.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef SIMEAS_DIALOGUE_H
#define SIMEAS_DIALOGUE_H

#include "simeas/transducer.h"

void simeas_follow_command(const gw_frame_t *frame, unsigned key, const simeas_telegram_t *telegram);

/* Gives whether the reply acknowledges a change to the address that it comes from. */
bool simeas_follow_reply(const gw_frame_t *frame, unsigned key, const simeas_telegram_t *telegram);

/* A telegram that is damaged, or has no valid address. */
void simeas_follow_unreadable(const gw_frame_t *frame, size_t length);

/* In IEC 103 mode: the telegram that leaves it, and measurands. */
void simeas_follow_switch(const gw_frame_t *frame);
void simeas_follow_measurands(const gw_frame_t *frame);

#endif
