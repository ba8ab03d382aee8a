/* Reads ports in a thread of its own, so that a slow disk or a busy Wireshark costs no bytes.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef CAPTURE_LIVE_RECORDER_H
#define CAPTURE_LIVE_RECORDER_H

#include "capture/live/listener.h"
#include "capture/live/status.h"

#define RECORDER_MAX_BACKLOG (64 << 20) /* bytes of memory for chunks that wait to be written */

typedef struct {
    gint64 duration; /* microseconds; 0 for no limit */
    uint64_t bytes;  /* likewise */
} recorder_limits_t;

/* Records until a limit, a signal or a failure. False if a port failed; the writer keeps its own failure. */
bool recorder_run(listener_t *listener, const recorder_limits_t *limits, writer_t *writer, status_t *status,
                  GError **error);

#endif
