/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "emit.h"

#include <string.h>

void
put_u8(GByteArray *bytes, unsigned value)
{
    uint8_t byte = (uint8_t)value;

    g_byte_array_append(bytes, &byte, 1);
}

void
put_le16(GByteArray *bytes, unsigned value)
{
    put_u8(bytes, value);
    put_u8(bytes, value >> 8);
}

void
put_be16(GByteArray *bytes, unsigned value)
{
    put_u8(bytes, value >> 8);
    put_u8(bytes, value);
}

void
put_le32(GByteArray *bytes, uint32_t value)
{
    put_le16(bytes, value);
    put_le16(bytes, value >> 16);
}

void
put_be32(GByteArray *bytes, uint32_t value)
{
    put_be16(bytes, value >> 16);
    put_be16(bytes, value);
}

static uint32_t
float_bits(float value)
{
    uint32_t bits;

    memcpy(&bits, &value, sizeof bits);
    return bits;
}

void
put_le_float(GByteArray *bytes, float value)
{
    put_le32(bytes, float_bits(value));
}

void
put_be_float(GByteArray *bytes, float value)
{
    put_be32(bytes, float_bits(value));
}

void
put_hex(GByteArray *bytes, const char *hex)
{
    for (; *hex; hex++) {
        if (g_ascii_isxdigit(hex[0]) && g_ascii_isxdigit(hex[1])) {
            put_u8(bytes, (unsigned)(g_ascii_xdigit_value(hex[0]) * 16 + g_ascii_xdigit_value(hex[1])));
            hex++;
        }
    }
}

uint8_t
sum_from(const GByteArray *bytes, size_t from)
{
    uint8_t sum = 0;

    while (from < bytes->len) {
        sum += bytes->data[from++];
    }
    return sum;
}
