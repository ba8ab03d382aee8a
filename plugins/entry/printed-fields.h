/* For "tshark -T fields", Wireshark 4.4 builds only the fields that are printed or filtered. Earlier versions build the
 * whole tree with its labels, and do not tell a dissector. This does for our part of the tree what 4.4 does.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef GW_PRINTED_FIELDS_H
#define GW_PRINTED_FIELDS_H

#include "plugins/entry/compat.h"

/* Calls `dissect`, with the tree invisible if nothing but field values will be read from it. */
int gw_dissect_as_needed(dissector_t dissect, tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data);

#endif
