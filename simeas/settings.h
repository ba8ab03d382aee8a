/* The `simeas` device, and the settings in force at a frame: what the capture has shown, or else the device table.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef SIMEAS_SETTINGS_H
#define SIMEAS_SETTINGS_H

#include "iec103/bus.h"
#include "simeas/bus.h"
#include "plugins/site/device.h"
#include "simeas/transducer.h"

typedef struct {
    const simeas_transducer_t *transducer;
    double value[SIMEAS_SETTINGS];      /* 0 if not known */
    double configured[SIMEAS_SETTINGS]; /* by the device table */
    bool linear_cos_phi;                /* 103 mode: 100 % is 1, and table 14 does not apply */
    unsigned known;                     /* SIMEAS_BIT() of each that has a value */
    unsigned doubted;                   /* and of each that may no longer hold */
} simeas_settings_t;

extern const value_string simeas_method_names[];

typedef bool simeas_asdu_func(tvbuff_t *tvb, gw_frame_t *frame, proto_tree *tree, const gw_data_t *data,
                              const gw_settings_t *row);

void simeas_settings_register(int proto, simeas_asdu_func *dissect);

/* `address` is the number under which the device table would have it. */
void simeas_settings_at(simeas_settings_t *settings, const gw_frame_t *frame, unsigned key, const gw_bus_t *bus,
                        unsigned address);

/* Shows those of the settings in `used` that are known, with where they came from, and says which of `needed` are not.
 * Both are made of SIMEAS_BIT(). */
void simeas_settings_show(const simeas_settings_t *settings, unsigned used, unsigned needed, gw_frame_t *frame,
                          proto_tree *tree, tvbuff_t *tvb);

#endif
