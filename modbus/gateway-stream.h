/* Cuts the ordered bytes of a Modbus/TCP connection into ADUs, alike on every pass.
 *
 *     transaction (2)  protocol (2)  length (2)  unit  PDU
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef MODBUS_GATEWAY_STREAM_H
#define MODBUS_GATEWAY_STREAM_H

#include "plugins/line/frame.h"
#include "plugins/line/timeline.h"

enum {
    MBAP_PROTOCOL = 2,
    MBAP_LENGTH = 4,
    MBAP_UNIT = 6,
    MBAP_SIZE = 7,
};

/* Where the two directions stand between packets. It is kept in a timeline, which compares bytes. */
typedef struct {
    const uint8_t *rest[2]; /* the start of an ADU */
    uint16_t rest_length[2];
    uint16_t out_of_step[2]; /* these bytes follow a loss, or bytes that were no ADU */
} modbus_stream_t;

/* The stream as it was before this packet. Hand it back once the packet's bytes have been fed. */
modbus_stream_t modbus_stream_resume(const gw_timeline_t *history, const packet_info *pinfo);
void modbus_stream_suspend(gw_timeline_t *history, const packet_info *pinfo, const modbus_stream_t *stream);

/* `tvb` is a whole ADU whose PDU has the length that its function implies; or else the first bytes that are none. */
typedef void modbus_adu_func(void *user, tvbuff_t *tvb, bool is_adu);

/* Side A sends the requests. */
void modbus_stream_feed(modbus_stream_t *stream, gw_side_t side, tvbuff_t *tvb, packet_info *pinfo,
                        modbus_adu_func *take, void *user);

/* Bytes of this side are missing here. */
void modbus_stream_break(modbus_stream_t *stream, gw_side_t side);

#endif
