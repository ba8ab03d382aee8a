/* How a carrier hands the bytes of a serial line to the link protocols.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef GW_SERIAL_H
#define GW_SERIAL_H

#include "plugins/line/frame.h"

typedef struct gw_serial gw_serial_t;

/* In place of a link protocol's index: find it from the bytes. */
#define GW_RECOGNISE (-1)

/* What the carrier's hardware reports. */
enum {
    GW_FAULT_PARITY = 1 << 0,
    GW_FAULT_FRAMING = 1 << 1,
    GW_FAULT_CHARACTER = 1 << 2, /* one of those two */
    GW_FAULT_BREAK = 1 << 3,
    GW_FAULT_OVERRUN = 1 << 4,
};

/* What a carrier knows about the bytes of one packet. It must say the same on every pass. */
typedef struct {
    gw_side_t side;
    unsigned faults;
    unsigned baud;          /* 0 if not known */
    bool after_loss;        /* the capture lacks bytes of this side just before these; read on the first pass only */
    bool missed_other_side; /* it lacks bytes of the other side; read on the first pass only */
    bool surely_serial;     /* the bytes are from a serial line, so less evidence will do for recognition */
    bool shown_anyway;      /* no other dissector is waiting for them: show them even before recognition */
} gw_chunk_t;

/* Composes a line's name in pinfo->pool. Called once, when the line is first shown. */
typedef const char *gw_name_func(packet_info *pinfo, const void *user);

/* A line in wmem_file_scope(). `link` is an index for gw_link_at(), or GW_RECOGNISE. */
gw_serial_t *gw_serial_new(int link, bool serial_only, gw_name_func *name, const void *user);

/* Takes the next bytes of the line, which may be none, and shows the frames that they complete. Returns false, having
 * shown nothing, while the protocol is not known and the chunk is not `shown_anyway`. */
bool gw_serial_dissect(gw_serial_t *serial, tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree,
                       const gw_chunk_t *chunk);

/* Whether the line's protocol was known once this packet had been read. */
bool gw_serial_is_claimed(const gw_serial_t *serial, uint32_t packet);

/* Frees what the lines of a capture hold outside wmem_file_scope(). */
void gw_serials_reset(void);

#endif
