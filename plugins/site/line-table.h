/* The table of lines: their names, and their protocols.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef GW_LINE_TABLE_H
#define GW_LINE_TABLE_H

#include "plugins/line/line.h"

/* `changed` is called when the rows have. */
void gw_line_table_register(void (*changed)(void));

/* What the table gives to a line with this name of its own, or NULL. */
const char *gw_line_table_name(const char *own_name);
const char *gw_line_table_protocol(const char *own_name);
bool gw_line_table_has_protocols(void);

/* The `which` of a row, or NULL beyond the last. */
const char *gw_line_table_pattern(unsigned position);

#endif
