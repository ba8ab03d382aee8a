/* POSIX.1-2017, 11.2.2, "Input Modes".
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "capture/live/marks.h"

bool
marks_decode(marks_state_t *state, uint8_t *bytes, size_t length, const chunk_t *model, chunk_sink_t sink,
             void *context)
{
    chunk_t chunk = *model;

    chunk.bytes = bytes;
    chunk.length = 0;
    for (size_t i = 0; i < length; i++) {
        uint8_t byte = bytes[i];

        if (*state == MARKS_PLAIN && byte == 0xFF) {
            *state = MARKS_AFTER_FF;
        } else if (*state == MARKS_AFTER_FF && byte == 0x00) {
            *state = MARKS_AFTER_FF_00;
        } else {
            /* FF and anything else cannot come from a driver that keeps the rules, so it is damage too. */
            chunk.damaged = *state == MARKS_AFTER_FF_00 || (*state == MARKS_AFTER_FF && byte != 0xFF);
            bytes[chunk.length++] = byte;
            *state = MARKS_PLAIN;
        }
        if (chunk.damaged) {
            if (!sink(&chunk, context)) {
                return false;
            }
            chunk.length = 0;
            chunk.damaged = false;
        }
    }
    return chunk.length == 0 || sink(&chunk, context);
}
