/* What tshark was started with. tshark tells a tap neither its display filter nor its file, so we look ourselves.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef GW_COMMAND_LINE_H
#define GW_COMMAND_LINE_H

#include <stdbool.h>

bool gw_in_tshark(void);

/* The value of tshark's option -`letter` or --`name` ("" for one that takes none), to be freed with g_free(). NULL if
 * it is not given, if this is not tshark, or if the system does not tell. `name` may be NULL. */
char *gw_tshark_option(char letter, const char *name);

/* A filter for what passes both `filter` and tshark's -Y, to be freed with g_free(). NULL stands for none. */
char *gw_with_display_filter(const char *filter);

#endif
