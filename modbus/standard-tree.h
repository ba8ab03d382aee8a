/* Wireshark's own "modbus" tree, for a PDU that was framed and paired here.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef MODBUS_STANDARD_TREE_H
#define MODBUS_STANDARD_TREE_H

#include "modbus/message.h"

/* Call from proto_reg_handoff_x(). */
void modbus_standard_tree_hand_off(int parent_proto);

/* Returns false if the PDU ends before its own inner lengths say. */
bool modbus_standard_tree(const modbus_message_t *message, const gw_frame_t *frame, proto_tree *tree);

#endif
