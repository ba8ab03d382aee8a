/* The beginning and end that all frames share: those that the serial line cuts, and those that need no cutting, such
 * as a datagram or a PDU that another dissector framed.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef GW_PDU_H
#define GW_PDU_H

#include "plugins/line/gridwire.h"
#include "plugins/line/line.h"

/* A frame at the packet's time, in pinfo->pool. The caller chooses an id above 0 that rises along the line. */
gw_frame_t *gw_pdu_begin(packet_info *pinfo, gw_line_t *line, const char *protocol, uint32_t id);

/* Adds the line, gridwire.idle, gridwire.command and the names of the ends, and hands the frame to the outputs. */
void gw_pdu_end(gw_frame_t *frame, proto_tree *tree, tvbuff_t *tvb);

/* For the serial line, which hands over all frames of a chunk together. */
void gw_frame_finish(gw_frame_t *frame, proto_tree *tree, tvbuff_t *tvb);
void gw_show_line(packet_info *pinfo, proto_tree *tree, tvbuff_t *tvb, gw_line_t *line);
void gw_frame_to_columns(const gw_frame_t *frame);
void gw_show_idle(proto_tree *tree, tvbuff_t *tvb);

/* A filter that hides idle polling must not hide the poll that shows a fault. */
static inline bool
gw_frame_is_idle(const gw_frame_t *frame)
{
    return (frame->flags & (GW_FRAME_IDLE | GW_FRAME_REPEAT)) == GW_FRAME_IDLE && !frame->unanswered;
}

#endif
