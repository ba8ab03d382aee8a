/* The requests of one channel that may still be answered, and which of them a reply belongs to. First pass only.
 *
 * The reply to a read does not name its registers. So where several requests are unanswered, a reply that fits more
 * than one belongs to none, unless a transaction identifier tells them apart.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef MODBUS_BACKLOG_H
#define MODBUS_BACKLOG_H

#include "modbus/message.h"

/* Beyond this many, the oldest is forgotten. */
#define MODBUS_MAX_BACKLOG 256

/* A lane holds one open request. A serial line has one lane, and Modbus/TCP one for each open transaction. */
#define MODBUS_NO_LANE (-1)

typedef struct modbus_request modbus_request_t;

/* Zeroed at first. */
typedef struct {
    modbus_request_t *requests; /* oldest first */
    unsigned count;
    unsigned capacity;
    gw_time_t fastest_reply;
    gw_time_t slowest_reply;
    gw_time_t queue_wait; /* if not 0, the master seems to be ahead of its replies, and the last took this long */
    bool pipelines;       /* it has been seen to be */
    bool strayed;         /* since the last request, a reply has come that fits none */
} modbus_backlog_t;

/* Requests with the same `transaction` are answered in their order. Gives the lane for the request; one that is still
 * open in that lane has been given up. */
int modbus_backlog_add(modbus_backlog_t *backlog, uint32_t transaction, const modbus_message_t *request,
                       const gw_frame_t *frame, bool wants_reply);

typedef enum {
    MODBUS_MATCH_OPEN,      /* the request that is open in `lane` */
    MODBUS_MATCH_ASSUMED,   /* the same, by its timing alone */
    MODBUS_MATCH_EARLIER,   /* a request that has lost its lane */
    MODBUS_MATCH_AMBIGUOUS, /* one of several; `lane` is that of the last, if it has one */
    MODBUS_MATCH_NONE,
} modbus_match_kind_t;

typedef struct {
    modbus_match_kind_t kind;
    int lane;
    uint32_t id; /* these three are the request's */
    uint32_t packet;
    uint32_t head;
} modbus_match_t;

modbus_match_t modbus_backlog_answer(modbus_backlog_t *backlog, uint32_t transaction, const modbus_message_t *reply,
                                     const gw_frame_t *frame);

/* Whether a new request leaves the last one open, as the master is known not to wait for each reply. */
bool modbus_backlog_runs_ahead(const modbus_backlog_t *backlog, const gw_frame_t *frame);

/* For bytes that could not be read, and that may have been replies or further requests. */
void modbus_backlog_forget(modbus_backlog_t *backlog, const gw_frame_t *frame);

#endif
