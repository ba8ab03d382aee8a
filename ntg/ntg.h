/* HSP NTG-3000 transducer: what its UDP and PROFIBUS sides share. Sections are those of HSP's "Description of Protocol
 * for Data Transmission via Ethernet and PROFIBUS", version 3.10.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef NTG_H
#define NTG_H

#include "plugins/points/layout.h"

/* Section 4: the length tells the mode. */
enum {
    NTG_MODE_1_LENGTH = 22,
    NTG_MODE_2_LENGTH = 51,
    NTG_MODE_2_PLUS_LENGTH = 67,
    NTG_CB_OFFSET = 18,
    NTG_EB_OFFSET = 19,
    NTG_CB_ALIVE = 0x80,
    NTG_CB_RESERVED = 0x4C,
};

extern int proto_ntg;

static inline bool
ntg_is_input_length(unsigned length)
{
    return length == NTG_MODE_1_LENGTH || length == NTG_MODE_2_LENGTH || length == NTG_MODE_2_PLUS_LENGTH;
}

/* The configuration and error bytes, without the alive bit. */
typedef struct {
    uint8_t cb;
    uint8_t eb;
} ntg_status_t;

void ntg_inputs_register(module_t *preferences);

/* The preference that stands in for f0, in Hz. */
unsigned ntg_preferred_f0(void);

/* Whether the bytes are of a mode's length, name that mode, and have no reserved bit set. */
bool ntg_inputs_are_plausible(tvbuff_t *tvb);

/* For inputs of a mode's length that were captured at least as far as the error byte. */
ntg_status_t ntg_status_of(tvbuff_t *tvb);

/* Decodes inputs of any length into `tree`, the subtree of a proto_ntg item, and appends to the Info column. `f0` is
 * the rated frequency that the capture showed, or 0. */
void ntg_inputs_dissect(tvbuff_t *tvb, gw_frame_t *frame, proto_tree *tree, double f0);

/* Shows and reports how the status differs from the one before. */
void ntg_status_changed(tvbuff_t *tvb, gw_frame_t *frame, proto_tree *tree, ntg_status_t before);

#endif
