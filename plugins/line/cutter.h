/* The first pass over a line whose protocol is known: runs the scanner and logs what it finds, packet by packet.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef GW_CUTTER_H
#define GW_CUTTER_H

#include "plugins/line/line.h"
#include "plugins/line/piece.h"
#include "plugins/line/timeline.h"

typedef struct gw_cutter gw_cutter_t;

/* Where findings are logged: the chunk being dissected. */
typedef struct {
    uint32_t packet;
    uint16_t chunk;
    gw_line_t *line;
    /* For each side, by the packet that completes a frame: the earliest packet with a piece of it. */
    gw_timeline_t *completions;
} gw_target_t;

gw_cutter_t *gw_cutter_new(unsigned link);
void gw_cutter_free(gw_cutter_t *cutter);

/* `present` says that these are the target's own bytes, rather than ones kept from an earlier packet. */
void gw_cutter_feed(gw_cutter_t *cutter, const gw_target_t *target, const gw_piece_t *piece, const uint8_t *bytes,
                    bool present);

/* The capture lacks the next bytes of this side. */
void gw_cutter_break(gw_cutter_t *cutter, const gw_target_t *target, gw_side_t side);

/* Bytes of noise since the last frame with a good checksum. */
size_t gw_cutter_noise_run(const gw_cutter_t *cutter);

#endif
