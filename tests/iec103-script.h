/* Scripts for script_capture() from IEC 60870-5-103 frames without their framing.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IEC103_SCRIPT_H
#define IEC103_SCRIPT_H

#include "tests/support/support.h"

/* `body` is what the checksum covers, in hex: the control field, the address, and perhaps an ASDU. */
static inline const char *
ft12_frame(const char *body)
{
    unsigned digits = 0;
    unsigned sum = 0;

    for (const char *at = body; *at != '\0'; at++) {
        if (g_ascii_isxdigit(*at)) {
            sum += (unsigned)g_ascii_xdigit_value(*at) << (digits++ % 2 == 0 ? 4 : 0);
        }
    }
    return text_printf("%s %s %02x 16", digits == 4 ? "10" : text_printf("68 %02x %02x 68", digits / 2, digits / 2),
                       body, sum & 0xFF);
}

/* A packet for each of the bodies, which have semicolons between them, on a single tap. An empty one is E5. */
static inline const char *
ft12_capture(const char *bodies)
{
    char **parts = g_strsplit(bodies, ";", 0);
    const char *script = "";

    for (char **part = parts; *part; part++) {
        script = text_printf("%s%s\n", script, *g_strstrip(*part) != '\0' ? ft12_frame(*part) : "e5");
    }
    g_strfreev(parts);
    return script_capture("dlt", script);
}

#endif
