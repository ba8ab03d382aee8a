/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "profibus/bus.h"

#include <stddef.h>

static const gw_block_t blocks[] = {
    [PROFIBUS_BLOCK_IN] = { .name = "in", .spellings = "input inputs" },
    [PROFIBUS_BLOCK_OUT] = { .name = "out", .spellings = "output outputs" },
    { 0 },
};

static const gw_addressing_t addressing = {
    .blocks = blocks,
    .usual_block = PROFIBUS_BLOCK_IN,
    .address_noun = "byte",
    .highest_address = 243,
    .step = 1,
};

static const char *const links[] = { "profibus", NULL };

const gw_bus_t profibus_bus = {
    .name = "profibus",
    .address_noun = "slave address",
    .highest_address = 126,
    .links = links,
    .has_masters = true,
    .addressing = &addressing,
};
