/* What FDL hands to DP, and what DP hands to a device.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef PROFIBUS_H
#define PROFIBUS_H

#include "plugins/line/line.h"
#include "profibus/fdl.h"

#include <wsutil/str_util.h>

/* A request, or a reply together with what its request said. */
typedef struct {
    gw_frame_t *frame;
    bool is_request;
    bool paired;   /* a reply whose request was seen */
    bool repeated; /* a retry */
    uint8_t initiator;
    uint8_t responder;
    uint8_t initiator_sap;
    uint8_t responder_sap;
    uint8_t function; /* of the request; FDL_SRD_HIGH if it was not seen */
    uint8_t result;   /* of a reply; FDL_NR for SC */

    /* On the first pass only. */
    unsigned unanswered; /* requests in a row that the responder has left unanswered */
} fdl_message_t;

/* `tvb` is the data unit without the address extensions. Returns false, having shown nothing, if it is not DP. */
bool profibus_dp_dissect(tvbuff_t *tvb, const fdl_message_t *message, proto_tree *tree);

/* Some masters look for a lost slave with nothing but FDL status polls. */
void profibus_dp_status_poll(tvbuff_t *tvb, const fdl_message_t *message, proto_tree *tree);

#define DP_UNKNOWN_LENGTH (-1)

/* gw_data_t.detail of cyclic data. */
typedef struct {
    int input_length; /* as configured, or DP_UNKNOWN_LENGTH */
    int output_length;
    bool read_back; /* Rd_Inp or Rd_Outp: a look at the data from outside the cycle */
    bool refused;   /* outputs for a slave that is known to be waiting for parameters */
} dp_cyclic_t;

#endif
