/* Data bytes and where they belong, as a bus hands them to devices and point lists.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef GW_DATA_H
#define GW_DATA_H

#include "plugins/points/bus.h"

/* What became of written data. A bus on which a write can be refused hands it over twice: pending with the request, and
 * then, as a copy of the same bytes, with the answer. */
typedef enum {
    GW_IN_EFFECT,       /* data that was read, or a write that waits for no answer */
    GW_WRITE_PENDING,   /* show it, but change no state */
    GW_WRITE_CONFIRMED, /* now it takes effect */
    GW_WRITE_REFUSED,   /* it never does */
} gw_outcome_t;

/* Each bus's header says what its numbers mean. frame->station is the device, and is not NULL. */
typedef struct {
    const gw_bus_t *bus;
    unsigned address;
    unsigned block;
    uint32_t start;
    bool bits; /* of a block of bits: the bytes hold a 16-bit word, 0 or 1, for each */
    unsigned service;
    bool written;  /* sent by the side that asked, rather than read by it */
    bool repeated; /* the same data was on the line before: decode it, but do not count it again */
    gw_outcome_t outcome;
    const void *detail; /* more from the application layer, of a type that its header names; may be NULL */
} gw_data_t;

/* Whether the device holds this data now. */
static inline bool
gw_data_in_effect(const gw_data_t *data)
{
    return data->outcome == GW_IN_EFFECT || data->outcome == GW_WRITE_CONFIRMED;
}

#endif
