/* The steps with which an IEC 60870-5-103 master fetches a disturbance record.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef ENCODERS_IEC103_RECORD_H
#define ENCODERS_IEC103_RECORD_H

#include "test-captures/emitter/encoders/iec103.h"

/* Types of order. */
enum {
    RECORD_SENT = 32,
    RELAY_ABORTED = 34,
    CHANNEL_SENT = 35,
    TAGS_SENT = 38,
    RECORD_RECEIVED = 64,
    CHANNEL_RECEIVED = 66,
    CHANNEL_NOT_RECEIVED = 67,
    TAGS_RECEIVED = 68,
};

typedef struct {
    iec103_link_t *link;
    unsigned fun;
    unsigned fan;
    unsigned channels;
    unsigned samples;
} iec103_record_t;

/* ASDU 23 with this one record: a trip at this time on 5 March 2024. */
void iec103_record_list(const iec103_record_t *record, unsigned hour, unsigned minute, unsigned millisecond);
/* The master selects it, and gets ASDU 26 with the time of its first sample. */
void iec103_record_open(const iec103_record_t *record, unsigned microseconds, unsigned hour, unsigned minute,
                        unsigned millisecond);
/* The master requests it, gets ASDU 28, and requests the tags. */
void iec103_record_open_tags(const iec103_record_t *record);
/* ASDU 29. `hex` has FUN, INF and DPI of each tag. */
void iec103_record_tags(const iec103_record_t *record, unsigned sample, const char *hex);
/* ASDU 27, and the master's request for that channel. */
void iec103_record_open_channel(const iec103_record_t *record, unsigned acc, float primary, float secondary,
                                float reference);
/* Builds ASDU 30. */
GByteArray *iec103_record_samples(const iec103_record_t *record, unsigned acc, unsigned first, const int16_t *samples,
                                  unsigned count);
/* ASDU 31. */
void iec103_record_end(const iec103_record_t *record, unsigned order, unsigned acc);
/* ASDU 24, or 25 for an acknowledgement. */
void iec103_record_order(const iec103_record_t *record, unsigned order, unsigned acc);

#endif
