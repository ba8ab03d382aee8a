/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "iec103/gaps.h"

/* The id of the latest frame that showed a gap. */
static uint32_t *
latest_gap(const gw_frame_t *frame)
{
    static const char key;

    return gw_line_state(frame->line, &key, sizeof(uint32_t));
}

void
iec103_note_gap(const gw_frame_t *frame)
{
    *latest_gap(frame) = frame->id;
}

bool
iec103_has_missed(const gw_frame_t *frame, uint32_t since)
{
    return frame->line->resumed_at > since || *latest_gap(frame) > since;
}

bool
iec103_may_have_missed(const gw_frame_t *frame, uint32_t since)
{
    return frame->line->disturbed_at > since || (frame->flags & GW_FRAME_ONE_SIDED) || iec103_has_missed(frame, since);
}
