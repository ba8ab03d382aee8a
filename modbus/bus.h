/* Modbus in the device table and in point lists. Plain C.
 *
 * In a gw_data_t, `address` is the slave and `service` the function. `start` is twice the number of the
 * first register or bit.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef MODBUS_BUS_H
#define MODBUS_BUS_H

#include "plugins/points/bus.h"

enum {
    MODBUS_BLOCK_HOLDING,
    MODBUS_BLOCK_INPUT,
    MODBUS_BLOCK_COILS,
    MODBUS_BLOCK_DISCRETE,
};

extern const gw_bus_t modbus_bus;

#endif
