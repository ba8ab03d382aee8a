/* Has tshark read a capture with the plugin, and fetches the summary.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef CAPTURE_CHECK_TSHARK_H
#define CAPTURE_CHECK_TSHARK_H

#include <stdbool.h>

#include "capture/check/json.h"

typedef struct {
    const char *tshark;
    const char *capture;
    const char *name;     /* that the user knows it by */
    const char *protocol; /* for serial-only carriers; may be NULL */
    const char *report;   /* a file to write; may be NULL */
    char **options;       /* the user's */
    const char *folder;   /* for temporary files */
} tshark_order_t;

typedef struct {
    char *text; /* the summary, without a line end after it */
    json_t *summary;
    bool cut_short;
} tshark_result_t;

/* Passes on what tshark has to say. */
bool tshark_read(const tshark_order_t *order, tshark_result_t *reading, GError **error);

#endif
