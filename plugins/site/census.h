/* The lines and stations that a capture has shown: they get their names here, and the tables are held against them.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef GW_CENSUS_H
#define GW_CENSUS_H

#include "plugins/site/rows.h"

#define GW_ADDRESS_WORDS (GW_ADDRESSES / 32)

typedef struct {
    gw_station_t *station;
    const gw_bus_t *bus;
    bool has_data;
    uint32_t addresses[GW_ADDRESS_WORDS]; /* a bit for each that its data had */
} gw_attendee_t;

/* Gives the serial line the hooks that the tables call for. */
void gw_census_hook(void);
void gw_census_start(void);

/* Of gw_attendee_t. It stays empty while the device table is. */
const wmem_list_t *gw_census_stations(void);
/* Their own names. */
const wmem_list_t *gw_census_lines(void);

/* First pass. */
void gw_census_note_data(const gw_frame_t *frame, const gw_data_t *data);

/* The addresses under which the table knows a station: those of its data, or else its own. Gives their number. */
unsigned gw_attendee_addresses(const gw_attendee_t *attendee, unsigned addresses[GW_ADDRESSES]);

#endif
