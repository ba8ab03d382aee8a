/* What is at an address: the device table, the built-in devices, and the call that takes data bytes to them.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef GW_DEVICE_H
#define GW_DEVICE_H

#include "plugins/points/kinds.h"
#include "plugins/line/line.h"

/* Where some data bytes belong. frame->station is the device, and is not NULL.
 *
 *     bus       address         block            start              the bytes
 *     iec103    common address  FUN              INF                the ASDU's body; `service` is its type
 *     rk512     data block      data block       2 x data word      a whole job; `service` is 'A' or 'E'
 *     profibus  slave           in or out        0                  one cycle's data
 *     modbus    slave           holding, input   2 x register       registers; `service` is the function
 */
typedef struct {
    gw_bus_t bus;
    unsigned address;
    unsigned block;
    uint32_t start;
    unsigned service;
    bool written;       /* sent by the side that asked, rather than read by it */
    bool repeated;      /* the same data was on the line before: decode it, but do not count it again */
    const void *detail; /* more from the application layer, of a type that its header names; may be NULL */
} gw_data_t;

/* A setting is a number above 0, or one of a list of words. */
typedef struct {
    const char *name;           /* NULL ends a list */
    const char *const *choices; /* ends with NULL; or NULL for a number */
    bool ratio;                 /* the number may be written as primary/secondary */
} gw_setting_t;

#define GW_MAX_SETTINGS 12

/* One row's settings, in the order of the device's list. A choice is its position in `choices`. */
typedef struct {
    bool given[GW_MAX_SETTINGS];
    double value[GW_MAX_SETTINGS];
} gw_settings_t;

typedef struct {
    const char *name;
    unsigned buses;               /* 1 << gw_bus_t for each that it is found on */
    const gw_setting_t *settings; /* may be NULL */
    /* Optional. Decodes what it knows, and says whether it knew any of it. `settings` is NULL when the table names no
     * built-in device for this address; then it decodes only if the traffic itself identifies the device. */
    bool (*dissect)(tvbuff_t *tvb, gw_frame_t *frame, proto_tree *tree, const gw_data_t *data,
                    const gw_settings_t *settings);
} gw_device_t;

/* Call from proto_register_x(). */
void gw_device_register(const gw_device_t *device);

/* Takes data to every device and point list that the table names for the address; rows with the address hide rows
 * with "*". Unless one is a built-in device, each built-in device may then recognise the data. Returns whether any
 * decoded something. The values and states of repeated data do not reach the outputs. */
bool gw_devices_dissect(tvbuff_t *tvb, gw_frame_t *frame, proto_tree *tree, const gw_data_t *data);

/* Whether a row of the table applies to the address. */
bool gw_devices_named(gw_bus_t bus, unsigned address);

/* The settings of the row that names this device at the address, or NULL if there is no such row. A device that
 * is found on both GW_BUS_IEC103 and GW_BUS_SIMEAS is served by a row for either. Only a row for the bus in use makes
 * gw_devices_dissect() pass settings, so such a device asks here once it has recognised its traffic. */
const gw_settings_t *gw_device_settings(const gw_device_t *device, gw_bus_t bus, unsigned address);

#endif
