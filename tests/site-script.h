/* Frames and table rows for the tests of the device table and of point lists.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef SITE_SCRIPT_H
#define SITE_SCRIPT_H

#include <string.h>

#include "test-captures/emitter/emit.h"
#include "tests/support/support.h"

#define POINT "gridwire.point."

/* Lines for script_capture(). The data is in hex. */

static inline GByteArray *
from_hex(const char *hex)
{
    GByteArray *bytes = g_byte_array_new();

    put_hex(bytes, hex);
    return bytes;
}

static inline const char *
line_of(char mark, GByteArray *bytes)
{
    GString *hex = g_string_new(NULL);

    for (unsigned i = 0; i < bytes->len; i++) {
        g_string_append_printf(hex, " %02x", bytes->data[i]);
    }
    const char *line = text_printf("+20 %c%s\n", mark, hex->str);

    g_string_free(hex, TRUE);
    g_byte_array_unref(bytes);
    return line;
}

static inline unsigned
hex_length(const char *hex)
{
    GByteArray *bytes = from_hex(hex);
    unsigned length = bytes->len;

    g_byte_array_unref(bytes);
    return length;
}

static inline const char *
rtu_frame(char mark, unsigned slave, const char *pdu)
{
    GByteArray *bytes = from_hex(text_printf("%02x %s", slave, pdu));
    unsigned crc = 0xFFFF;

    for (unsigned i = 0; i < 8 * bytes->len; i++) {
        crc = crc >> 1 ^ ((crc ^ bytes->data[i / 8] >> i % 8) & 1 ? 0xA001 : 0);
    }
    put_le16(bytes, crc);
    return line_of(mark, bytes);
}

static inline const char *
rtu_read(unsigned slave, unsigned function, unsigned first, const char *data)
{
    return text_printf("%s%s",
                       rtu_frame('>', slave, text_printf("%02x %04x %04x", function, first, hex_length(data) / 2)),
                       rtu_frame('<', slave, text_printf("%02x %02x %s", function, hex_length(data), data)));
}

/* 103 and PROFIBUS share this frame. */
static inline const char *
long_frame(char mark, const char *body)
{
    GByteArray *bytes = from_hex(text_printf("68 %02x %02x 68 %s", hex_length(body), hex_length(body), body));

    put_u8(bytes, sum_from(bytes, 4));
    put_u8(bytes, 0x16);
    return line_of(mark, bytes);
}

/* Polls a relay, which answers with an ASDU. */
static inline const char *
relay_says(unsigned relay, const char *asdu)
{
    static bool fcb;
    unsigned control = (fcb = !fcb) ? 0x7B : 0x5B;

    return text_printf("+20 > 10 %02x %02x %02x 16\n%s", control, relay, control + relay,
                       long_frame('<', text_printf("08 %02x %s", relay, asdu)));
}

/* A 3964R block with its handshake. The data has no DLE. */
static inline const char *
block_3964r(char mark, const char *data)
{
    char partner = mark == '>' ? '<' : '>';
    GByteArray *bytes = from_hex(text_printf("%s 10 03", data));
    unsigned bcc = 0;

    for (unsigned i = 0; i < bytes->len; i++) {
        bcc ^= bytes->data[i];
    }
    put_u8(bytes, bcc);
    return text_printf("%c 02\n%c 10\n%s%c 10\n", mark, partner, line_of(mark, bytes), partner);
}

static inline const char *
row(const char *protocol, const char *address, const char *device, const char *settings)
{
    return text_printf("-o 'uat:gridwire_devices:\"%s\",\"%s\",\"%s\",\"%s\"' ", protocol, address, device, settings);
}

static inline const char *
example(const char *protocol, const char *address, const char *file)
{
    return row(protocol, address, source_path(text_printf("examples/%s", file)), "");
}

static inline const char *
list(const char *protocol, const char *address, const char *file, const char *contents)
{
    return row(protocol, address, scratch_file(file, contents, -1), "");
}

static inline const char *
full_row(const char *protocol, const char *address, const char *device, const char *line, const char *name)
{
    return text_printf("-o 'uat:gridwire_devices:\"%s\",\"%s\",\"%s\",\"\",\"%s\",\"%s\"' ", protocol, address, device,
                       line, name);
}

static inline void
assert_lacks(const char *text, const char *part)
{
    if (strstr(text, part)) {
        fail_test("\"%s\" is in:\n%s", part, text);
    }
}

#endif
