/* The few pcapng blocks that the emitter needs. libwiretap would write its own version into the file, and the bundled
 * captures must be the same wherever they are made.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef PCAPNG_H
#define PCAPNG_H

#include <stdio.h>

#include "emit.h"

void pcapng_begin(FILE *file);
/* Interfaces are numbered from 0 in the order of these calls. */
void pcapng_interface(FILE *file, unsigned link_type, const char *name);
void pcapng_packet(FILE *file, unsigned interface, uint64_t nanoseconds, const GByteArray *packet);

#endif
