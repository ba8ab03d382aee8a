/* The reader of point lists, for each kind of bus.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugins/points/point-list.h"

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    for (unsigned bus = 0; bus < gw_bus_count(); bus++) {
        gw_point_list_free(gw_point_list_parse(data, size, gw_bus_at(bus), "fuzz.csv"));
    }
    return 0;
}
