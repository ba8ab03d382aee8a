/* Puts the Modbus/TCP frames of a log into IPv4 packets, so that Wireshark's own dissector pairs them. Plain C.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef CAPTURE_IMPORT_TCP_H
#define CAPTURE_IMPORT_TCP_H

#include "capture/chunk.h"

#define TCP_DISSECTOR "ip" /* for the packets */

typedef struct tcp tcp_t;

tcp_t *tcp_new(chunk_sink_t sink, void *context);
/* False once the sink has refused a packet. */
bool tcp_write(tcp_t *tcp, const chunk_t *chunk);
/* Writes the bytes that wait for the rest of a frame. */
void tcp_flush(tcp_t *tcp);
void tcp_free(tcp_t *tcp);

#endif
