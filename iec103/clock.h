/* How far a relay's clock is from the capture's.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IEC103_CLOCK_H
#define IEC103_CLOCK_H

#include "iec103/elements.h"

/* Shows and reports the offset, if the ASDU's cause says that the relay has only just read this time off its clock. */
void iec103_compare_clock(const iec103_reader_t *reader, const iec103_time_t *time);

void iec103_register_clock(int proto);

#endif
