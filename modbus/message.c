/* SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "modbus/message.h"

#include "modbus/bus.h"
#include "plugins/site/device.h"
#include "plugins/line/findings.h"

modbus_payload_t
modbus_payload(const modbus_message_t *message)
{
    const uint8_t *pdu = message->pdu;
    modbus_payload_t payload = { .range = message->range };

    if (message->is_reply) {
        payload.offset = modbus_is_read(pdu[0]) && message->has_range ? 2 : 0;
        payload.bits = pdu[0] <= MODBUS_READ_DISCRETE;
    } else if (pdu[0] == MODBUS_WRITE_REGISTER) {
        payload.offset = 3;
    } else if (pdu[0] == MODBUS_WRITE_REGISTERS || pdu[0] == MODBUS_WRITE_COILS) {
        payload.offset = 6;
        payload.bits = pdu[0] == MODBUS_WRITE_COILS;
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

bool
modbus_dissect_registers(const modbus_message_t *message, gw_frame_t *frame, proto_tree *tree)
{
    modbus_payload_t payload = modbus_payload(message);

    if (payload.range.count == 0 || payload.bits || frame->station == NULL) {
        return false;
    }
    gw_data_t data = {
        .bus = &modbus_bus,
        .address = message->address,
        .block = message->pdu[0] == MODBUS_READ_INPUT ? MODBUS_BLOCK_INPUT : MODBUS_BLOCK_HOLDING,
        .start = 2U * payload.range.first,
        .service = message->pdu[0],
        .written = !message->is_reply,
        .repeated = message->is_repeat,
    };
    return gw_devices_dissect(tvb_new_subset_remaining(message->tvb, (int)payload.offset), frame, tree, &data);
}

static bool
is_write(unsigned function)
{
    switch (function) {
    case MODBUS_WRITE_COIL:
    case MODBUS_WRITE_REGISTER:
    case MODBUS_WRITE_COILS:
    case MODBUS_WRITE_REGISTERS:
    case MODBUS_WRITE_FILE:
    case MODBUS_MASK_WRITE:
    case MODBUS_READ_WRITE:
        return true;
    default:
        return false;
    }
}

void
modbus_report(const modbus_message_t *message, gw_frame_t *frame)
{
    unsigned function = message->pdu[0];

    if (function & MODBUS_EXCEPTION) {
        frame->flags |= GW_FRAME_NEGATIVE;
    }
    if (message->is_reply || message->is_repeat) {
        return;
    }
    if (modbus_is_read(function)) {
        /* A read asks for at most 2000 of anything, which leaves 5 bits for the function. */
        frame->cycle = function << 27 | (message->range.count & 0x7FFU) << 16 | message->range.first;
    }
    if (is_write(function) && !(frame->flags & GW_FRAME_COMMAND)) {
        wmem_allocator_t *pool = frame->pinfo->pool;
        bool wanted = gw_tap_wanted();

        gw_report_command(frame, "%s%s", wanted ? modbus_describe(pool, message) : "",
                          wanted ? modbus_describe_values(pool, message) : "");
    }
}
