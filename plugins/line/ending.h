/* What only the end of a capture shows: a last frame cut short, a last request unanswered, a line that was never
 * recognised.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef GW_ENDING_H
#define GW_ENDING_H

#include "plugins/line/findings.h"

/* The frame has GW_FRAME_REMARK, findings, a `packet` and no `pinfo`. It lasts as long as the call. */
typedef void gw_ending_func(void *user, const gw_frame_t *frame);

/* For an output that is about to write its result. Changes nothing, so it may be called at any time while the capture
 * is open, and by several outputs. */
void gw_report_ending(gw_ending_func *take, void *user);

#endif
