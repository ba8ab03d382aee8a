/* After the Modbus Organization's "Application Protocol Specification" V1.1b3 and "Modbus over Serial Line" V1.02.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "test-captures/emitter/encoders/modbus.h"

static unsigned
crc_from(const GByteArray *bytes, size_t from)
{
    unsigned crc = 0xFFFF;

    for (size_t i = from; i < bytes->len; i++) {
        crc ^= bytes->data[i];
        for (int bit = 0; bit < 8; bit++) {
            crc = crc & 1 ? (crc >> 1) ^ 0xA001 : crc >> 1;
        }
    }
    return crc;
}

static void
put_pdu(GByteArray *bytes, GByteArray *pdu)
{
    g_byte_array_append(bytes, pdu->data, pdu->len);
    g_byte_array_unref(pdu);
}

void
put_modbus_rtu(GByteArray *bytes, unsigned address, GByteArray *pdu)
{
    size_t start = bytes->len;

    put_u8(bytes, address);
    put_pdu(bytes, pdu);
    put_le16(bytes, crc_from(bytes, start));
}

static void
put_digits(GByteArray *bytes, unsigned byte)
{
    put_u8(bytes, "0123456789ABCDEF"[byte >> 4 & 0x0F]);
    put_u8(bytes, "0123456789ABCDEF"[byte & 0x0F]);
}

void
put_modbus_ascii(GByteArray *bytes, unsigned address, GByteArray *pdu)
{
    put_u8(bytes, ':');
    put_digits(bytes, address);
    for (unsigned i = 0; i < pdu->len; i++) {
        put_digits(bytes, pdu->data[i]);
    }
    put_digits(bytes, 0x200 - address - sum_from(pdu, 0));
    put_hex(bytes, "0d 0a");
    g_byte_array_unref(pdu);
}

void
put_modbus_tcp(GByteArray *bytes, unsigned transaction, unsigned unit, GByteArray *pdu)
{
    put_be16(bytes, transaction);
    put_be16(bytes, 0);
    put_be16(bytes, 1 + pdu->len);
    put_u8(bytes, unit);
    put_pdu(bytes, pdu);
}

bool
modbus_crc_ends_in_zero(unsigned address, GByteArray *pdu)
{
    g_autoptr(GByteArray) frame = g_byte_array_new();

    put_modbus_rtu(frame, address, pdu);
    return frame->data[frame->len - 1] == 0;
}

static GByteArray *
put_words(GByteArray *pdu, const uint16_t *words, size_t count)
{
    put_u8(pdu, (unsigned)(2 * count));
    for (size_t i = 0; i < count; i++) {
        put_be16(pdu, words[i]);
    }
    return pdu;
}

static GByteArray *
new_pdu(unsigned function)
{
    GByteArray *pdu = g_byte_array_new();

    put_u8(pdu, function);
    return pdu;
}

GByteArray *
modbus_pdu_hex(const char *hex)
{
    GByteArray *pdu = g_byte_array_new();

    put_hex(pdu, hex);
    return pdu;
}

GByteArray *
modbus_pdu_pair(unsigned function, unsigned first, unsigned second)
{
    GByteArray *pdu = new_pdu(function);

    put_be16(pdu, first);
    put_be16(pdu, second);
    return pdu;
}

GByteArray *
modbus_pdu_registers(unsigned function, const uint16_t *words, size_t count)
{
    return put_words(new_pdu(function), words, count);
}

GByteArray *
modbus_pdu_write(unsigned first, const uint16_t *words, size_t count)
{
    return put_words(modbus_pdu_pair(MODBUS_WRITE_REGISTERS, first, (unsigned)count), words, count);
}

GByteArray *
modbus_pdu_read_write(unsigned read_first, unsigned read_count, unsigned write_first, const uint16_t *words,
                      size_t count)
{
    GByteArray *pdu = modbus_pdu_pair(MODBUS_READ_WRITE, read_first, read_count);

    put_be16(pdu, write_first);
    put_be16(pdu, (unsigned)count);
    return put_words(pdu, words, count);
}

GByteArray *
modbus_pdu_exception(unsigned function, unsigned code)
{
    GByteArray *pdu = new_pdu(function | 0x80);

    put_u8(pdu, code);
    return pdu;
}
