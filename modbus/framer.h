/* Finds Modbus RTU frames by their expected length and CRC together. Plain C.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef MODBUS_FRAMER_H
#define MODBUS_FRAMER_H

#include "modbus/dialogue.h"

/* The kind of a good frame. */
enum {
    MODBUS_KIND_ROLE = 0x07, /* a modbus_role_t, as far as it can be told without a clock */
    MODBUS_KIND_FITS_REQUEST = 0x08,
    MODBUS_KIND_FITS_REPLY = 0x10,
    MODBUS_KIND_AFTER_LOSS = 0x20, /* enough was unreadable since the last request to have hidden another */
};

extern const gw_framer_t modbus_rtu_framer;

uint16_t modbus_rtu_crc(const uint8_t *bytes, size_t length);

static inline modbus_rtu_frame_t
modbus_rtu_frame(const uint8_t *bytes, size_t length, gw_side_t side, unsigned kind)
{
    return (modbus_rtu_frame_t){ bytes, length, side, kind & MODBUS_KIND_FITS_REQUEST, kind & MODBUS_KIND_FITS_REPLY };
}

#endif
