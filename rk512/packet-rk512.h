/* RK512 for the layers around it.
 *
 * A whole job for a data block goes to the dissector table "siemens_rk512.db", by block number, and to
 * gw_devices_dissect(). The table's `data` argument and gw_data_t.detail are an rk512_job_t.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef PACKET_RK512_H
#define PACKET_RK512_H

#include "rk512/block.h"
#include "rk512/telegram.h"

typedef struct {
    rk512_header_t header;
    const s3964_block_t *block; /* the one that completed the job */
} rk512_job_t;

/* Whether a block is an RK512 telegram, sound or not. Call it for each intact block. */
bool rk512_recognises(tvbuff_t *tvb, const gw_frame_t *frame);

void rk512_dissect(tvbuff_t *tvb, proto_tree *tree, s3964_block_t *block);

#endif
