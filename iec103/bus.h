/* IEC 60870-5-103 in the device table and in point lists. Plain C.
 *
 * In a gw_data_t, `address` is the common address, `block` the FUN, `start` the INF and `service` the type. The bytes
 * are the ASDU's body.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IEC103_BUS_H
#define IEC103_BUS_H

#include "plugins/points/bus.h"

extern const gw_bus_t iec103_bus;

#endif
