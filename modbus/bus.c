/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "modbus/bus.h"

#include <stddef.h>

/* A bare number is a function code. */
static const gw_block_t blocks[] = {
    [MODBUS_BLOCK_HOLDING] = { .name = "holding",
                               .spellings = "holdingregister holdingregisters hr 4x 3 6 16 analogoutput",
                               .digit = '4' },
    [MODBUS_BLOCK_INPUT] = { .name = "input",
                             .spellings = "inputregister inputregisters ir 3x 4 analoginput",
                             .digit = '3' },
    [MODBUS_BLOCK_COILS] = { .name = "coil",
                             .spellings = "coils coilstatus 0x 1 5 15 discreteoutput digitaloutput",
                             .bits = true,
                             .digit = '0' },
    [MODBUS_BLOCK_DISCRETE] = { .name = "discrete",
                                .spellings = "discreteinput discreteinputs inputstatus di 1x 2 digitalinput",
                                .bits = true,
                                .digit = '1' },
    { 0 },
};

static const gw_addressing_t addressing = {
    .blocks = blocks,
    .usual_block = GW_ANY_BLOCK,
    .address_word = "register",
    .highest_address = 65535,
    .step = 2,
};

static const char *const links[] = { "modbus_rtu", "modbus_ascii", "mbtcp", "mbudp", NULL };

const gw_bus_t modbus_bus = {
    .name = "modbus",
    .address_noun = "slave address",
    .highest_address = 255,
    .links = links,
    .addressing = &addressing,
};
