/* The NTG-3000's datagrams in the device table. They have no address, so a row names their line. Plain C.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef NTG_BUS_H
#define NTG_BUS_H

#include "plugins/points/bus.h"

extern const gw_bus_t ntg_bus;

#endif
