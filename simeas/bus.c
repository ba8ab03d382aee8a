/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "simeas/bus.h"

#include <stddef.h>

static const char *const links[] = { "simeas", NULL };

const gw_bus_t simeas_bus = {
    .name = "simeas",
    .address_noun = "device address",
    .highest_address = 255,
    .usual_device = "simeas",
    .links = links,
};
