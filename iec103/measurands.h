/* Lists of measurands: ASDUs 3 and 9, and private types like them.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IEC103_MEASURANDS_H
#define IEC103_MEASURANDS_H

#include "iec103/reader.h"

void iec103_dissect_measurands(iec103_reader_t *reader);

/* Makes the measurands that the body holds the ASDU's elements. */
void iec103_find_measurands(iec103_reader_t *reader);

/* For a private type with IEC103_MEASURANDS: shows them as iec103.mea.*, as this protocol does for types 3 and 9. `tvb`
 * is the whole ASDU. */
void iec103_add_measurands(tvbuff_t *tvb, proto_tree *tree, const iec103_asdu_t *asdu);

/* Reports one that nobody has named, as a share of full scale. */
void iec103_report_unnamed(const iec103_reader_t *reader, const char *name, const iec103_element_t *measurand);

void iec103_register_measurands(int proto);

#endif
