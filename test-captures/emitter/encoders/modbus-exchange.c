/* The part of modbus.h that sends. It is apart from the builders so that tests can link those without an emitter.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "test-captures/emitter/encoders/modbus.h"

/* Microseconds; both are above the 3.5 characters that part RTU frames at 9600 baud. */
enum {
    PAUSE_BEFORE_REQUEST = 20000,
    PAUSE_BEFORE_REPLY = 6000,
};

static void
send_pdu(const modbus_t *slave, sender_t sender, GByteArray *pdu)
{
    GByteArray *frame = g_byte_array_new();

    if (slave->tcp) {
        put_modbus_tcp(frame, slave->transaction, slave->address, pdu);
    } else if (slave->ascii) {
        put_modbus_ascii(frame, slave->address, pdu);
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
