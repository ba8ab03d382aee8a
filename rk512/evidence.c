/* 02, 10 and 03 are common bytes, and DF1, BSC and others frame their blocks with them too. So single characters prove
 * nothing: only a handshake in the right order does, or an RK512 command.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "rk512/evidence.h"

#include <glib.h>

#include "rk512/kinds.h"
#include "rk512/telegram.h"

enum {
    /* A block with its acknowledgement is likely, and a right BCC adds to that. */
    BLOCK_POINTS = GW_LIKELY / 2,
    ACK_POINTS = GW_LIKELY / 2,
    BCC_POINTS = 35,
    FLAW_POINTS = GW_LIKELY / 2,
    /* A partner that never answers is likely after three attempts, and never certain. */
    FAILED_OPEN_POINTS = 17,
    FAILED_OPENS_COUNTED = 4,
};

/* How well a whole block fits RK512. */
typedef enum {
    UNLIKE,
    EMPTY_REPLY,
    COMMAND_LETTERS,
    COMMAND_OF_RIGHT_LENGTH,
} likeness_t;

static likeness_t
likeness_to_rk512(const uint8_t *wire, gw_cut_t block)
{
    size_t end = block.length - ((block.kind & S3964_KIND_MASK) == S3964_KIND_BLOCK_R ? 3U : 2U);
    uint8_t start[RK512_COMMAND_HEADER] = { 0 };
    size_t length = 0;

    for (size_t i = 0; i < end; i += wire[i] == S3964_DLE ? 2 : 1, length++) {
        if (length < sizeof start) {
            start[length] = wire[i];
        }
    }
    if (start[0] != RK512_FIRST || start[1] != 0 || !g_ascii_isupper(start[2]) || !g_ascii_isupper(start[3])) {
        return length == RK512_SHORT_HEADER && start[0] == RK512_FIRST && start[1] == 0 && start[2] == 0 ? EMPTY_REPLY
                                                                                                         : UNLIKE;
    }

    rk512_telegram_t telegram = rk512_parse(start, length);
    unsigned job = rk512_job_length(&telegram.header);
    unsigned data = telegram.header.command == RK512_FETCH ? 0 : MIN(job, RK512_MAX_DATA);
    bool fits = rk512_is_command(telegram.header.command) && job > 0 &&
                (telegram.data_length == data || telegram.data_length == data + data % 2);

    return fits ? COMMAND_OF_RIGHT_LENGTH : COMMAND_LETTERS;
}

static int
weigh_block(const s3964_evidence_t *evidence, const gw_window_t *window, gw_cut_t block)
{
    int bcc_points = block.verdict == GW_CUT_GOOD ? BCC_POINTS : 0;

    if (block.kind & S3964_CONTINUED) {
        return bcc_points;
    }

    likeness_t likeness = likeness_to_rk512(window->bytes, block);

    if (likeness == COMMAND_OF_RIGHT_LENGTH) {
        return GW_CERTAIN;
    }
    if (evidence->clean_so_far == S3964_GRANTED) {
        return likeness == COMMAND_LETTERS ? GW_CERTAIN : BLOCK_POINTS + bcc_points;
    }
    if (likeness == EMPTY_REPLY && evidence->clean_so_far == S3964_REQUESTED) {
        return GW_LIKELY;
    }
    /* A tap on one wire misses the go-ahead, but DLE STX ... DLE ETX is also how many other protocols look. */
    return evidence->clean_so_far == S3964_REQUESTED && !evidence->after_dle ? bcc_points : bcc_points / 2;
}

/* In a run of data, 02 02 is nothing unusual. A sender waits between its attempts. */
static bool
is_failed_open(const s3964_evidence_t *evidence, const gw_window_t *window, unsigned kind)
{
    return (kind == S3964_KIND_STX || kind == S3964_KIND_NAK) && evidence->clean_so_far == S3964_REQUESTED &&
           evidence->failed_opens < FAILED_OPENS_COUNTED &&
           (!evidence->other_bytes || (window->marks[0] & GW_MARK_PAUSE));
}

static bool
holds_only_attempts(const gw_window_t *window)
{
    for (size_t i = 0; i < window->length; i++) {
        if (window->bytes[i] != S3964_STX && window->bytes[i] != S3964_NAK) {
            return false;
        }
    }
    return true;
}

static int
weigh_alone(const s3964_evidence_t *evidence, const gw_window_t *window, gw_cut_t frame)
{
    unsigned kind = frame.kind & S3964_KIND_MASK;

    switch (kind) {
    case S3964_KIND_BLOCK:
    case S3964_KIND_BLOCK_R:
        return weigh_block(evidence, window, frame);
    case S3964_KIND_ACK:
        return evidence->clean_so_far == S3964_DELIVERED ? ACK_POINTS : 0;
    case S3964_KIND_UNFINISHED:
        return frame.kind & S3964_CONTINUED ? 0 : -FLAW_POINTS;
    case S3964_KIND_WRONG_ANSWER:
    case S3964_KIND_REST:
        return -FLAW_POINTS;
    default:
        return is_failed_open(evidence, window, kind) && holds_only_attempts(window) ? FAILED_OPEN_POINTS : 0;
    }
}

int
s3964_weigh(const s3964_evidence_t *evidence, const gw_window_t *window, gw_cut_t frame)
{
    return weigh_alone(evidence, window, frame) - evidence->penalty;
}

static void
follow_exchange(s3964_evidence_t *evidence, const gw_window_t *window, unsigned kind)
{
    bool whole_block = kind == S3964_KIND_BLOCK || kind == S3964_KIND_BLOCK_R;

    if (kind == S3964_KIND_STX && window->in_step) {
        evidence->clean_so_far = S3964_REQUESTED;
    } else if (kind == S3964_KIND_GO_AHEAD && evidence->clean_so_far == S3964_REQUESTED) {
        evidence->clean_so_far = S3964_GRANTED;
    } else if (whole_block && evidence->clean_so_far == S3964_GRANTED) {
        evidence->clean_so_far = S3964_DELIVERED;
    } else if (kind != S3964_KIND_ECHO) {
        evidence->clean_so_far = S3964_NO_EXCHANGE;
    }
}

void
s3964_note_evidence(s3964_evidence_t *evidence, const gw_window_t *window, gw_cut_t settled)
{
    unsigned kind = settled.kind & S3964_KIND_MASK;

    if (settled.verdict == GW_CUT_NOISE || settled.verdict == GW_CUT_DAMAGED) {
        /* A capture may start inside a block, so a run of noise costs no more than one flaw. */
        evidence->penalty = settled.verdict == GW_CUT_NOISE ? MAX(evidence->penalty, FLAW_POINTS)
                                                            : MIN(evidence->penalty + 2 * FLAW_POINTS, GW_CERTAIN);
        evidence->clean_so_far = S3964_NO_EXCHANGE;
        evidence->other_bytes = true;
        return;
    }
    evidence->penalty = 0;
    evidence->failed_opens += is_failed_open(evidence, window, kind);
    evidence->other_bytes |= kind != S3964_KIND_STX && kind != S3964_KIND_NAK;
    if (kind != S3964_KIND_STX) {
        evidence->after_dle = settled.length == 1 && window->bytes[0] == S3964_DLE;
    }
    follow_exchange(evidence, window, kind);
}
