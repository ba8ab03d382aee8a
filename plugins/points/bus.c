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

bool
gw_block_has_bits(const gw_addressing_t *addressing, unsigned block)
{
    return addressing->blocks && block < GW_ANY_BLOCK && addressing->blocks[block].bits;
}

char *
gw_describe_blocks(const gw_addressing_t *addressing)
{
    if (!addressing->blocks) {
        return g_strdup_printf("a %s from 0 to %d", addressing->block_noun, GW_ANY_BLOCK - 1);
    }
    GString *text = g_string_new(addressing->blocks->name);

    for (const gw_block_t *block = addressing->blocks + 1; block->name; block++) {
        g_string_append_printf(text, "%s%s", block[1].name ? ", " : " or ", block->name);
    }
    return g_string_free(text, FALSE);
}

char *
gw_describe_address(const gw_addressing_t *addressing, unsigned block, uint32_t address)
{
    if (block == GW_ANY_BLOCK) {
        return g_strdup_printf("%s %u", addressing->address_noun, address);
    }
    if (addressing->blocks) {
        return g_strdup_printf("%s %u", addressing->blocks[block].name, address);
    }
    char *word = g_ascii_strup(addressing->block_word, -1);
    char *text = g_strdup_printf("%s %u %s %u", word, block, addressing->address_noun, address);

    g_free(word);
    return text;
}
