/* SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "modbus/gateway-stream.h"

#include "modbus/pdu.h"

static const modbus_stream_t between_adus;

modbus_stream_t
modbus_stream_resume(const gw_timeline_t *history, const packet_info *pinfo)
{
    const modbus_stream_t *stream = gw_timeline_in_force(history, pinfo->num - 1);

    return stream != NULL ? *stream : between_adus;
}

void
modbus_stream_suspend(gw_timeline_t *history, const packet_info *pinfo, const modbus_stream_t *stream)
{
    if (!PINFO_FD_VISITED(pinfo) && (history->count > 0 || memcmp(stream, &between_adus, sizeof *stream) != 0)) {
        gw_timeline_set(history, pinfo->num, stream, sizeof *stream);
    }
}

void
modbus_stream_break(modbus_stream_t *stream, gw_side_t side)
{
    stream->rest[side] = NULL;
    stream->rest_length[side] = 0;
    stream->out_of_step[side] = true;
}

/* As far as the bytes go. */
static bool
starts_header(const uint8_t *bytes, size_t available)
{
    unsigned length = available >= MBAP_UNIT ? modbus_word(bytes + MBAP_LENGTH) : 2;

    return (available < MBAP_LENGTH || modbus_word(bytes + MBAP_PROTOCOL) == 0) && length >= 2 &&
           length <= 1 + MODBUS_MAX_PDU;
}

/* The length of the ADU that starts here, which may be more than is available, or 0. Register data often looks like a
 * header, so out of step only a standard function with sound counts will do. */
static size_t
adu_length(const uint8_t *bytes, size_t available, gw_side_t side, bool in_step)
{
    if (!starts_header(bytes, available)) {
        return 0;
    }
    if (available <= MBAP_SIZE) {
        return MBAP_SIZE + 1;
    }
    const uint8_t *pdu = bytes + MBAP_SIZE;
    size_t declared = modbus_word(bytes + MBAP_LENGTH) - 1;
    size_t at_hand = MIN(available - MBAP_SIZE, declared);
    modbus_shape_t shape = side == GW_SIDE_A ? modbus_request_shape(pdu, at_hand) : modbus_reply_shape(pdu, at_hand);
    bool fits = shape.length == declared || (shape.length > at_hand && shape.length < declared);

    if (in_step ? fits || modbus_is_open_ended(pdu, at_hand) : fits && shape.plausible) {
        return MBAP_SIZE + declared;
    }
    return 0;
}

static tvbuff_t *
join(const modbus_stream_t *stream, gw_side_t side, tvbuff_t *tvb, packet_info *pinfo)
{
    unsigned held = stream->rest_length[side];
    unsigned length = held + tvb_captured_length(tvb);
    uint8_t *bytes = wmem_alloc(pinfo->pool, length);

    memcpy(bytes, stream->rest[side], held);
    tvb_memcpy(tvb, bytes + held, 0, length - held);

    tvbuff_t *joined = tvb_new_child_real_data(tvb, bytes, length, (int)length);
    add_new_data_source(pinfo, joined, "Modbus/TCP in order");
    return joined;
}

void
modbus_stream_feed(modbus_stream_t *stream, gw_side_t side, tvbuff_t *tvb, packet_info *pinfo, modbus_adu_func *take,
                   void *user)
{
    if (tvb_captured_length(tvb) == 0) {
        return;
    }
    tvb = stream->rest_length[side] > 0 ? join(stream, side, tvb, pinfo) : tvb;

    size_t end = tvb_captured_length(tvb);
    const uint8_t *bytes = tvb_get_ptr(tvb, 0, (int)end);
    size_t at = 0;

    while (at < end) {
        size_t length = adu_length(bytes + at, end - at, side, !stream->out_of_step[side]);

        if (length > end - at) {
            break;
        }
        if (length > 0 || !stream->out_of_step[side]) {
            take(user, tvb_new_subset_length(tvb, (int)at, (int)MAX(length, 1)), length > 0);
        }
        stream->out_of_step[side] = length == 0;
        at += MAX(length, 1);
    }
    stream->rest_length[side] = (uint16_t)(end - at);
    stream->rest[side] =
        at < end ? wmem_memdup(PINFO_FD_VISITED(pinfo) ? pinfo->pool : wmem_file_scope(), bytes + at, end - at) : NULL;
}
