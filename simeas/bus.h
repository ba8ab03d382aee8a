/* The SIMEAS T's ASCII protocol in the device table. Plain C.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef SIMEAS_BUS_H
#define SIMEAS_BUS_H

#include "plugins/points/bus.h"

extern const gw_bus_t simeas_bus;

#endif
