/* RK512 in the device table and in point lists. Plain C.
 *
 * In a gw_data_t, `address` and `block` are the data block, `start` is twice the data word and `service` is 'A' or 'E'.
 * The bytes are a whole job.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef RK512_BUS_H
#define RK512_BUS_H

#include "plugins/points/bus.h"

extern const gw_bus_t rk512_bus;

#endif
