/* The rows of the device table that are in force, and which of them apply at an address of a line.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef GW_SITE_ROWS_H
#define GW_SITE_ROWS_H

#include "plugins/site/row.h"

/* What applies at one address. It lasts until the table changes. */
typedef struct {
    const gw_site_row_t **rows;  /* with a device or a list; ends with NULL */
    const gw_site_row_t *naming; /* may be NULL */
    unsigned rank;               /* of `rows`: higher ones hide lower ones; 0 if there are none */
    bool has_device;             /* so no other is to be recognised */
} gw_place_t;

/* Puts these rows in force and reads their files. Gives NULL, or what is wrong with some, for g_free(). */
char *gw_rows_set(const gw_row_text_t *texts, unsigned count);

/* Never NULL. */
const gw_place_t *gw_place(const gw_bus_t *bus, gw_line_t *line, unsigned address);

#endif
