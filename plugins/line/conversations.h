/* Lines and stations in Wireshark's own tools: Conversations, Endpoints, Conversation Filter and Follow.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef GW_CONVERSATIONS_H
#define GW_CONVERSATIONS_H

#include "plugins/line/line.h"

/* The fields that those tools filter on. */
void gw_show_line_number(proto_tree *tree, tvbuff_t *tvb, const gw_line_t *line);
void gw_show_conversation(const gw_frame_t *frame, proto_tree *tree, tvbuff_t *tvb);

static inline address
gw_named_address(const char *name)
{
    return (address){ .type = AT_STRINGZ, .len = (int)strlen(name) + 1, .data = name };
}

#endif
