/* Which protocols are this plugin's. Wireshark hands out ids in rising order, so they form a range.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugins/entry/compat.h"

#include "plugins/outputs/own-protocols.h"

static int last_before;
static int last_own;

static int
highest_protocol(void)
{
    void *cookie;
    int highest = -1;

    for (int proto = proto_get_first_protocol(&cookie); proto != -1; proto = proto_get_next_protocol(&cookie)) {
        highest = MAX(highest, proto);
    }
    return highest;
}

void
gw_own_protocols_begin(void)
{
    last_before = highest_protocol();
}

void
gw_own_protocols_end(void)
{
    last_own = highest_protocol();
}

bool
gw_is_own_protocol(int proto)
{
    return proto > last_before && proto <= last_own;
}
