/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "iec103/repeats.h"

#include <string.h>

#include "iec103/wire.h"

typedef struct {
    unsigned control; /* 0 for none */
    size_t length;
    uint8_t asdu[IEC103_MAX_ASDU];
} kept_frame_t;

typedef struct {
    kept_frame_t counted; /* the last request with FCV */
    kept_frame_t answer;  /* the ASDU that answered it */
    unsigned uncounted;   /* the control field of the very last request, if it had no FCV */
    bool repeating;
    bool refused; /* the relay did not take `counted` */
    uint32_t counted_id;
} relay_link_t;

static relay_link_t *
relay_link(const gw_frame_t *frame)
{
    static const char key;

    return frame->station ? gw_station_state(frame->station, &key, sizeof(relay_link_t)) : NULL;
}

static void
note(iec103_line_t *line, const gw_frame_t *frame, unsigned what)
{
    *(uint8_t *)gw_timeline_add(&line->notes, frame->id, sizeof(uint8_t)) |= what;
}

static void
keep(kept_frame_t *kept, const iec103_lpdu_t *lpdu)
{
    kept->control = lpdu->control;
    kept->length = lpdu->asdu_length;
    memcpy(kept->asdu, lpdu->asdu, lpdu->asdu_length);
}

static bool
has_same_asdu(const kept_frame_t *kept, const iec103_lpdu_t *lpdu)
{
    return kept->length == lpdu->asdu_length && memcmp(kept->asdu, lpdu->asdu, kept->length) == 0;
}

bool
iec103_note_request(iec103_line_t *line, const gw_frame_t *frame, const iec103_lpdu_t *lpdu)
{
    relay_link_t *relay = relay_link(frame);
    unsigned function = iec103_function(lpdu->control);

    if (!relay) {
        return false;
    }
    if (!(lpdu->control & IEC103_FCV)) {
        bool repeat = line->pairing.open.waiting && line->pairing.open.station == frame->station &&
                      relay->uncounted == lpdu->control && lpdu->asdu_length == 0;

        if (function == IEC103_RESET_CU || function == IEC103_RESET_FCB) {
            relay->counted.control = 0;
        }
        relay->uncounted = lpdu->control;
        return repeat;
    }

    /* A request that the capture lacks may have changed the FCB. */
    bool same_fcb = relay->counted.control != 0 &&
                    relay->counted_id >= MAX(line->stray_reply, frame->line->resumed_at) &&
                    ((relay->counted.control ^ lpdu->control) & IEC103_FCB) == 0;
    bool repeat = same_fcb && relay->counted.control == lpdu->control && has_same_asdu(&relay->counted, lpdu);

    if (!same_fcb) {
        relay->answer.length = 0;
    } else if (!repeat) {
        note(line, frame, IEC103_FCB_UNCHANGED);
    } else if (!relay->refused) {
        note(line, frame, IEC103_SENT_BEFORE);
    }
    keep(&relay->counted, lpdu);
    relay->uncounted = 0;
    relay->refused = false;
    relay->repeating = same_fcb;
    relay->counted_id = frame->id;
    return repeat;
}

void
iec103_note_refusal(const gw_frame_t *frame)
{
    relay_link(frame)->refused = true;
}

void
iec103_note_reply(iec103_line_t *line, const gw_frame_t *frame, const iec103_lpdu_t *lpdu, bool paired)
{
    relay_link_t *relay = lpdu->asdu_length > 0 ? relay_link(frame) : NULL;

    if (relay && relay->repeating && has_same_asdu(&relay->answer, lpdu)) {
        /* Without a request, this is the second answer of a relay whose first came too late. */
        note(line, frame, IEC103_SENT_BEFORE);
        relay->repeating = paired;
        return;
    }
    if (relay) {
        keep(&relay->answer, lpdu);
    }
    if (!paired) {
        line->stray_reply = frame->id;
    }
}
