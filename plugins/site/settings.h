/* The settings column of the device table: "u_range=90 ct=400/5".
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef GW_SETTINGS_H
#define GW_SETTINGS_H

#include "plugins/site/device.h"

/* Gives NULL, or a message for g_free() that says what would be valid. `text` is UTF-8. */
char *gw_settings_parse(const gw_device_t *device, const char *text, gw_settings_t *settings);

#endif
