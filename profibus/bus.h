/* PROFIBUS in the device table and in point lists. Plain C.
 *
 * In a gw_data_t, `address` is the slave and `start` is 0. The bytes are one cycle's data.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef PROFIBUS_BUS_H
#define PROFIBUS_BUS_H

#include "plugins/points/bus.h"

enum {
    PROFIBUS_BLOCK_IN,
    PROFIBUS_BLOCK_OUT,
};

extern const gw_bus_t profibus_bus;

#endif
