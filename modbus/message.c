/* SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "modbus/message.h"

#include "modbus/bus.h"

static unsigned
block_of(unsigned function)
{
    return function == MODBUS_READ_INPUT      ? MODBUS_BLOCK_INPUT
           : function == MODBUS_READ_DISCRETE ? MODBUS_BLOCK_DISCRETE
           : modbus_is_for_bits(function)     ? MODBUS_BLOCK_COILS
                                              : MODBUS_BLOCK_HOLDING;
}

modbus_payload_t
modbus_payload(const modbus_message_t *message)
{
    const uint8_t *pdu = message->pdu;
    modbus_payload_t payload = { .block = block_of(pdu[0]),
                                 .bits = modbus_is_for_bits(pdu[0]),
                                 .range = message->range };

    if (message->is_reply) {
        payload.offset = modbus_is_read(pdu[0]) && message->has_range ? 2 : 0;
    } else if (pdu[0] == MODBUS_WRITE_COIL) {
        /* FF00h or 0, whose first byte reads as packed bits do. */
        payload.offset = 3;
        payload.range.count = modbus_request_shape(pdu, message->length).plausible;
        return payload;
    } else if (pdu[0] == MODBUS_WRITE_REGISTER) {
        payload.offset = 3;
    } else if (pdu[0] == MODBUS_WRITE_REGISTERS || pdu[0] == MODBUS_WRITE_COILS) {
        payload.offset = 6;
    } else if (pdu[0] == MODBUS_READ_WRITE) {
        payload.offset = 10;
        payload.range = modbus_read_write_range(pdu);
    }

    size_t size = modbus_read_size(payload.bits ? MODBUS_READ_COILS : MODBUS_READ_HOLDING, payload.range.count);
    if (payload.offset == 0 || payload.offset + size != message->length) {
        payload.range.count = 0;
    }
    return payload;
}
