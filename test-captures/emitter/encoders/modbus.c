/* After the Modbus Organization's "Application Protocol Specification" V1.1b3 and "Modbus over Serial Line" V1.02.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "test-captures/emitter/encoders/modbus.h"

/* Microseconds; both are above the 3.5 characters that part RTU frames at 9600 baud. */
enum {
    PAUSE_BEFORE_REQUEST = 20000,
    PAUSE_BEFORE_REPLY = 6000,
};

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

void
put_modbus_tcp(GByteArray *bytes, unsigned transaction, unsigned unit, GByteArray *pdu)
{
    put_be16(bytes, transaction);
    put_be16(bytes, 0);
    put_be16(bytes, 1 + pdu->len);
    put_u8(bytes, unit);
    put_pdu(bytes, pdu);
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

static void
send_pdu(const modbus_t *slave, sender_t sender, GByteArray *pdu)
{
    GByteArray *frame = g_byte_array_new();

    if (slave->tcp) {
        put_modbus_tcp(frame, slave->transaction, slave->address, pdu);
    } else {
        put_modbus_rtu(frame, slave->address, pdu);
    }
    emit_pause(slave->emitter, sender == MASTER ? PAUSE_BEFORE_REQUEST : PAUSE_BEFORE_REPLY);
    emit(slave->emitter, sender, frame->data, frame->len);
    g_byte_array_unref(frame);
}

void
modbus_request(modbus_t *slave, GByteArray *pdu)
{
    slave->transaction = (slave->transaction + 1) & 0xFFFF;
    send_pdu(slave, MASTER, pdu);
}

void
modbus_reply(modbus_t *slave, GByteArray *pdu)
{
    send_pdu(slave, DEVICE, pdu);
}

void
modbus_read(modbus_t *slave, unsigned function, unsigned first, const uint16_t *words, size_t count)
{
    modbus_request(slave, modbus_pdu_pair(function, first, (unsigned)count));
    modbus_reply(slave, modbus_pdu_registers(function, words, count));
}

void
modbus_write_register(modbus_t *slave, unsigned number, unsigned word)
{
    modbus_request(slave, modbus_pdu_pair(MODBUS_WRITE_REGISTER, number, word));
    modbus_reply(slave, modbus_pdu_pair(MODBUS_WRITE_REGISTER, number, word));
}

void
modbus_write_registers(modbus_t *slave, unsigned first, const uint16_t *words, size_t count)
{
    modbus_request(slave, modbus_pdu_write(first, words, count));
    modbus_reply(slave, modbus_pdu_pair(MODBUS_WRITE_REGISTERS, first, (unsigned)count));
}
