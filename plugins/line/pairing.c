/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugins/line/pairing.h"

#include "plugins/line/fields.h"

/* How many requests to other stations may lie between a request and its repeat, for the link between them. */
#define REPEAT_SEARCH 64

typedef enum {
    OPEN,
    ANSWERED,
    ANSWERED_LATE,
    UNANSWERED,
    EXCUSED, /* no reply was due, or the capture cannot tell */
} outcome_t;

/* Filed under the request's id. */
typedef struct {
    gw_station_t *station;
    gw_time_t span; /* to the frame that closed it */
    uint32_t request_packet;
    uint32_t response_packet;
    uint32_t closed_by; /* frame id */
    uint32_t context;
    uint8_t flags;
    uint8_t outcome;
} pair_t;

void
gw_pairing_register(gw_pairing_fields_t *fields, int proto)
{
    const hf_register_info hf[] = {
        { &fields->hf_request_in,
          { "Request in", "request_in", FT_FRAMENUM, BASE_NONE, FRAMENUM_TYPE(FT_FRAMENUM_REQUEST), 0, NULL, HFILL } },
        { &fields->hf_response_in,
          { "Response in", "response_in", FT_FRAMENUM, BASE_NONE, FRAMENUM_TYPE(FT_FRAMENUM_RESPONSE), 0, NULL,
            HFILL } },
        { &fields->hf_response_time,
          { "Response time", "response_time", FT_RELATIVE_TIME, BASE_NONE, NULL, 0,
            "From the packet with the request's last byte to the one with the reply's first", HFILL } },
        { &fields->hf_repeat_of,
          { "Repeat of", "repeat_of", FT_FRAMENUM, BASE_NONE, FRAMENUM_TYPE(FT_FRAMENUM_RETRANS_PREV), 0, NULL,
            HFILL } },
    };
    const ei_register_info ei[] = {
        { &fields->ei_retransmission, { "retransmission", PI_SEQUENCE, PI_WARN, "Repeated request", EXPFILL } },
        { &fields->ei_no_response, { "no_response", PI_SEQUENCE, PI_WARN, "No reply", EXPFILL } },
        { &fields->ei_late_response, { "late_response", PI_SEQUENCE, PI_WARN, "Late reply", EXPFILL } },
    };

    gw_register_fields(proto, hf, G_N_ELEMENTS(hf));
    gw_register_experts(proto, ei, G_N_ELEMENTS(ei));
}

static const char *
station_name(const pair_t *pair)
{
    return pair->station ? pair->station->name : "the device";
}

static double
milliseconds(gw_time_t span)
{
    return (double)span / (double)GW_MILLISECOND;
}

/* The last request before this frame. */
static pair_t *
pair_before(const gw_pairing_t *pairing, const gw_frame_t *frame)
{
    return gw_timeline_in_force(&pairing->pairs, frame->id - 1);
}

static pair_t *
close_open(gw_pairing_t *pairing, const gw_frame_t *frame, outcome_t outcome)
{
    pair_t *pair = gw_timeline_value(&pairing->pairs, pairing->pairs.count - 1);

    pair->outcome = (uint8_t)outcome;
    pair->closed_by = frame->id;
    pair->span = gw_span(pairing->open.end, pairing->open.end ? frame->start : 0);
    pairing->open.waiting = false;
    return pair;
}

/* Bytes that the capture lost may have held the reply, or another request. */
static bool
is_open(gw_pairing_t *pairing, const gw_frame_t *frame)
{
    if (frame->first_pass && pairing->open.waiting && frame->line->resumed_at > pairing->open.id) {
        close_open(pairing, frame, EXCUSED);
    }
    return frame->first_pass && pairing->open.waiting;
}

void
gw_pair_close(gw_pairing_t *pairing, gw_pairing_fields_t *fields, gw_frame_t *frame, proto_tree *tree)
{
    if (is_open(pairing, frame)) {
        close_open(pairing, frame, pairing->open.flags & GW_PAIR_MAY_IGNORE ? EXCUSED : UNANSWERED);
    }
    const pair_t *pair = pair_before(pairing, frame);
    if (!pair || pair->closed_by != frame->id || pair->outcome != UNANSWERED) {
        return;
    }
    const char *within =
        pair->span > 0 ? wmem_strdup_printf(frame->pinfo->pool, " within %.6g ms", milliseconds(pair->span)) : "";
    gw_fault_of(frame, pair->station, proto_tree_get_parent(tree), &fields->ei_no_response,
                "No reply from %s%s to the request in frame %u", station_name(pair), within, pair->request_packet);
    if (!(pair->flags & GW_PAIR_QUIET)) {
        frame->unanswered = pair->station;
    }
}

static void
open_request(gw_pairing_t *pairing, const gw_frame_t *frame, uint32_t context, unsigned flags)
{
    pair_t *pair = gw_timeline_add(&pairing->pairs, frame->id, sizeof *pair);

    *pair = (pair_t){
        .station = frame->station, .request_packet = frame->pinfo->num, .context = context, .flags = (uint8_t)flags
    };
    pairing->open.waiting = !(flags & GW_PAIR_NO_REPLY);
    pairing->open.flags = flags;
    pairing->open.id = frame->id;
    pairing->open.packet = frame->pinfo->num;
    pairing->open.context = context;
    pairing->open.station = frame->station;
    pairing->open.end = frame->end;
    pairing->open.latest_end = frame->latest_end;
}

static void
show_repeat(const gw_pairing_t *pairing, gw_pairing_fields_t *fields, gw_frame_t *frame, proto_tree *tree,
            tvbuff_t *tvb, const pair_t *pair)
{
    uint32_t position = gw_timeline_rank(&pairing->pairs, frame->id);
    proto_item *item = proto_tree_get_parent(tree);

    for (uint32_t back = 1; back <= MIN(position, REPEAT_SEARCH); back++) {
        const pair_t *earlier = gw_timeline_value(&pairing->pairs, position - back);

        if (earlier->station == pair->station) {
            item = proto_tree_add_uint(tree, fields->hf_repeat_of, tvb, 0, 0, earlier->request_packet);
            proto_item_set_generated(item);
            break;
        }
    }
    gw_fault(frame, item, &fields->ei_retransmission, "Request to %s repeated", station_name(pair));
}

bool
gw_pair_request(gw_pairing_t *pairing, gw_pairing_fields_t *fields, gw_frame_t *frame, proto_tree *tree, tvbuff_t *tvb,
                uint32_t context, unsigned flags)
{
    gw_pair_close(pairing, fields, frame, tree);
    if (frame->first_pass) {
        open_request(pairing, frame, context, flags);
    }
    const pair_t *pair = gw_timeline_at(&pairing->pairs, frame->id);
    if (!pair) {
        return false;
    }
    bool repeat = pair->flags & GW_PAIR_REPEAT;
    if (pair->response_packet) {
        proto_item_set_generated(proto_tree_add_uint(tree, fields->hf_response_in, tvb, 0, 0, pair->response_packet));
    }
    if (repeat) {
        show_repeat(pairing, fields, frame, tree, tvb, pair);
    }
    if (!(pair->flags & GW_PAIR_QUIET)) {
        frame->flags |= GW_FRAME_REQUEST | (repeat ? GW_FRAME_REPEAT : 0);
    }
    return repeat;
}

static void
show_reply(gw_pairing_fields_t *fields, gw_frame_t *frame, proto_tree *tree, tvbuff_t *tvb, const pair_t *pair)
{
    proto_item_set_generated(proto_tree_add_uint(tree, fields->hf_request_in, tvb, 0, 0, pair->request_packet));
    if (pair->span == GW_UNKNOWN_SPAN) {
        return;
    }
    nstime_t time = gw_nstime(pair->span);
    proto_item *item = proto_tree_add_time(tree, fields->hf_response_time, tvb, 0, 0, &time);
    proto_item_set_generated(item);
    if (pair->outcome == ANSWERED_LATE) {
        gw_fault(frame, item, &fields->ei_late_response, "Late reply from %s: after %.6g ms, where %u ms are allowed",
                 station_name(pair), milliseconds(pair->span), *fields->timeout);
    }
}

gw_reply_t
gw_pair_reply(gw_pairing_t *pairing, gw_pairing_fields_t *fields, gw_frame_t *frame, proto_tree *tree, tvbuff_t *tvb)
{
    if (is_open(pairing, frame) &&
        (!frame->station || !pairing->open.station || frame->station == pairing->open.station)) {
        bool late = fields->timeout && *fields->timeout > 0 &&
                    gw_silence_before(frame, pairing->open.latest_end) > *fields->timeout * GW_MILLISECOND;

        close_open(pairing, frame, late ? ANSWERED_LATE : ANSWERED)->response_packet = frame->pinfo->num;
    }
    uint32_t position = gw_timeline_rank(&pairing->pairs, frame->id);
    const pair_t *pair = position > 0 ? gw_timeline_value(&pairing->pairs, position - 1) : NULL;
    bool quiet = pair && (pair->flags & GW_PAIR_QUIET);

    frame->flags |= quiet ? 0 : GW_FRAME_REPLY;
    if (!pair || pair->closed_by != frame->id || !pair->response_packet) {
        return (gw_reply_t){ .paired = false };
    }
    frame->station = frame->station ? frame->station : pair->station;
    if (!quiet && pair->span != GW_UNKNOWN_SPAN) {
        frame->flags |= GW_FRAME_TIMED;
        frame->response_time = pair->span;
    }
    show_reply(fields, frame, tree, tvb, pair);
    return (gw_reply_t){ .paired = true,
                         .to_repeat = pair->flags & GW_PAIR_REPEAT,
                         .context = pair->context,
                         .request_packet = pair->request_packet,
                         .request_id = gw_timeline_key(&pairing->pairs, position - 1) };
}

void
gw_pair_damaged(gw_pairing_t *pairing, gw_frame_t *frame)
{
    if (is_open(pairing, frame)) {
        close_open(pairing, frame, EXCUSED);
    }
    const pair_t *pair = pair_before(pairing, frame);
    if (!frame->station && pair && pair->closed_by == frame->id) {
        frame->station = pair->station;
    }
}
