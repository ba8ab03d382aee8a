/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "rk512/handshake.h"

static gw_side_t
partner_of(const handshake_t *state, gw_side_t side)
{
    return is_directed(state, side) ? s3964_other_side(side) : side;
}

static void
advance_block(handshake_t *state, const gw_window_t *window, gw_cut_t block)
{
    unsigned kind = block.kind & S3964_KIND_MASK;
    block_progress_t progress = progress_before(state, window->side, block.kind);

    if (kind == S3964_KIND_BLOCK || kind == S3964_KIND_UNFINISHED) {
        for (size_t i = 0; i < block.length; i++) {
            read_byte(&progress, window->bytes[i]);
        }
    }
    state->sides[window->side].progress = progress;
    state->sides[window->side].unfinished = kind == S3964_KIND_UNFINISHED && turns_at(window, block.length);
    state->sides[window->side].bcc_may_follow = kind == S3964_KIND_BLOCK && !state->forced;
    state->sides[window->side].lost = kind == S3964_KIND_TOO_LONG;
    if (!(block.kind & S3964_CONTINUED)) {
        state->sides[window->side].refused = false;
        state->phase = kind == S3964_KIND_TOO_LONG || kind == S3964_KIND_REST ? PHASE_IDLE : PHASE_SENT;
        state->sender = window->side;
        state->conflict = false;
    }
    if (state->forced || kind != S3964_KIND_BLOCK_R) {
        return;
    }
    if (block.verdict == GW_CUT_GOOD) {
        state->variant = S3964_VARIANT_R;
    } else if (s3964_is_control(window->bytes[block.length - 1])) {
        /* That may have been no BCC at all: look again at the next block. */
        state->variant = S3964_VARIANT_UNKNOWN;
    }
}

static void
advance_noise(handshake_t *state, const gw_window_t *window, gw_cut_t noise)
{
    bool block_ended = noise.length >= 2 && window->bytes[noise.length - 2] == S3964_DLE &&
                       window->bytes[noise.length - 1] == S3964_ETX;
    /* The one byte after the end of a lost block is taken for its BCC. */
    bool was_bcc = ends_lost_block(state, window->side);

    state->sides[window->side].lost = !block_ended && !was_bcc;
    state->sides[window->side].progress = (block_progress_t){ .place = block_ended ? AFTER_ETX : IN_DATA };
}

static void
advance_control(handshake_t *state, const gw_window_t *window, unsigned kind)
{
    gw_side_t partner = partner_of(state, window->side);

    state->sides[window->side].lost = false;
    state->sides[window->side].progress = (block_progress_t){ .place = IN_DATA };
    switch (kind) {
    case S3964_KIND_STX:
        state->conflict = state->phase == PHASE_OPENING && may_be_receiver(state, window->side);
        state->phase = PHASE_OPENING;
        state->sender = window->side;
        break;
    case S3964_KIND_GO_AHEAD:
        state->phase = PHASE_GRANTED;
        state->sender = partner;
        state->sides[partner].unfinished = false;
        state->sides[partner].lost = false;
        break;
    case S3964_KIND_ACK:
        if (state->sides[partner].bcc_may_follow) {
            state->variant = S3964_VARIANT_PLAIN;
        }
        state->phase = PHASE_IDLE;
        break;
    case S3964_KIND_LATE_BCC:
        state->variant = S3964_VARIANT_R;
        break;
    case S3964_KIND_STRAY_DLE:
        if (state->phase == PHASE_SENT) {
            state->phase = PHASE_IDLE;
        }
        break;
    default:
        state->sides[partner].refused = true;
        state->phase = PHASE_IDLE;
        break;
    }
}

static void
advance_view_of_line(handshake_t *state, const gw_window_t *window, gw_cut_t settled)
{
    unsigned kind = settled.verdict == GW_CUT_NOISE ? S3964_KIND_REST : settled.kind & S3964_KIND_MASK;
    bool whole_block = (kind == S3964_KIND_BLOCK || kind == S3964_KIND_BLOCK_R) && settled.verdict != GW_CUT_DAMAGED;

    state->granted |= kind == S3964_KIND_GO_AHEAD;
    state->one_wire =
        !state->granted && (whole_block ? is_on_one_wire(state, window->side, settled.kind) : state->one_wire);
    state->adrift =
        !(whole_block && !(settled.kind & S3964_UNOPENED)) && (state->adrift || window->marks[0] & GW_MARK_START);
    state->after_stray_dle = kind == S3964_KIND_STRAY_DLE;
}

void
s3964_advance(void *opaque, const gw_window_t *window, gw_cut_t settled)
{
    handshake_t *state = opaque;

    s3964_note_evidence(&state->evidence, window, settled);
    s3964_note_echo(&state->echo, window, settled, is_directed(state, window->side));
    if (settled.kind == S3964_KIND_ECHO) {
        return;
    }
    advance_view_of_line(state, window, settled);
    /* The block that was due may have gone by in the gap. */
    if (window->marks[0] & GW_MARK_START && (state->phase == PHASE_GRANTED || settled.verdict == GW_CUT_NOISE)) {
        state->phase = PHASE_IDLE;
    }
    state->sides[window->side].spoken = true;
    if (settled.verdict != GW_CUT_NOISE && (settled.kind & S3964_KIND_MASK) >= S3964_KIND_BLOCK) {
        advance_block(state, window, settled);
        return;
    }
    if (settled.verdict == GW_CUT_NOISE) {
        advance_noise(state, window, settled);
    } else {
        advance_control(state, window, settled.kind);
    }
    state->sides[window->side].unfinished = false;
    state->sides[window->side].bcc_may_follow = false;
}
