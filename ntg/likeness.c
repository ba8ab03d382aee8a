/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "ntg/inputs.h"

#include <math.h>

enum {
    AT_I_RMS = 0,
    AT_U_RMS = 4,
    AT_P = 8,
    AT_Q = 22,
    AT_S = 26,
    AT_COS_PHI = 30,
    AT_F = 34,
    AT_SAMPLES_OF_U = 0,
    AT_SAMPLES_OF_I = 6,
};

/* Those that modes 2 and 2+ share. */
static const uint8_t float_offsets[] = { AT_I_RMS, AT_U_RMS, AT_P, AT_Q, AT_S, AT_COS_PHI, AT_F, 38, 43, 47 };

/* A float's exponent, for about 1e-9 and 1e12. Three random floats in four lie outside. */
enum {
    LEAST_EVERYDAY = 127 - 30,
    MOST_EVERYDAY = 127 + 40,
    NOT_FINITE = 255,
};

enum {
    ODD_FLOATS_IN_GARBAGE = 4,
    FLOATS_TO_BELIEVE = 3,
    QUIET_COUNTS = 100, /* of a channel with nothing on it */
    BALANCE = 16,       /* three phases add up to less than this part of the largest */
};

typedef struct {
    unsigned everyday;
    unsigned tiny;
    unsigned huge;
    unsigned not_finite;
} sizes_t;

static sizes_t
count_sizes(const uint8_t *bytes)
{
    sizes_t sizes = { 0 };

    for (size_t i = 0; i < G_N_ELEMENTS(float_offsets); i++) {
        const uint8_t *number = bytes + float_offsets[i];
        unsigned exponent = (number[3] & 0x7FU) << 1 | number[2] >> 7;

        if (exponent >= LEAST_EVERYDAY && exponent <= MOST_EVERYDAY) {
            sizes.everyday++;
        } else if (exponent > MOST_EVERYDAY) {
            *(exponent == NOT_FINITE ? &sizes.not_finite : &sizes.huge) += 1;
        } else {
            sizes.tiny += exponent != 0 || number[2] != 0 || number[1] != 0 || number[0] != 0;
        }
    }
    return sizes;
}

ntg_likeness_t
ntg_form(tvbuff_t *tvb)
{
    unsigned length = tvb_reported_length(tvb);
    unsigned captured = tvb_captured_length(tvb);

    if (!ntg_is_input_length(length) || captured <= NTG_EB_OFFSET) {
        return NTG_MISSHAPEN;
    }
    const uint8_t *bytes = tvb_get_ptr(tvb, 0, (int)captured);
    if (captured >= NTG_MODE_2_LENGTH) {
        sizes_t sizes = count_sizes(bytes);

        /* Filters decay to tiny numbers when there is nothing to measure. */
        if (sizes.huge > 0 && sizes.huge + sizes.tiny >= ODD_FLOATS_IN_GARBAGE) {
            return NTG_GARBAGE;
        }
    }
    return ntg_mode_of_cb(bytes[NTG_CB_OFFSET]) == ntg_mode_of_length(length) &&
                   !(bytes[NTG_CB_OFFSET] & NTG_CB_RESERVED) && !(bytes[NTG_EB_OFFSET] & NTG_EB_RESERVED) &&
                   (captured <= NTG_FS_OFFSET || !(bytes[NTG_FS_OFFSET] & NTG_FS_RESERVED))
               ? NTG_WELL_FORMED
               : NTG_MISSHAPEN;
}

/* Gives the largest of three samples if they add up to nothing, and otherwise -1. */
static int
balanced_peak(tvbuff_t *tvb, int offset)
{
    int sum = 0;
    int peak = 0;

    for (int phase = 0; phase < 3; phase++) {
        int sample = tvb_get_letohis(tvb, offset + 2 * phase);

        sum += sample;
        peak = MAX(peak, ABS(sample));
    }
    return peak < QUIET_COUNTS || ABS(sum) < peak / BALANCE ? peak : -1;
}

static double
float_at(tvbuff_t *tvb, int offset)
{
    return tvb_get_letohieee_float(tvb, offset);
}

static bool
powers_fit(tvbuff_t *tvb)
{
    double apparent = float_at(tvb, AT_S);

    return fabs(hypot(float_at(tvb, AT_P), float_at(tvb, AT_Q)) - apparent) < 0.05 * apparent &&
           fabs(fabs(float_at(tvb, AT_P)) / apparent - fabs(float_at(tvb, AT_COS_PHI))) < 0.05 &&
           fabs(float_at(tvb, AT_F) - 1) < 0.25;
}

ntg_likeness_t
ntg_likeness(tvbuff_t *tvb)
{
    ntg_likeness_t form = ntg_form(tvb);
    unsigned length = tvb_reported_length(tvb);

    if (form != NTG_WELL_FORMED || tvb_captured_length(tvb) < MIN(length, NTG_MODE_2_LENGTH)) {
        return form;
    }
    if (length == NTG_MODE_1_LENGTH) {
        return balanced_peak(tvb, AT_SAMPLES_OF_U) >= QUIET_COUNTS && balanced_peak(tvb, AT_SAMPLES_OF_I) >= 0 &&
                       tvb_get_uint8(tvb, NTG_EB_OFFSET) == 0
                   ? NTG_BELIEVABLE
                   : form;
    }
    sizes_t sizes = count_sizes(tvb_get_ptr(tvb, 0, NTG_MODE_2_LENGTH));
    /* The power factor of no power is 0 / 0. */
    if (sizes.everyday < FLOATS_TO_BELIEVE || sizes.huge > 0 || sizes.tiny + sizes.not_finite > 1 ||
        float_at(tvb, AT_I_RMS) < 0 || float_at(tvb, AT_U_RMS) < 0) {
        return form;
    }
    return powers_fit(tvb) ? NTG_COHERENT : NTG_BELIEVABLE;
}
