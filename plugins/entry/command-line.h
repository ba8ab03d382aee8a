/* What tshark was started with. It tells a plugin neither its display filter nor its file, so we look ourselves.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef GW_COMMAND_LINE_H
#define GW_COMMAND_LINE_H

#include <stdbool.h>

bool gw_in_tshark(void);

/* The values of tshark's option -`letter` or --`name` ("" for one that takes none), to be freed with g_strfreev().
 * There are none if this is not tshark, or if the system does not tell. `name` may be NULL. */
char **gw_tshark_options(char letter, const char *name);

/* The last of them, which is the one that counts for most options, to be freed with g_free(); or NULL. */
char *gw_tshark_option(char letter, const char *name);

/* A filter for what passes both `filter` and tshark's -Y, to be freed with g_free(). NULL stands for none. */
char *gw_with_display_filter(const char *filter);

#endif
