/* Which protocols are this plugin's, so that no list of them has to be kept.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef GW_OWN_PROTOCOLS_H
#define GW_OWN_PROTOCOLS_H

#include <stdbool.h>

/* Call before the first protocol is registered, and after the last. */
void gw_own_protocols_begin(void);
void gw_own_protocols_end(void);

bool gw_is_own_protocol(int proto);

#endif
