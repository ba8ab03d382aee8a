/* Cuts a 3964 or 3964R line into control characters and blocks. Plain C.
 *
 * Inside a block 02 and 15 are data, and a BCC can have any value, so what a byte means depends on how far the
 * handshake has come. The framer follows it, with the help of the direction where the capture has one.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "rk512/framer.h"

#include "plugins/line/protocols.h"
#include "rk512/echo.h"
#include "rk512/evidence.h"

int s3964_forced_variant;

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
} progress_t;

typedef struct {
    s3964_variant_t variant;
    bool forced;
    phase_t phase;
    gw_side_t sender;
    bool conflict;
    s3964_evidence_t evidence;
    s3964_echo_t echo;

    struct {
        bool spoken;
        bool lost; /* in the middle of a block whose start is missing */
        bool bcc_may_follow;
        bool unfinished; /* the other side spoke during this side's block */
        bool refused;    /* and it said NAK */
        progress_t progress;
    } sides[GW_SIDES];
} state_t;

/* How many bytes after a block are looked at to tell a BCC from what else may follow. */
#define LOOKAHEAD 8

typedef enum {
    NO,
    YES,
    NOT_YET_KNOWN,
} answer_t;

static void
read_byte(progress_t *progress, uint8_t byte)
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

static bool
turns_at(const gw_window_t *window, size_t position)
{
    return window->marks[position] & GW_MARK_TURN;
}

/* A device server that only listens delivers both partners' bytes on one side, so a side says who speaks only once
 * both have spoken. */
static bool
is_directed(const state_t *state, gw_side_t side)
{
    return side != GW_SIDE_UNKNOWN && state->sides[s3964_other_side(side)].spoken;
}

static gw_side_t
partner_of(const state_t *state, gw_side_t side)
{
    return is_directed(state, side) ? s3964_other_side(side) : side;
}

static bool
may_be_sender(const state_t *state, gw_side_t side)
{
    return !is_directed(state, side) || state->sender == GW_SIDE_UNKNOWN || side == state->sender;
}

static bool
may_be_receiver(const state_t *state, gw_side_t side)
{
    return !is_directed(state, side) || side != state->sender;
}

/* Whether the window starts like an RK512 command: the only block that can be told from noise without its STX. */
static answer_t
starts_command(const gw_window_t *window)
{
    for (size_t i = 0; i < 4; i++) {
        if (i > 0 && turns_at(window, i)) {
            return NO;
        }
        if (i == window->length) {
            return NOT_YET_KNOWN;
        }
        uint8_t byte = window->bytes[i];
        if (i < 2 ? byte != 0 : byte < 'A' || byte > 'Z') {
            return NO;
        }
    }
    return YES;
}

static gw_cut_t
cut_control(const state_t *state, const gw_window_t *window)
{
    unsigned kind = S3964_KIND_STRAY_DLE;
    bool answers = may_be_receiver(state, window->side);

    if (window->bytes[0] == S3964_STX) {
        kind = S3964_KIND_STX;
    } else if (window->bytes[0] == S3964_NAK) {
        kind = S3964_KIND_NAK;
    } else if (state->phase == PHASE_OPENING && (answers || state->conflict)) {
        kind = S3964_KIND_GO_AHEAD;
    } else if (state->phase == PHASE_SENT && answers) {
        kind = S3964_KIND_ACK;
    }
    return gw_cut(GW_CUT_UNCHECKED, 1, kind);
}

/* A block that stops at `end`, less the NAKs before that: they belong to the handshake that follows. */
static gw_cut_t
cut_broken_off(const state_t *state, const gw_window_t *window, size_t end, unsigned flags)
{
    while (end > 0 && window->bytes[end - 1] == S3964_NAK) {
        end--;
    }
    return end == 0 ? cut_control(state, window) : gw_cut(GW_CUT_UNCHECKED, end, S3964_KIND_UNFINISHED | flags);
}

/* Whether the block that ends at `end` starts over there, as its echo does in a capture without a direction. */
static answer_t
starts_over(const gw_window_t *window, size_t end)
{
    for (size_t i = 0; i < end && i < LOOKAHEAD; i++) {
        if (end + i == window->length) {
            return NOT_YET_KNOWN;
        }
        if (window->bytes[end + i] != window->bytes[i]) {
            return NO;
        }
    }
    return end > 0 ? YES : NO;
}

/* Whether the byte after DLE ETX, at `end`, is a BCC, on a line that has not shown its variant yet. */
static answer_t
bcc_follows(const state_t *state, const gw_window_t *window, size_t end, uint8_t bcc)
{
    uint8_t next = window->bytes[end];

    if (!s3964_is_control(next)) {
        answer_t echoed = is_directed(state, window->side) ? NO : starts_over(window, end);

        return echoed == NOT_YET_KNOWN ? NOT_YET_KNOWN : echoed == YES ? NO : YES;
    }
    if (is_directed(state, window->side)) {
        /* A sender that has no answer goes on with STX or NAK. */
        return next == bcc || next == S3964_DLE ? YES : NO;
    }
    if (next != bcc) {
        return NO;
    }
    /* It is a BCC or an answer. A BCC is answered in its turn, whereas an answer is followed by STX. */
    if (end + 1 == window->length) {
        return NOT_YET_KNOWN;
    }
    return window->bytes[end + 1] == S3964_DLE || window->bytes[end + 1] == S3964_NAK ? YES : NO;
}

/* A block whose DLE ETX ends at `end`. */
static gw_cut_t
cut_ended(const state_t *state, const gw_window_t *window, size_t end, const progress_t *progress, unsigned flags)
{
    answer_t has_bcc = state->variant == S3964_VARIANT_R ? YES : NO;

    flags |= progress->bad_escape ? S3964_BAD_ESCAPE : 0;
    if (state->variant != S3964_VARIANT_PLAIN) {
        if (end > 0 && turns_at(window, end)) {
            if (has_bcc == YES) {
                return gw_cut(GW_CUT_UNCHECKED, end, S3964_KIND_UNFINISHED | flags);
            }
        } else if (end == window->length) {
            return gw_cut_more();
        } else if (has_bcc == NO) {
            has_bcc = bcc_follows(state, window, end, progress->bcc);
        }
    }
    if (has_bcc == NOT_YET_KNOWN) {
        return gw_cut_more();
    }
    if (has_bcc == NO) {
        return gw_cut(progress->bad_escape ? GW_CUT_DAMAGED : GW_CUT_UNCHECKED, end, S3964_KIND_BLOCK | flags);
    }
    bool good = !progress->bad_escape && window->bytes[end] == progress->bcc;
    return gw_cut(good ? GW_CUT_GOOD : GW_CUT_DAMAGED, end + 1, S3964_KIND_BLOCK_R | flags);
}

static progress_t
progress_before(const state_t *state, gw_side_t side, unsigned flags)
{
    return flags & S3964_CONTINUED ? state->sides[side].progress : (progress_t){ .place = IN_DATA };
}

static gw_cut_t
cut_block(const state_t *state, const gw_window_t *window, unsigned flags)
{
    const uint8_t *bytes = window->bytes;
    progress_t progress = progress_before(state, window->side, flags);
    size_t i = 0;

    for (; progress.place != AFTER_ETX; i++) {
        if (i > 0 && window->marks[i] & (GW_MARK_TURN | GW_MARK_START)) {
            /* An 02 that draws an answer is the STX of a sender that has started over. */
            bool reopened = turns_at(window, i) && bytes[i - 1] == S3964_STX;
            return cut_broken_off(state, window, reopened ? i - 1 : i, flags);
        }
        if (i == window->length) {
            return gw_cut_more();
        }
        if (progress.length + 1 >= S3964_MAX_BLOCK) {
            return gw_cut(GW_CUT_DAMAGED, i > 0 ? i : 1, S3964_KIND_TOO_LONG | flags);
        }
        /* Without a direction, a new start shows as STX, DLE and a byte that may not follow DLE in a block. */
        if (progress.place == AFTER_DLE && i >= 2 && bytes[i - 2] == S3964_STX && bytes[i] != S3964_DLE &&
            bytes[i] != S3964_ETX && !is_directed(state, window->side)) {
            return cut_broken_off(state, window, i - 2, flags);
        }
        read_byte(&progress, bytes[i]);
    }
    return cut_ended(state, window, i, &progress, flags);
}

/* The other side spoke during this side's block. Bytes that were already on their way may still finish it. */
static answer_t
continues_block(const state_t *state, const gw_window_t *window)
{
    const progress_t *progress = &state->sides[window->side].progress;
    uint8_t first = window->bytes[0];

    if (!s3964_is_control(first)) {
        return YES;
    }
    if (progress->place == AFTER_ETX) {
        return first == progress->bcc ? YES : NO;
    }
    if (first != S3964_DLE) {
        return state->sides[window->side].refused ? NO : YES;
    }
    if (turns_at(window, 1)) {
        return NO;
    }
    return window->length > 1 ? YES : NOT_YET_KNOWN;
}

/* Whether the STX or NAK that starts the window belongs to a handshake, although data comes before it. */
static answer_t
starts_handshake(const gw_window_t *window)
{
    enum {
        CONVINCING_RUN = 4
    };
    const uint8_t *bytes = window->bytes;

    for (size_t i = 1; i < CONVINCING_RUN; i++) {
        if (turns_at(window, i)) {
            return YES;
        }
        if (i == window->length) {
            return NOT_YET_KNOWN;
        }
        if (bytes[i] == S3964_DLE && bytes[i - 1] == S3964_STX) {
            if (i + 1 == window->length) {
                return NOT_YET_KNOWN;
            }
            return bytes[i + 1] != S3964_DLE && bytes[i + 1] != S3964_ETX ? YES : NO;
        }
        if (bytes[i] != S3964_STX && bytes[i] != S3964_NAK) {
            return NO;
        }
    }
    return YES;
}

/* Skips what is left of a block whose start is missing. */
static gw_cut_t
cut_lost(const state_t *state, const gw_window_t *window)
{
    if (window->bytes[0] != S3964_DLE) {
        answer_t handshake = starts_handshake(window);
        if (handshake == NOT_YET_KNOWN) {
            return gw_cut_more();
        }
        return handshake == YES ? cut_control(state, window) : gw_cut_noise();
    }
    if (turns_at(window, 1)) {
        return cut_control(state, window);
    }
    if (window->length == 1) {
        return gw_cut_more();
    }
    bool escape = window->bytes[1] == S3964_DLE || window->bytes[1] == S3964_ETX;
    return escape ? gw_cut(GW_CUT_NOISE, 2, 0) : cut_control(state, window);
}

/* The first bytes after some that the capture lacks. They may be anything, and so are nobody's fault. */
static gw_cut_t
cut_after_gap(const state_t *state, const gw_window_t *window)
{
    if (s3964_is_control(window->bytes[0])) {
        return state->sides[window->side].spoken ? cut_lost(state, window) : cut_control(state, window);
    }
    answer_t command = starts_command(window);
    if (command != NO) {
        return command == YES ? cut_block(state, window, S3964_UNOPENED) : gw_cut_more();
    }
    /* A partner's first word of the capture may well be a wrong answer. */
    bool answer_due = state->phase == PHASE_OPENING || state->phase == PHASE_SENT;
    return answer_due && !state->sides[window->side].spoken ? gw_cut(GW_CUT_UNCHECKED, 1, S3964_KIND_WRONG_ANSWER)
                                                            : gw_cut_noise();
}

/* Whether this side's last bytes were the DLE ETX of a block whose start is missing. */
static bool
ends_lost_block(const state_t *state, gw_side_t side)
{
    const progress_t *progress = &state->sides[side].progress;

    return progress->place == AFTER_ETX && progress->length == 0 && state->phase == PHASE_IDLE;
}

static gw_cut_t
cut_outside_block(const state_t *state, const gw_window_t *window)
{
    uint8_t first = window->bytes[0];
    bool lost = state->sides[window->side].lost && !turns_at(window, 0);

    if (state->variant == S3964_VARIANT_R && ends_lost_block(state, window->side) && !turns_at(window, 0)) {
        return gw_cut_noise();
    }
    if (s3964_is_control(first)) {
        return lost ? cut_lost(state, window) : cut_control(state, window);
    }
    if (state->sides[window->side].bcc_may_follow && first == state->sides[window->side].progress.bcc) {
        return gw_cut(GW_CUT_GOOD, 1, S3964_KIND_LATE_BCC);
    }
    if (state->phase == PHASE_OPENING && may_be_sender(state, window->side)) {
        return cut_block(state, window, S3964_UNOPENED);
    }
    if (lost && state->phase == PHASE_IDLE) {
        return gw_cut_noise_until(window, s3964_is_control);
    }
    answer_t command = lost ? NO : starts_command(window);
    if (command != NO) {
        return command == YES ? cut_block(state, window, S3964_UNOPENED) : gw_cut_more();
    }
    if ((state->phase == PHASE_OPENING || state->phase == PHASE_SENT) && may_be_receiver(state, window->side)) {
        return gw_cut(GW_CUT_UNCHECKED, 1, S3964_KIND_WRONG_ANSWER);
    }
    return gw_cut_noise();
}

static gw_cut_t
cut(const void *opaque, const gw_window_t *window)
{
    const state_t *state = opaque;
    gw_cut_t echo = s3964_cut_echo(&state->echo, window, is_directed(state, window->side));

    if (echo.verdict != GW_CUT_NOISE) {
        return echo;
    }
    if (window->marks[0] & GW_MARK_START) {
        return cut_after_gap(state, window);
    }
    if (state->sides[window->side].unfinished) {
        answer_t continues = continues_block(state, window);
        if (continues != NO) {
            return continues == YES ? cut_block(state, window, S3964_CONTINUED) : gw_cut_more();
        }
    }
    if (state->phase != PHASE_GRANTED || !may_be_sender(state, window->side)) {
        return cut_outside_block(state, window);
    }
    /* Some stacks settle a conflict with NAK STX, although they have the go-ahead already. */
    if (state->conflict && window->bytes[0] == S3964_NAK) {
        return cut_control(state, window);
    }
    return cut_block(state, window, 0);
}

static void
advance_block(state_t *state, const gw_window_t *window, gw_cut_t block)
{
    unsigned kind = block.kind & S3964_KIND_MASK;
    progress_t progress = progress_before(state, window->side, block.kind);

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
        state->phase = kind == S3964_KIND_TOO_LONG ? PHASE_IDLE : PHASE_SENT;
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
advance_noise(state_t *state, const gw_window_t *window, gw_cut_t noise)
{
    bool block_ended = noise.length >= 2 && window->bytes[noise.length - 2] == S3964_DLE &&
                       window->bytes[noise.length - 1] == S3964_ETX;
    /* The one byte after the end of a lost block is taken for its BCC. */
    bool was_bcc = ends_lost_block(state, window->side);

    state->sides[window->side].lost = !block_ended && !was_bcc;
    state->sides[window->side].progress = (progress_t){ .place = block_ended ? AFTER_ETX : IN_DATA };
}

static void
advance_control(state_t *state, const gw_window_t *window, unsigned kind)
{
    gw_side_t partner = partner_of(state, window->side);

    state->sides[window->side].lost = false;
    state->sides[window->side].progress = (progress_t){ .place = IN_DATA };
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
advance(void *opaque, const gw_window_t *window, gw_cut_t settled)
{
    state_t *state = opaque;

    s3964_note_evidence(&state->evidence, window, settled);
    s3964_note_echo(&state->echo, window, settled, is_directed(state, window->side));
    if (settled.kind == S3964_KIND_ECHO) {
        return;
    }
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

static int
weigh(const void *state, const gw_window_t *window, gw_cut_t frame)
{
    return s3964_weigh(&((const state_t *)state)->evidence, window, frame);
}

static void
start(void *opaque)
{
    state_t *state = opaque;

    state->variant = (s3964_variant_t)s3964_forced_variant;
    state->forced = state->variant != S3964_VARIANT_UNKNOWN;
}

const gw_framer_t s3964_framer = {
    .max_frame = S3964_MAX_BLOCK + LOOKAHEAD,
    .state_size = sizeof(state_t),
    .keeps_step = true,
    .start = start,
    .cut = cut,
    .advance = advance,
    .weigh = weigh,
};

const gw_protocol_t siemens_3964_protocol = {
    "siemens_3964", "Siemens 3964(R) and RK512", &s3964_framer, { 9600, 8, 'E' }
};
