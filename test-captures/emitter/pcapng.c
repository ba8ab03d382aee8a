/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "pcapng.h"

#include <string.h>

enum {
    SECTION_HEADER = 0x0A0D0D0A,
    INTERFACE_DESCRIPTION = 1,
    ENHANCED_PACKET = 6,
    IF_NAME = 2,
};

static void
pad(GByteArray *body)
{
    while (body->len % 4 != 0) {
        put_u8(body, 0);
    }
}

/* Frees the body. A failed write shows in ferror(). */
static void
write_block(FILE *file, uint32_t type, GByteArray *body)
{
    pad(body);
    const uint32_t head[] = { GUINT32_TO_LE(type), GUINT32_TO_LE(body->len + 12) };

    fwrite(head, sizeof head, 1, file);
    fwrite(body->data, body->len, 1, file);
    fwrite(&head[1], sizeof head[1], 1, file);
    g_byte_array_unref(body);
}

void
pcapng_begin(FILE *file)
{
    GByteArray *body = g_byte_array_new();

    put_le32(body, 0x1A2B3C4D);
    put_hex(body, "0100 0000 ffffffffffffffff"); /* version 1.0, length not given */
    write_block(file, SECTION_HEADER, body);
}

void
pcapng_interface(FILE *file, unsigned link_type, const char *name)
{
    GByteArray *body = g_byte_array_new();

    put_le32(body, link_type);
    put_le32(body, 0); /* no snap length */
    put_le16(body, IF_NAME);
    put_le16(body, (unsigned)strlen(name));
    g_byte_array_append(body, (const uint8_t *)name, (unsigned)strlen(name));
    pad(body);
    put_le32(body, 0); /* end of options */
    write_block(file, INTERFACE_DESCRIPTION, body);
}

void
pcapng_packet(FILE *file, unsigned interface, uint64_t nanoseconds, const GByteArray *packet)
{
    GByteArray *body = g_byte_array_sized_new(packet->len + 24);
    uint64_t microseconds = nanoseconds / 1000;

    put_le32(body, interface);
    put_le32(body, (uint32_t)(microseconds >> 32));
    put_le32(body, (uint32_t)microseconds);
    put_le32(body, packet->len);
    put_le32(body, packet->len);
    g_byte_array_append(body, packet->data, packet->len);
    write_block(file, ENHANCED_PACKET, body);
}
