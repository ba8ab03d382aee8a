/* What takes more than one telegram to know about a DEIF unit, and what makes it uncertain again.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef DEIF_HISTORY_H
#define DEIF_HISTORY_H

#include "devices/deif/unit.h"
#include "modbus/message.h"
#include "plugins/line/timeline.h"

/* 7.2 */
#define DEIF_WATCHDOG_SECONDS 15

typedef struct {
    uint32_t starved_ms; /* if not 0, the watchdog has run out */
    bool counter_jumped;
    uint16_t counter_before;
} deif_lapse_t;

typedef struct {
    gw_time_t served[2]; /* when each bit was last 0, or the control command was first seen */
    bool starved;
} deif_watchdog_t;

typedef struct {
    gw_timeline_t units;  /* of deif_unit_t, as it is after the frame */
    gw_timeline_t lapses; /* of deif_lapse_t */

    /* Only for the first pass. */
    uint32_t last_id;
    deif_watchdog_t watchdog;
    bool counting;
    uint16_t counter;
    bool awaits_exponents;
    struct {
        uint32_t id; /* 0 once it has been answered */
        deif_words_t setpoints;
        deif_watchdog_t watchdog;
    } write; /* the last one over Modbus, and what was before it */
} deif_history_t;

deif_history_t *deif_history(gw_station_t *station);

/* What was known before this frame. Every pass works from it, and so comes to the same result. */
deif_unit_t deif_history_recall(deif_history_t *history, const gw_frame_t *frame, const gw_data_t *data);

/* These two are for the first pass. The second comes first in a frame. */
void deif_history_record(deif_history_t *history, const gw_frame_t *frame, const gw_data_t *data,
                         const deif_part_t *part, const deif_unit_t *unit);
void deif_history_follow(deif_history_t *history, const gw_frame_t *frame, const modbus_message_t *message);

#endif
