/* The outputs that listen to the tap.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef GW_OUTPUTS_H
#define GW_OUTPUTS_H

#include <stdio.h>

#include "plugins/line/findings.h"

#include <epan/tap.h>

/* An output that goes to a file. */
typedef struct {
    /* Starts listening; `filter` may be NULL. Gives its state, or NULL and a message to be freed. */
    void *(*open)(FILE *file, const char *filter, GString **error);
    /* Writes what remains, stops listening and frees the state. The file stays open. */
    void (*close)(void *state);
} gw_output_t;

extern const gw_output_t gw_values_output;
extern const gw_output_t gw_report_output;

/* Names as the CSV and the report print them. */
const char *gw_quality_name(gw_quality_t quality);

void gw_register_station_tree(void);
void gw_register_output_menus(void);

#endif
