/* Puts the pieces of a transfer together as a gw_record_t, and says what is missing from it.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IEC103_ASSEMBLE_H
#define IEC103_ASSEMBLE_H

#include "iec103/transfer.h"

/* A channel of the standard: name, phase and unit. For another, its number and empty texts. */
gw_analog_channel_t iec103_describe_channel(wmem_allocator_t *pool, unsigned acc);

/* What a point list or the standard calls a tag of the unit at this common address, or else its numbers. */
const char *iec103_tag_name(wmem_allocator_t *pool, gw_line_t *line, unsigned address, unsigned fun, unsigned inf);

#define IEC103_END_OF_CAPTURE UINT32_MAX

/* The record as it stands at frame `id`, or at the end of the capture. */
const gw_record_t *iec103_assemble_record(wmem_allocator_t *pool, const iec103_transfer_t *transfer, uint32_t id);

#endif
