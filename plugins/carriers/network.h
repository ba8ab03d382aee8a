/* What the TCP and UDP carrier shares with protocols that are on the network without a serial line.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef GW_NETWORK_H
#define GW_NETWORK_H

#include "plugins/entry/compat.h"

#include <epan/conversation.h>

/* "TCP 10.0.0.5:4001", in pinfo->pool. */
const char *gw_flow_name(packet_info *pinfo, const address *device, uint32_t port);

/* Whether another dissector or the user has claimed the flow. A heuristic is offered the packets that the rightful
 * dissector turned down too, as `mbrtu` does with short ones. */
bool gw_flow_is_taken(const packet_info *pinfo, conversation_t *conversation);

#endif
