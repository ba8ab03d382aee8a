/* A block that comes back, or a lone DLE before a block, can only be an echo. Once the line has shown one, copies of
 * control characters count as echoes too, until a whole exchange has none.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "rk512/echo.h"

#include <string.h>

#include <glib.h>

#include "rk512/kinds.h"

/* A copy of the bytes that are due, or of as many as arrive before the other side speaks again. */
static gw_cut_t
cut_copy(const s3964_echo_t *echo, const gw_window_t *window)
{
    size_t due = MIN(echo->length - echo->returned, S3964_MAX_BLOCK);
    size_t i = 0;

    for (; i < due && !(i > 0 && window->marks[i] & (GW_MARK_TURN | GW_MARK_START)); i++) {
        size_t at = echo->returned + i;

        if (i == window->length) {
            return gw_cut_more();
        }
        if (at < S3964_ECHO_COMPARED && window->bytes[i] != echo->bytes[at]) {
            return gw_cut_noise();
        }
    }
    return gw_cut(GW_CUT_UNCHECKED, i, S3964_KIND_ECHO);
}

/* In a block, DLE is followed by DLE or ETX. */
static gw_cut_t
cut_lone_dle(const gw_window_t *window)
{
    if (window->bytes[0] != S3964_DLE || window->marks[1] & GW_MARK_TURN) {
        return gw_cut_noise();
    }
    if (window->length == 1) {
        return gw_cut_more();
    }
    bool escape = window->bytes[1] == S3964_DLE || window->bytes[1] == S3964_ETX;
    return escape ? gw_cut_noise() : gw_cut(GW_CUT_UNCHECKED, 1, S3964_KIND_ECHO);
}

gw_cut_t
s3964_cut_echo(const s3964_echo_t *echo, const gw_window_t *window, bool directed)
{
    bool after_go_ahead = echo->kind == S3964_KIND_GO_AHEAD;

    if (echo->returned == echo->length || directed == (window->side == echo->side)) {
        return gw_cut_noise();
    }
    /* Without a direction, the partner with the adapter is the one whose STX came back. */
    bool expected = echo->habit == S3964_ECHO_HEARD &&
                    (directed ? echo->side == echo->echoed_side : !(after_go_ahead && echo->sender_echoed));
    /* A piece of a block is too short to prove an echo against the line's habit. */
    bool telling = echo->kind == S3964_KIND_BLOCK || echo->kind == S3964_KIND_BLOCK_R ||
                   (echo->kind == S3964_KIND_UNFINISHED && echo->habit != S3964_ECHO_ABSENT);

    if (expected || (telling && !s3964_is_control(window->bytes[0]))) {
        return cut_copy(echo, window);
    }
    return after_go_ahead && echo->habit != S3964_ECHO_ABSENT ? cut_lone_dle(window) : gw_cut_noise();
}

/* Whether a frame is sent in one go with those that have not come back yet. */
static bool
joins(const s3964_echo_t *echo, gw_side_t side, unsigned kind, bool directed)
{
    if (echo->habit != S3964_ECHO_HEARD || echo->returned == echo->length || side != echo->side) {
        return false;
    }
    return directed ? side == echo->echoed_side
                    : echo->kind == S3964_KIND_ACK && kind == S3964_KIND_STX && echo->receiver_echoed;
}

void
s3964_note_echo(s3964_echo_t *echo, const gw_window_t *window, gw_cut_t settled, bool directed)
{
    unsigned kind = settled.kind & S3964_KIND_MASK;

    if (settled.verdict == GW_CUT_NOISE || kind == S3964_KIND_TOO_LONG) {
        echo->returned = echo->length;
        return;
    }
    if (kind == S3964_KIND_ECHO) {
        echo->habit = S3964_ECHO_HEARD;
        echo->echoed_side = echo->side;
        echo->returned += settled.length;
        echo->receiver_echoed |= echo->kind == S3964_KIND_GO_AHEAD;
        echo->sender_echoed |= echo->kind == S3964_KIND_STX || echo->kind >= S3964_KIND_BLOCK;
        return;
    }
    if (window->marks[0] & GW_MARK_START || !joins(echo, window->side, kind, directed)) {
        echo->length = echo->returned = 0;
    }
    if (kind == S3964_KIND_STX) {
        echo->sender_echoed = echo->receiver_echoed = false;
    } else if (kind == S3964_KIND_ACK && !echo->sender_echoed && !echo->receiver_echoed) {
        echo->habit = S3964_ECHO_ABSENT;
    }
    if (echo->length < S3964_ECHO_COMPARED) {
        memcpy(echo->bytes + echo->length, window->bytes, MIN(settled.length, S3964_ECHO_COMPARED - echo->length));
    }
    echo->length += settled.length;
    echo->side = window->side;
    echo->kind = (uint8_t)kind;
}
