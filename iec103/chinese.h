/* The private types 40 to 44 and 50, as relays and bay units in China use them.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IEC103_CHINESE_H
#define IEC103_CHINESE_H

#include "iec103/reader.h"

/* For an ASDU from a relay. Gives false, and does nothing, unless it has exactly the length of such a type. */
bool iec103_dissect_chinese(iec103_reader_t *reader);

void iec103_register_chinese(int proto);

#endif
