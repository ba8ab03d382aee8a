/* The options that say how a log is read, for each command that reads one.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef CAPTURE_IMPORT_OPTIONS_H
#define CAPTURE_IMPORT_OPTIONS_H

#include "capture/import/import.h"

typedef struct {
    settings_options_t settings;
    char *format, *encoding, *date_order, *date, *zone, *pattern, *radix, *sample_rate;
    gboolean swap_directions, no_checksum;
} typed_options_t;

void import_add_options(GOptionContext *context, typed_options_t *options);
bool import_resolve_options(const typed_options_t *options, import_options_t *import, GError **error);
void import_clear_options(typed_options_t *options, import_options_t *import);

#endif
