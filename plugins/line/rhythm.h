/* Over a carrier that loses packets without a trace, only the rhythm of the polling shows that a reply and the next
 * request are both missing. The reply after them would then be taken for the answer to the wrong request.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef GW_RHYTHM_H
#define GW_RHYTHM_H

#include "plugins/line/line.h"

/* First pass only. */
typedef struct gw_rhythm gw_rhythm_t;

/* In wmem_file_scope(). */
gw_rhythm_t *gw_rhythm_new(void);

void gw_rhythm_request(gw_rhythm_t *rhythm, gw_time_t time);

/* Whether a reply with this delay left room for a whole exchange more than such a request usually takes. */
bool gw_rhythm_is_broken(gw_rhythm_t *rhythm, const gw_station_t *station, uint32_t context, gw_time_t delay);

#endif
