/* SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "modbus/backlog.h"

/* Transactions may be answered in any order, so a new request proves nothing about an open one until that is this old,
 * and twice as old as the slowest reply. */
#define PATIENCE GW_SECOND
/* No reply is expected this long after its request was given up. */
#define LATEST_REPLY (10 * GW_SECOND)
/* A master that waited this many times a reply's time had given up. */
#define TIMEOUT_FACTOR 4

/* The function of a request that stands for those which a loss may have hidden. */
#define HIDDEN 0

struct modbus_request {
    gw_time_t end;
    gw_time_t latest_end;
    uint32_t id;
    uint32_t packet;
    uint32_t transaction;
    uint32_t head;
    int16_t lane;
    uint8_t address;
    uint8_t function;
    bool maybe_answered; /* a reply has come that may have been its own */
};

static void
remove_at(modbus_backlog_t *backlog, unsigned index)
{
    backlog->count--;
    memmove(backlog->requests + index, backlog->requests + index + 1,
            (backlog->count - index) * sizeof *backlog->requests);
}

static void
append(modbus_backlog_t *backlog, const modbus_request_t *request)
{
    if (backlog->count == backlog->capacity) {
        backlog->capacity = MAX(2 * backlog->capacity, 2);
        backlog->requests = wmem_realloc(wmem_file_scope(), backlog->requests, backlog->capacity * sizeof *request);
    }
    backlog->requests[backlog->count++] = *request;
}

static bool
is_overdue(const modbus_backlog_t *backlog, const modbus_request_t *request, const gw_frame_t *frame)
{
    return gw_silence_before(frame, request->latest_end) >= MAX(PATIENCE, 2 * backlog->slowest_reply);
}

static bool
has_lapsed(const modbus_backlog_t *backlog, const modbus_request_t *request, const gw_frame_t *frame)
{
    gw_time_t age = gw_span(request->end, frame->start);

    if (request->maybe_answered) {
        return backlog->queue_wait == 0 || age > 2 * backlog->queue_wait;
    }
    return request->lane == MODBUS_NO_LANE && age > LATEST_REPLY;
}

static int
choose_lane(modbus_backlog_t *backlog, uint32_t transaction, const gw_frame_t *frame)
{
    bool taken[MODBUS_MAX_BACKLOG];
    modbus_request_t *given_up = NULL;

    memset(taken, 0, backlog->count + 1);
    for (modbus_request_t *open = backlog->requests; open < backlog->requests + backlog->count; open++) {
        if (open->lane == MODBUS_NO_LANE) {
            continue;
        }
        taken[open->lane] = true;
        if (open->transaction == transaction || (given_up == NULL && is_overdue(backlog, open, frame))) {
            given_up = open;
        }
    }
    int lane = 0;

    if (given_up != NULL) {
        lane = given_up->lane;
        given_up->lane = MODBUS_NO_LANE;
        return lane;
    }
    while (taken[lane]) {
        lane++;
    }
    return lane;
}

/* A reply that fits no request shows that the capture has missed one, and so perhaps the replies to those before it. */
static void
drop_lapsed(modbus_backlog_t *backlog, uint32_t transaction, const gw_frame_t *frame)
{
    unsigned kept = 0;

    for (unsigned i = 0; i < backlog->count; i++) {
        const modbus_request_t *request = &backlog->requests[i];

        if (!has_lapsed(backlog, request, frame) && !(backlog->strayed && request->transaction == transaction)) {
            backlog->requests[kept++] = *request;
        }
    }
    backlog->count = kept;
    backlog->strayed = false;
}

int
modbus_backlog_add(modbus_backlog_t *backlog, uint32_t transaction, const modbus_message_t *request,
                   const gw_frame_t *frame, bool wants_reply)
{
    int lane = 0;

    if (backlog->count == MODBUS_MAX_BACKLOG) {
        remove_at(backlog, 0);
    }
    if (backlog->count > 0) {
        lane = choose_lane(backlog, transaction, frame);
    }
    drop_lapsed(backlog, transaction, frame);
    if (wants_reply) {
        append(backlog, &(modbus_request_t){ .end = frame->end,
                                             .latest_end = frame->latest_end,
                                             .id = frame->id,
                                             .packet = frame->pinfo->num,
                                             .transaction = transaction,
                                             .head = modbus_request_head(request->pdu, request->length),
                                             .lane = (int16_t)lane,
                                             .address = (uint8_t)request->address,
                                             .function = request->pdu[0] });
    }
    return lane;
}

bool
modbus_backlog_runs_ahead(const modbus_backlog_t *backlog, const gw_frame_t *frame)
{
    return backlog->pipelines && backlog->count > 0 &&
           !is_overdue(backlog, &backlog->requests[backlog->count - 1], frame);
}

void
modbus_backlog_forget(modbus_backlog_t *backlog, const gw_frame_t *frame)
{
    backlog->count = 0;
    if (backlog->pipelines) {
        append(backlog, &(modbus_request_t){ .end = frame->end, .lane = MODBUS_NO_LANE, .function = HIDDEN });
    }
}

/* The requests that a reply can belong to, by their positions; -1 for none. */
typedef struct {
    int oldest;
    int newest;
    int misfit; /* an open one with the reply's address and function, but not its size or its numbers */
    bool differ;
} candidates_t;

static candidates_t
find_candidates(const modbus_backlog_t *backlog, uint32_t transaction, const modbus_message_t *reply)
{
    candidates_t found = { -1, -1, -1, false };

    for (int i = 0; i < (int)backlog->count; i++) {
        const modbus_request_t *request = &backlog->requests[i];
        bool addressed = request->transaction == transaction && request->address == reply->address &&
                         request->function == modbus_function(reply);

        if (request->function == HIDDEN ? modbus_is_read(reply->pdu[0])
                                        : addressed && modbus_reply_fit(reply->pdu, request->head) != MODBUS_MISFIT) {
            found.differ |= request->function == HIDDEN || request->maybe_answered ||
                            (found.newest >= 0 && backlog->requests[found.newest].head != request->head);
            found.oldest = found.oldest < 0 ? i : found.oldest;
            found.newest = i;
        } else if (addressed && request->lane != MODBUS_NO_LANE) {
            found.misfit = i;
        }
    }
    return found;
}

/* Removes a request, and those that had to be answered before it. */
static void
settle(modbus_backlog_t *backlog, int index)
{
    uint32_t transaction = backlog->requests[index].transaction;

    for (int i = index; i >= 0; i--) {
        if (backlog->requests[i].transaction == transaction) {
            remove_at(backlog, (unsigned)i);
        }
    }
}

static modbus_match_t
match_of(const modbus_request_t *request, modbus_match_kind_t kind)
{
    return (modbus_match_t){ kind, request->lane, request->id, request->packet, request->head };
}

/* Whether the master sent the next request sooner than this reply then came, and so cannot have been waiting. */
static bool
was_hasty(const modbus_backlog_t *backlog, int index, const gw_frame_t *reply)
{
    const modbus_request_t *request = &backlog->requests[index];

    for (const modbus_request_t *next = request + 1; next < backlog->requests + backlog->count; next++) {
        if (next->transaction == request->transaction) {
            gw_time_t waited = gw_span(request->end, next->end);

            return waited != GW_UNKNOWN_SPAN && waited < gw_span(next->end, reply->start);
        }
    }
    return false;
}

/* Whether the master had long given up the other requests, and the reply took the line's usual time. */
static bool
is_prompt(const modbus_backlog_t *backlog, int newest, const gw_frame_t *reply)
{
    const modbus_request_t *request = &backlog->requests[newest];
    gw_time_t wait = gw_span(request->end, reply->start);

    return newest > 0 && request->lane != MODBUS_NO_LANE && !backlog->pipelines && wait > 0 &&
           wait >= backlog->fastest_reply / 2 && wait <= 2 * backlog->slowest_reply &&
           gw_span(request[-1].end, request->end) > TIMEOUT_FACTOR * wait;
}

/* The reply is counted against the oldest request. The others have had theirs too, if that one was lost. */
static modbus_match_t
answer_in_doubt(modbus_backlog_t *backlog, candidates_t found, const gw_frame_t *frame)
{
    const modbus_request_t *oldest = &backlog->requests[found.oldest];
    modbus_request_t *newest = &backlog->requests[found.newest];
    modbus_match_t match =
        match_of(newest, is_prompt(backlog, found.newest, frame) ? MODBUS_MATCH_ASSUMED : MODBUS_MATCH_AMBIGUOUS);

    backlog->pipelines |= oldest->maybe_answered && backlog->queue_wait > 0;
    backlog->queue_wait =
        backlog->pipelines || was_hasty(backlog, found.oldest, frame) ? MAX(gw_span(oldest->end, frame->start), 0) : 0;
    newest->lane = MODBUS_NO_LANE;
    for (int i = found.oldest; i <= found.newest; i++) {
        backlog->requests[i].maybe_answered |= backlog->requests[i].transaction == newest->transaction;
    }
    settle(backlog, found.oldest);
    return match;
}

modbus_match_t
modbus_backlog_answer(modbus_backlog_t *backlog, uint32_t transaction, const modbus_message_t *reply,
                      const gw_frame_t *frame)
{
    candidates_t found = find_candidates(backlog, transaction, reply);
    int index = found.newest >= 0 ? found.newest : found.misfit;

    if (index < 0) {
        backlog->strayed = true;
        return (modbus_match_t){ .kind = MODBUS_MATCH_NONE, .lane = MODBUS_NO_LANE };
    }
    if (found.differ) {
        return answer_in_doubt(backlog, found, frame);
    }
    const modbus_request_t *request = &backlog->requests[index];
    modbus_match_t match =
        match_of(request, request->lane != MODBUS_NO_LANE ? MODBUS_MATCH_OPEN : MODBUS_MATCH_EARLIER);
    gw_time_t wait = gw_span(request->end, frame->start);

    if (match.kind == MODBUS_MATCH_EARLIER) {
        backlog->pipelines |= was_hasty(backlog, index, frame);
    } else if (wait > 0) {
        backlog->fastest_reply = backlog->fastest_reply > 0 ? MIN(backlog->fastest_reply, wait) : wait;
        backlog->slowest_reply = MAX(backlog->slowest_reply, wait);
    }
    settle(backlog, index);
    return match;
}
