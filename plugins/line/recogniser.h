/* Finds a line's protocol by letting every framer try its bytes, and keeps those bytes for the winner.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef GW_RECOGNISER_H
#define GW_RECOGNISER_H

#include "plugins/line/cutter.h"

/* The bytes of earlier packets that are kept, and decoded in the packet that settles the question. */
#define GW_MAX_BACKLOG 2048

typedef struct gw_recogniser gw_recogniser_t;

gw_recogniser_t *gw_recogniser_new(void);
void gw_recogniser_free(gw_recogniser_t *recogniser);

/* Gives the link that has gathered the `needed` points, or -1. With `patient` unset, it stops reading once it is
 * gw_recogniser_is_lost(). */
int gw_recogniser_feed(gw_recogniser_t *recogniser, const gw_piece_t *piece, const uint8_t *bytes, int needed,
                       bool patient);

/* Whether two of the longest frames' worth of bytes have passed without a good frame of any protocol. */
bool gw_recogniser_is_lost(const gw_recogniser_t *recogniser);

/* Feeds the pieces before the deciding one to the winner's cutter. */
void gw_recogniser_replay(const gw_recogniser_t *recogniser, unsigned link, gw_cutter_t *cutter,
                          const gw_target_t *target);

#endif
