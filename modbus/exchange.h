/* Pairs Modbus requests and replies on any transport, and checks them against each other.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef MODBUS_EXCHANGE_H
#define MODBUS_EXCHANGE_H

#include "modbus/backlog.h"

/* One channel's; keep it, zeroed at first, in the channel's state. */
typedef struct {
    gw_pairing_t first_lane;
    wmem_array_t *more_lanes; /* of pointers */
    gw_timeline_t notes;
    /* For the first pass: */
    modbus_backlog_t backlog;
    uint32_t last_id;
} modbus_exchanges_t;

/* What the transport knows. Only the first pass reads it. */
typedef struct {
    uint32_t transaction;  /* 0 on a serial line */
    unsigned flags;        /* GW_PAIR_*, for a request */
    bool after_loss;       /* unreadable bytes since the last request may have been another request */
    bool earlier_are_over; /* no earlier request will be answered: its reply was unreadable, or its connection closed */
} modbus_hints_t;

/* Fills in the message's part "From pairing", and adds the fields and expert items to `tree`. */
void modbus_pair(modbus_exchanges_t *exchanges, modbus_message_t *message, const modbus_hints_t *hints,
                 gw_frame_t *frame, proto_tree *tree);

/* For a frame that may have been any request or reply. */
void modbus_pair_damaged(modbus_exchanges_t *exchanges, gw_frame_t *frame);

#endif
