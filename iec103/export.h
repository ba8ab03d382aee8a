/* Disturbance records under Export Objects.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IEC103_EXPORT_H
#define IEC103_EXPORT_H

#include "iec103/transfer.h"

typedef enum {
    IEC103_MORE_DATA,
    IEC103_PART_ENDED, /* a channel, or the tags */
    IEC103_RECORD_ENDED,
} iec103_progress_t;

/* Brings the files of a transfer, which may be NULL, up to date with this frame. */
void iec103_export(const iec103_reader_t *reader, iec103_transfer_t *transfer, iec103_progress_t progress);

void iec103_register_export(int proto);

#endif
