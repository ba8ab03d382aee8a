/* The cycle in which an NTG-3000 sends its datagrams, as learned from their time stamps. Times are in microseconds.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef NTG_RHYTHM_H
#define NTG_RHYTHM_H

#include <stdbool.h>

/* Zeroed at first. Setting `samples` to 0 has the cycle learned anew. */
typedef struct {
    double cycle;
    double jitter;
    double bunch_pause; /* the longest recent interval that followed a bunch; 0 before the first */
    bool in_bunch;
    unsigned samples;
    unsigned gaps;
} ntg_rhythm_t;

/* Learns from the interval before a datagram of this length. Gives the cycle if the interval is a gap in it, else 0. */
double ntg_rhythm_judge(ntg_rhythm_t *rhythm, double interval, bool alive_unchanged, unsigned length);

#endif
