/* The commands. Each takes its name and its arguments, and frees neither.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef CAPTURE_COMMANDS_H
#define CAPTURE_COMMANDS_H

#include <stdbool.h>

#include <glib.h>

bool command_import(char **arguments, GError **error);

#endif
