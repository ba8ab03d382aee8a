/* A DEIF unit repeats its states and set-points in every telegram. The outputs hear of each change once.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef DEIF_CHANGES_H
#define DEIF_CHANGES_H

#include "devices/deif/unit.h"

/* Brings `unit` up to date with the data. Reports changed states as events and changed set-points as commands. */
void deif_report_changes(gw_frame_t *frame, const deif_part_t *part, const gw_point_t *points, deif_unit_t *unit);

#endif
