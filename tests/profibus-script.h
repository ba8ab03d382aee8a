/* PROFIBUS captures from scripts.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef PROFIBUS_SCRIPT_H
#define PROFIBUS_SCRIPT_H

#include "tests/support/support.h"

#include <string.h>

#define FORCED "-o gridwire.protocol:profibus"

/* Requests from master 2 to slave 8 that start the frame count anew, and the start of replies. */
#define ASK_DIAG  "> 88 82 6d 3c 3e;"
#define DIAG      "< 82 88 08 3e 3c "
#define SET_PRM   "> 88 82 6d 3d 3e "
#define CHK_CFG   "> 88 82 6d 3e 3e "
#define READY     DIAG "00 0c 00 02 0a 35 "
#define ACK       ";< e5;"
#define DAMAGED   "> 68 04 04 68 08 02 5d 01 00 16;"
#define PARAMETER SET_PRM "88 0a 03 0b 0a 35 00" ACK

/* A script whose packets hold only the body of a frame: this adds the delimiters and the checksum. A body of
 * `fixed_length` bytes gets a fixed frame, and E5, tokens and whole SD2 frames are left as they are. */
static inline const char *
framed(const char *script, size_t fixed_length)
{
    GString *result = g_string_new("");
    char **packets = g_strsplit(script, ";", -1);

    for (char **packet = packets; *packet; packet++) {
        const char *body = strpbrk(*packet, "<>");
        unsigned sum = 0;
        size_t length = 0;

        if (!body++) {
            continue;
        }
        char *end = NULL;
        for (const char *at = body + strspn(body, " "); *at; at = end + strspn(end, " "), length++) {
            sum += (unsigned)g_ascii_strtoull(at, &end, 16);
            g_assert_true(end != at);
        }
        g_string_append_len(result, *packet, body - *packet);
        if (g_str_has_prefix(body, " e5") || g_str_has_prefix(body, " 68") || g_str_has_prefix(body, " dc")) {
            g_string_append_printf(result, "%s\n", body);
        } else if (length == fixed_length) {
            g_string_append_printf(result, " 10%s %02x 16\n", body, sum & 0xFF);
        } else {
            g_string_append_printf(result, " 68 %02zx %02zx 68%s %02x 16\n", length, length, body, sum & 0xFF);
        }
    }
    const char *text = text_printf("%s", result->str);
    g_strfreev(packets);
    g_string_free(result, TRUE);
    return text;
}

static inline const char *
fdl_capture(const char *script)
{
    return script_capture("dlt", framed(script, 3));
}

static inline const char *
repeated(const char *text, unsigned times)
{
    return times == 0 ? "" : text_printf("%s%s", text, repeated(text, times - 1));
}

#endif
