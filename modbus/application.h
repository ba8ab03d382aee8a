/* What a paired Modbus message means: for the devices at its address, and for the outputs.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef MODBUS_APPLICATION_H
#define MODBUS_APPLICATION_H

#include "modbus/message.h"

/* `tree` is the transport's own, and devices add theirs to `root`. Returns whether a device or a point list decoded
 * any of the message's coils or registers. */
bool modbus_application_dissect(const modbus_message_t *message, gw_frame_t *frame, proto_tree *root, proto_tree *tree);

/* For a device that must know of requests and their fate as well as of data. It is told of each message of any station
 * before the data goes to the devices. `item` is the transport's, for expert items. */
typedef struct modbus_watcher {
    void (*watch)(const modbus_message_t *message, gw_frame_t *frame, proto_item *item);
    struct modbus_watcher *next;
} modbus_watcher_t;

void modbus_watch(modbus_watcher_t *watcher);

#endif
