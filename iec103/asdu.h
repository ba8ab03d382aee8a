/* The application layer, as the link layer calls it.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IEC103_ASDU_H
#define IEC103_ASDU_H

#include "plugins/line/frame.h"

/* Where the link layer has put its frame. */
typedef struct {
    proto_tree *top;  /* where protocols go */
    proto_tree *tree; /* the frame's */
    proto_item *line; /* the protocol's line, or NULL if nobody will read it */
} iec103_display_t;

/* The Info column holds the station's name. Gives whether the station is known not to support this ASDU. */
bool iec103_dissect_asdu(tvbuff_t *tvb, gw_frame_t *frame, const iec103_display_t *display, unsigned control,
                         bool repeated);

void iec103_register_asdus(int proto, module_t *preferences);

#endif
