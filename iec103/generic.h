/* The generic services, ASDUs 10, 11 and 21.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IEC103_GENERIC_H
#define IEC103_GENERIC_H

#include "iec103/reader.h"

void iec103_dissect_generic_data(iec103_reader_t *reader);
void iec103_dissect_generic_command(iec103_reader_t *reader);

void iec103_register_generic(int proto);

#endif
