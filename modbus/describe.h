/* A Modbus PDU in words, for the Info column and the outputs. Numbers are as on the wire, from 0.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef MODBUS_DESCRIBE_H
#define MODBUS_DESCRIBE_H

#include "modbus/message.h"

/* "Read holding registers 100-109" */
const char *modbus_describe(wmem_allocator_t *scope, const modbus_message_t *message);
/* " = 230 231", or "" if it carries no coils or registers. */
const char *modbus_describe_values(wmem_allocator_t *scope, const modbus_message_t *message);

#endif
