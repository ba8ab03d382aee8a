/* Lays out a part of the user data from the lines that put constants and parameters into it.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef GSD_PART_H
#define GSD_PART_H

#include "profibus/gsd/gsd.h"

/* One such line. */
typedef struct {
    unsigned offset;
    const gsd_parameter_t *parameter; /* NULL for constants */
    const uint8_t *bytes;
    unsigned length; /* of either; it ends within GSD_MAX_USER_DATA */
} gsd_entry_t;

/* The part reaches to the highest byte that an entry touches, or to `part->length` if that is more. Where entries
 * overlap, the later one wins. */
void gsd_part_lay_out(gsd_t *file, gsd_part_t *part, const gsd_entry_t *entries, size_t count);

#endif
