/* The ASDUs with one element. Each function also offers its ASDU to the devices.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IEC103_MESSAGES_H
#define IEC103_MESSAGES_H

#include "iec103/reader.h"

void iec103_dissect_message(iec103_reader_t *reader);
void iec103_dissect_fault_measurand(iec103_reader_t *reader);
void iec103_dissect_identification(iec103_reader_t *reader);
void iec103_dissect_time_sync(iec103_reader_t *reader);
void iec103_dissect_interrogation(iec103_reader_t *reader);
void iec103_dissect_command(iec103_reader_t *reader);
void iec103_dissect_counter(iec103_reader_t *reader);

void iec103_register_messages(int proto);

#endif
