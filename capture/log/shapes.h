/* Tells the traffic in a log from everything else that holds hex.
 *
 * Records whose labels have the same words come from the same print statement: they have one shape. A shape is
 * traffic or it is not, and the whole log is the evidence.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef CAPTURE_LOG_SHAPES_H
#define CAPTURE_LOG_SHAPES_H

#include "capture/log/clock.h"
#include "capture/log/sides.h"

#define SHAPES_MAX 1024 /* beyond these, a record counts if it resembles the main shape */

typedef struct shapes shapes_t;

shapes_t *shapes_new(void);
void shapes_add(shapes_t *shapes, const record_t *record);
/* Chooses the shapes that are traffic and adds up their tallies. Gives the number of their bytes. */
uint64_t shapes_decide(shapes_t *shapes, stamp_tally_t *stamps, side_tally_t *sides);
bool shapes_accept(const shapes_t *shapes, const record_t *record);
void shapes_free(shapes_t *shapes);

#endif
