/* The protocol "gridwire": what the serial line itself shows of a packet.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef GW_PACKET_GRIDWIRE_H
#define GW_PACKET_GRIDWIRE_H

#include "plugins/line/cutter.h"

extern int proto_gridwire;

/* Shows what the frame log holds for a chunk, and passes each frame to its link protocol. `faults` are GW_FAULT_*. */
void gw_show_chunk(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, const gw_target_t *target,
                   const gw_piece_t *piece, unsigned faults, bool claimed);

#endif
