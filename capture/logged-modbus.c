/*     transaction (2)  protocol (2)  length (2)  unit  PDU          Modbus/TCP
 *                                               address  PDU  CRC     Modbus RTU
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "capture/logged-modbus.h"

#include <string.h>

#include "modbus/framer.h"

enum {
    AT_PROTOCOL = 2,
    AT_LENGTH = 4,
    AT_UNIT = 6,
    AT_PDU = 7,
};

static unsigned
fits(const uint8_t *pdu, size_t length)
{
    modbus_shape_t request = modbus_request_shape(pdu, length);
    modbus_shape_t reply = modbus_reply_shape(pdu, length);
    unsigned exact = (request.length == length ? FITS_REQUEST : 0) | (reply.length == length ? FITS_REPLY : 0);
    unsigned plausible = exact & ((request.plausible ? FITS_REQUEST : 0) | (reply.plausible ? FITS_REPLY : 0));

    return plausible ? plausible : exact;
}

static gw_cut_t
cut_tcp(const void *state, const gw_window_t *window)
{
    const uint8_t *bytes = window->bytes;

    (void)state;
    if (window->length <= AT_PDU) {
        return gw_cut_more();
    }
    size_t length = AT_UNIT + modbus_word(bytes + AT_LENGTH);
    if (modbus_word(bytes + AT_PROTOCOL) != 0 || length <= AT_PDU || length > AT_PDU + MODBUS_MAX_PDU ||
        bytes[AT_PDU] == 0) {
        return gw_cut_noise();
    }
    if (window->length < length) {
        return gw_cut_more();
    }
    unsigned kind = fits(bytes + AT_PDU, length - AT_PDU);
    if (kind) {
        return gw_cut(GW_CUT_GOOD, length, kind);
    }
    /* Nothing confirms the length of a vendor's function. */
    return window->in_step && modbus_is_open_ended(bytes + AT_PDU, length - AT_PDU)
               ? gw_cut(GW_CUT_UNCHECKED, length, FITS_REQUEST | FITS_REPLY)
               : gw_cut_noise();
}

static const gw_framer_t tcp_framer = { .max_frame = AT_PDU + MODBUS_MAX_PDU, .cut = cut_tcp };

const gw_protocol_t modbus_tcp_protocol = { .name = "mbtcp", .title = "Modbus/TCP", .framer = &tcp_framer };

static bool
has_right_crc(const uint8_t *bytes, size_t length)
{
    return length >= 2 + MODBUS_CRC_SIZE && modbus_rtu_crc(bytes, length) == 0;
}

bool
modbus_lacks_crc(const chunk_t *chunk)
{
    return chunk->length > 2 && fits(chunk->bytes + 1, chunk->length - 1) &&
           !has_right_crc(chunk->bytes, chunk->length);
}

bool
modbus_complete(chunk_t *chunk, uint8_t buffer[MODBUS_COMPLETED_MAX])
{
    const uint8_t *pdu = chunk->bytes + 1;
    size_t length = chunk->length;

    if (length < 2 || length > 1 + MODBUS_MAX_PDU ||
        !(fits(pdu, length - 1) || (modbus_is_open_ended(pdu, length - 1) && !has_right_crc(chunk->bytes, length)))) {
        return false;
    }
    /* Some programs log the CRC of what they receive, but not of what they send. */
    if (has_right_crc(chunk->bytes, length) && fits(pdu, length - 1 - MODBUS_CRC_SIZE)) {
        return false;
    }
    unsigned crc = modbus_rtu_crc(chunk->bytes, length);
    memcpy(buffer, chunk->bytes, length);
    buffer[length] = (uint8_t)crc;
    buffer[length + 1] = (uint8_t)(crc >> 8);
    chunk->bytes = buffer;
    chunk->length += MODBUS_CRC_SIZE;
    chunk->unchecked = true;
    return true;
}

bool
modbus_answers_itself(const uint8_t *bytes, size_t length)
{
    unsigned both = FITS_REQUEST | FITS_REPLY;

    if (has_right_crc(bytes, length)) {
        return bytes[1] == MODBUS_DIAGNOSTICS || fits(bytes + 1, length - 1 - MODBUS_CRC_SIZE) == both;
    }
    return (length > 1 && fits(bytes + 1, length - 1) == both) ||
           (length > AT_PDU && modbus_word(bytes + AT_LENGTH) == length - AT_UNIT &&
            fits(bytes + AT_PDU, length - AT_PDU) == both);
}
