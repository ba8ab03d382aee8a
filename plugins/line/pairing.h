/* Requests and their replies, for any layer that has one request open at a time.
 *
 * Call gw_pair_request() or gw_pair_reply() once for a frame, on every pass: the first pass decides and the others
 * recall. A missing reply is reported on the next request, where one pass can know it too.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef GW_PAIRING_H
#define GW_PAIRING_H

#include "plugins/line/line.h"
#include "plugins/line/timeline.h"

/* P.request_in, P.response_in, P.response_time, P.repeat_of, P.unanswered_in, P.waited, and the expert items
 * P.retransmission, P.no_response and P.late_response. */
typedef struct {
    int hf_request_in;
    int hf_response_in;
    int hf_response_time;
    int hf_repeat_of;
    int hf_unanswered_in;
    int hf_waited;
    expert_field ei_retransmission;
    expert_field ei_no_response;
    expert_field ei_late_response;
    /* Optional: a preference in milliseconds; a reply that is provably slower is late. 0 turns that off. */
    const unsigned *timeout;
    bool anonymous_replies; /* a reply does not say what it answers, so a gap in the rhythm must unpair it */
    bool one_master;        /* so requests from both sides are a fault */
} gw_pairing_fields_t;

/* A link protocol has these already, in gw_link_t. */
void gw_pairing_register(gw_pairing_fields_t *fields, int proto);

/* One channel's pairing; keep it, zeroed at first, in the channel's state. Only the first pass may read `open`. */
typedef struct gw_pairing {
    gw_timeline_t pairs;
    uint32_t second_master_at; /* frame id */
    struct gw_rhythm *rhythm;
    struct gw_pairing *next; /* of those with a request */
    gw_line_t *line;
    const gw_channel_t *channel;
    bool asks[GW_SIDES];
    struct {
        const gw_station_t *station;
        gw_time_t end; /* 0 if the last reply had a request */
    } stray;
    struct {
        bool waiting;
        unsigned flags;
        uint32_t id;
        uint32_t packet;
        uint32_t context;
        gw_station_t *station;
        gw_time_t end;
        gw_time_t latest_end;
    } open;
} gw_pairing_t;

enum {
    GW_PAIR_REPEAT = 1 << 0,      /* repeats an earlier request; only the first pass need work this out */
    GW_PAIR_NO_REPLY = 1 << 1,    /* a broadcast: nothing may answer */
    GW_PAIR_MAY_IGNORE = 1 << 2,  /* no reply is no fault */
    GW_PAIR_QUIET = 1 << 3,       /* link the frames, but leave frame->flags to another layer */
    GW_PAIR_AFTER_REPLY = 1 << 4, /* it proves that the station answered its last request */
    GW_PAIR_NUMBERED = 1 << 5,    /* its reply will name it, however late */
};

/* A request to frame->station. `context` is what the reply will need in order to be decoded. Adds the fields and
 * expert items, and sets frame->flags. Returns whether the request is a repeat. */
bool gw_pair_request(gw_pairing_t *pairing, gw_pairing_fields_t *fields, gw_frame_t *frame, proto_tree *tree,
                     tvbuff_t *tvb, uint32_t context, unsigned flags);

typedef struct {
    bool paired;
    bool to_repeat; /* the request was a repeat */
    uint32_t context;
    uint32_t request_id;
    uint32_t request_packet;
} gw_reply_t;

/* A reply from frame->station. It pairs with the open request if that went to the same station, or to none in
 * particular. If frame->station is NULL, as for E5, it pairs with any, and frame->station is set. */
gw_reply_t gw_pair_reply(gw_pairing_t *pairing, gw_pairing_fields_t *fields, gw_frame_t *frame, proto_tree *tree,
                         tvbuff_t *tvb);

/* A damaged frame may have been the reply, so the open request will not be reported as unanswered. It may also
 * have been another request, so no later reply pairs with the open one. Gives the frame that request's station, the
 * only one it can be charged to, if the frame has none. */
void gw_pair_damaged(gw_pairing_t *pairing, gw_frame_t *frame);

/* Reports the open request as unanswered now, for a frame that shows this but is no request: a token, a giving-up. */
void gw_pair_close(gw_pairing_t *pairing, gw_pairing_fields_t *fields, gw_frame_t *frame, proto_tree *tree);

#endif
