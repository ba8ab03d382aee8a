/* ASDUs 23 to 31, with which the master fetches a disturbance record.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IEC103_DISTURBANCE_H
#define IEC103_DISTURBANCE_H

#include "iec103/reader.h"

void iec103_dissect_disturbance(iec103_reader_t *reader);

void iec103_register_disturbance(int proto);

#endif
