/* What is at an address: the built-in devices, and the call that takes data bytes to them and to point lists.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef GW_DEVICE_H
#define GW_DEVICE_H

#include "plugins/line/line.h"
#include "plugins/points/data.h"
#include "plugins/points/settings.h"

#define GW_BUSES_OF_A_DEVICE 3

typedef struct {
    const char *name;
    const int *proto; /* its protocol, which the user can disable; needed with `dissect` */
    const gw_bus_t *buses[GW_BUSES_OF_A_DEVICE];
    const gw_setting_t *settings; /* may be NULL */
    bool needs_row;               /* nothing in its traffic identifies it */
    bool changes_bus;             /* one unit switches between its buses, so a row for any of them gives its settings */

    /* Optional. Decodes what it knows, and says whether it knew any of it. `settings` is NULL when the table names no
     * built-in device for this address; then it decodes only if the traffic itself identifies the device. */
    bool (*dissect)(tvbuff_t *tvb, gw_frame_t *frame, proto_tree *tree, const gw_data_t *data,
                    const gw_settings_t *settings);

    /* Optional, for a kind of file that describes devices. A row then names such a file in place of the device, and
     * `name` is what messages call it: "a GSD file". Like a point list, it stops no device from being recognised. */
    bool (*takes_file)(const char *path);
    /* Optional. Gives NULL, or the reason for refusing a row, for g_free(). */
    char *(*check)(const gw_settings_t *settings);
    /* Optional. Told the settings of all its rows, perhaps none, whenever the table is applied and when a capture is
     * opened, and never while dissecting: the time to read files. */
    void (*prepare)(const gw_settings_t *const *rows, unsigned count);
} gw_device_t;

/* Call from proto_register_x(), once the protocol is registered. */
void gw_device_register(const gw_device_t *device);

/* Takes data to every device and point list that the table names for its address on the frame's line. Unless one is a
 * built-in device, each built-in device may then recognise the data. Data of `bits` goes only to lists. Returns whether
 * any decoded something. The values and states of repeated data do not reach the outputs. */
bool gw_devices_dissect(tvbuff_t *tvb, gw_frame_t *frame, proto_tree *tree, const gw_data_t *data);

/* In the next three, the address is GW_NO_ADDRESS on a bus that has none. */

/* Whether a row of the table applies to the address, if only with a name. */
bool gw_devices_named(const gw_bus_t *bus, gw_line_t *line, unsigned address);

/* The settings of the row that names this device there, or NULL. A device that `changes_bus` asks here once it has
 * recognised its traffic, as only a row for the bus in use makes gw_devices_dissect() pass settings. */
const gw_settings_t *gw_device_settings(const gw_device_t *device, const gw_bus_t *bus, gw_line_t *line,
                                        unsigned address);

/* The name that a point list gives to a position, or NULL. It lasts until the table changes. */
const char *gw_listed_name(const gw_bus_t *bus, gw_line_t *line, unsigned address, unsigned block, uint32_t at);

#endif
