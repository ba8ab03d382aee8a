/* How far the handshake has come: the state of the 3964 framer, for framer.c and handshake.c alone. Plain C.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef S3964_HANDSHAKE_H
#define S3964_HANDSHAKE_H

#include "rk512/echo.h"
#include "rk512/evidence.h"
#include "rk512/kinds.h"

typedef enum {
    PHASE_IDLE,
    PHASE_OPENING, /* after STX */
    PHASE_GRANTED, /* after the go-ahead */
    PHASE_SENT,    /* after a block, whole or not */
} phase_t;

/* How far a block has been read. */
typedef struct {
    enum {
        IN_DATA,
        AFTER_DLE,
        AFTER_ETX,
    } place;
    uint8_t bcc;
    bool bad_escape;
    size_t length;
} block_progress_t;

typedef struct {
    s3964_variant_t variant;
    bool forced;
    phase_t phase;
    gw_side_t sender;
    bool conflict;
    bool adrift; /* no block has had its go-ahead since the capture started or resumed */
    bool after_stray_dle;
    bool granted;  /* a go-ahead has been seen */
    bool one_wire; /* none has, and the characters fit a capture of one partner alone */
    s3964_evidence_t evidence;
    s3964_echo_t echo;

    struct {
        bool spoken;
        bool lost; /* in the middle of a block whose start is missing */
        bool bcc_may_follow;
        bool unfinished; /* the other side spoke during this side's block */
        bool refused;    /* and it said NAK */
        block_progress_t progress;
    } sides[GW_SIDES];
} handshake_t;

static inline void
read_byte(block_progress_t *progress, uint8_t byte)
{
    progress->bcc ^= byte;
    progress->length++;
    if (progress->place == IN_DATA) {
        progress->place = byte == S3964_DLE ? AFTER_DLE : IN_DATA;
    } else if (byte == S3964_ETX) {
        progress->place = AFTER_ETX;
    } else {
        progress->bad_escape |= byte != S3964_DLE;
        progress->place = IN_DATA;
    }
}

static inline bool
turns_at(const gw_window_t *window, size_t position)
{
    return window->marks[position] & GW_MARK_TURN;
}

/* A device server that only listens delivers both partners' bytes on one side, so a side says who speaks only once
 * both have spoken. */
static inline bool
is_directed(const handshake_t *state, gw_side_t side)
{
    return side != GW_SIDE_UNKNOWN && state->sides[s3964_other_side(side)].spoken;
}

static inline bool
may_be_sender(const handshake_t *state, gw_side_t side)
{
    return !is_directed(state, side) || state->sender == GW_SIDE_UNKNOWN || side == state->sender;
}

static inline bool
may_be_receiver(const handshake_t *state, gw_side_t side)
{
    return !is_directed(state, side) || side != state->sender;
}

static inline block_progress_t
progress_before(const handshake_t *state, gw_side_t side, unsigned flags)
{
    return flags & S3964_CONTINUED ? state->sides[side].progress : (block_progress_t){ .place = IN_DATA };
}

/* Whether this side's last bytes were the DLE ETX of a block whose start is missing. */
static inline bool
ends_lost_block(const handshake_t *state, gw_side_t side)
{
    const block_progress_t *progress = &state->sides[side].progress;

    return progress->place == AFTER_ETX && progress->length == 0 && state->phase == PHASE_IDLE;
}

/* On one wire, a block is followed by the next STX, or by two DLEs: a go-ahead and an acknowledgement. */
static inline bool
is_on_one_wire(const handshake_t *state, gw_side_t side, unsigned flags)
{
    return !is_directed(state, side) &&
           (state->one_wire || (flags & S3964_UNOPENED && !state->granted && state->phase == PHASE_OPENING));
}

/* The framer's `advance`. */
void s3964_advance(void *opaque, const gw_window_t *window, gw_cut_t settled);

#endif
