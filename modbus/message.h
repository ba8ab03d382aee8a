/* A Modbus PDU once its transport has paired it: what RTU and Modbus/TCP have in common.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef MODBUS_MESSAGE_H
#define MODBUS_MESSAGE_H

#include "modbus/pdu.h"
#include "plugins/line/line.h"

/* Its length is the one that its function and byte count imply. */
typedef struct {
    tvbuff_t *tvb;
    const uint8_t *pdu;
    size_t length;
    unsigned address;
    bool is_reply;
    bool is_repeat;
    bool has_range; /* false for a reply whose request is unknown or does not fit it */
    modbus_range_t range;
} modbus_message_t;

/* Takes the registers that it reads or writes to the devices at its address. Returns whether any decoded them. */
bool modbus_dissect_registers(const modbus_message_t *message, gw_frame_t *frame, proto_tree *tree);

/* Tells the outputs of a poll, a refusal, or a write that no device has reported in its own words. */
void modbus_report(const modbus_message_t *message, gw_frame_t *frame);

/* "Read holding registers 100-109" */
const char *modbus_describe(wmem_allocator_t *scope, const modbus_message_t *message);
/* " = 230 231", or "" if it carries no coils or registers. */
const char *modbus_describe_values(wmem_allocator_t *scope, const modbus_message_t *message);

/* The data of a read's reply or a write's request. */
typedef struct {
    size_t offset;
    bool bits;
    modbus_range_t range; /* count is 0 if there is none, or if it is not certain where it belongs */
} modbus_payload_t;

modbus_payload_t modbus_payload(const modbus_message_t *message);

#endif
