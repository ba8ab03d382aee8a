/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "rk512/bus.h"

#include <stddef.h>

static const gw_addressing_t addressing = {
    .block_noun = "data block number",
    .block_word = "db",
    .usual_block = GW_ANY_BLOCK,
    .address_word = "dw",
    .address_noun = "DW",
    .highest_address = 65535,
    .step = 2,
};

static const char *const links[] = { "siemens_3964", NULL };

const gw_bus_t rk512_bus = {
    .name = "rk512",
    .address_noun = "data block number",
    .highest_address = 255,
    .links = links,
    .address_within_station = true,
    .addressing = &addressing,
};
