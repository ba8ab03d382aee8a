/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugins/points/bus.h"

#include <glib.h>

#define GW_BUS(name) extern const gw_bus_t name##_bus;
#include "buses.inc"
#undef GW_BUS

static const gw_bus_t *const buses[] = {
#define GW_BUS(name) &name##_bus,
#include "buses.inc"
#undef GW_BUS
};

enum {
    COUNT = sizeof buses / sizeof(const gw_bus_t *)
};
_Static_assert(COUNT <= GW_MAX_BUSES, "raise GW_MAX_BUSES");

unsigned
gw_bus_count(void)
{
    return COUNT;
}

const gw_bus_t *
gw_bus_at(unsigned index)
{
    return buses[index];
}

unsigned
gw_bus_index(const gw_bus_t *bus)
{
    unsigned index = 0;

    while (index + 1 < COUNT && buses[index] != bus) {
        index++;
    }
    return index;
}

const gw_bus_t *
gw_bus_find(const char *name)
{
    for (unsigned i = 0; i < COUNT; i++) {
        if (g_ascii_strcasecmp(buses[i]->name, name) == 0) {
            return buses[i];
        }
    }
    return NULL;
}
