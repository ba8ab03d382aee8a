/* The SIMEAS T in IEC 60870-5-103 mode.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef PACKET_SIMEAS_IEC103_H
#define PACKET_SIMEAS_IEC103_H

#include "plugins/site/device.h"

void simeas_iec103_register(int proto);
void simeas_iec103_handoff(void);

/* The device's function, for ASDUs 5 and 9. ASDU 140 comes through the table of private types. */
bool simeas_dissect_standard_asdu(tvbuff_t *tvb, gw_frame_t *frame, proto_tree *tree, const gw_data_t *data,
                                  const gw_settings_t *row);

#endif
