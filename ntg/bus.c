/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "ntg/bus.h"

#include <stddef.h>

static const char *const links[] = { "ntg", NULL };

const gw_bus_t ntg_bus = { .name = "ntg", .usual_device = "ntg", .links = links };
