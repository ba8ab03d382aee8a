/* Where things are in the NTG-3000's inputs (sections 4 to 6), and whether some bytes look like them.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef NTG_INPUTS_H
#define NTG_INPUTS_H

#include "plugins/entry/compat.h"

/* The length tells the mode. */
enum {
    NTG_MODE_1_LENGTH = 22,
    NTG_MODE_2_LENGTH = 51,
    NTG_MODE_2_PLUS_LENGTH = 67,
};

/* Section 5 lists 01 and 11 both as mode 2; the one "without debug data" is the shorter. */
enum {
    NTG_MODE_1 = 0,
    NTG_MODE_2_PLUS = 1,
    NTG_MODE_2 = 3,
};

enum {
    NTG_CB_OFFSET = 18,
    NTG_EB_OFFSET = 19,
    NTG_FS_OFFSET = 42,
};

enum {
    NTG_CB_ALIVE = 0x80,
    NTG_CB_MODE = 0x30,
    NTG_CB_RESERVED = 0x4C,
    NTG_EB_RESERVED = 0x80,
    NTG_FS_RESERVED = 0xFC,
};

static inline bool
ntg_is_input_length(unsigned length)
{
    return length == NTG_MODE_1_LENGTH || length == NTG_MODE_2_LENGTH || length == NTG_MODE_2_PLUS_LENGTH;
}

static inline unsigned
ntg_mode_of_length(unsigned length)
{
    if (length == NTG_MODE_1_LENGTH) {
        return NTG_MODE_1;
    }
    return length == NTG_MODE_2_LENGTH ? NTG_MODE_2 : NTG_MODE_2_PLUS;
}

static inline unsigned
ntg_mode_of_cb(unsigned cb)
{
    return (cb & NTG_CB_MODE) >> 4;
}

/* How much some bytes look like inputs. From NTG_WELL_FORMED on, each step includes the one before. */
typedef enum {
    NTG_GARBAGE,     /* a mode's length, but floats of all sizes */
    NTG_MISSHAPEN,   /* no mode's length, another mode's bits, or reserved bits */
    NTG_WELL_FORMED, /* which one in 64 of all datagrams of 22 bytes is */
    NTG_BELIEVABLE,  /* floats of everyday sizes; in mode 1, three phases that add up to nothing */
    NTG_COHERENT,    /* powers that fit each other, at about the rated frequency */
} ntg_likeness_t;

ntg_likeness_t ntg_likeness(tvbuff_t *tvb);

/* The same up to NTG_WELL_FORMED, at less cost. */
ntg_likeness_t ntg_form(tvbuff_t *tvb);

#endif
