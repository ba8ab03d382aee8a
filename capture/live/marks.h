/* Undoes the escapes with which a POSIX terminal reports damaged bytes (PARMRK).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef CAPTURE_LIVE_MARKS_H
#define CAPTURE_LIVE_MARKS_H

#include "capture/chunk.h"

/* FF FF is the byte FF, and FF 00 X is the byte X with a parity or framing error. A read may end inside either. */
typedef enum {
    MARKS_PLAIN,
    MARKS_AFTER_FF,
    MARKS_AFTER_FF_00
} marks_state_t;

/* Decodes `bytes` in place, and hands them on as copies of `model`, ending a chunk after each damaged byte. */
bool marks_decode(marks_state_t *state, uint8_t *bytes, size_t length, const chunk_t *model, chunk_sink_t sink,
                  void *context);

#endif
