/* The limits that a DEIF unit sets a Modbus master: 4.1, 4.3 and 5.2 of the manual.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef DEIF_MODBUS_LIMITS_H
#define DEIF_MODBUS_LIMITS_H

#include "modbus/message.h"

#define DEIF_LONGEST_READ 10 /* registers */

void deif_limits_register(int proto);

/* For each message to or from a DEIF unit. */
void deif_limits_check(const modbus_message_t *message, gw_frame_t *frame, proto_item *item);

/* For a frame that shows a request to a DEIF unit to be unanswered. */
void deif_limits_explain_silence(gw_frame_t *frame, proto_item *item);

#endif
