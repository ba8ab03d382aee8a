/* Running scenarios: what the command line hands to emit.c.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef RUN_H
#define RUN_H

#include "carrier.h"

/* Where packets end. */
typedef enum {
    CUT_WHOLE,
    CUT_BYTEWISE,
    CUT_RANDOM,
    CUT_BURST, /* up to twenty frames together, as far as the direction allows */
} cut_t;

typedef struct {
    FILE *capture;
    FILE *values; /* may be NULL */
    const carrier_t *carrier;
    cut_t cut;
    uint32_t seed;
    bool no_direction;
    bool name_protocol;
    uint64_t frames; /* for each scenario; 0 for its usual length */
    unsigned stations;
    unsigned damage; /* frames in a hundred to spoil */
} plan_t;

/* Writes a capture with one line for each scenario, one after the other in time. */
void run_scenarios(const plan_t *plan, const scenario_t *const *scenarios, size_t count);

/* Changes the bytes of a frame at random. */
void spoil_frame(GByteArray *frame, const scenario_t *scenario, GRand *random);

/* The scenario that sends the packets of a script; see tests/support/support.h for its form. */
const scenario_t *script_scenario(const char *script);

#endif
