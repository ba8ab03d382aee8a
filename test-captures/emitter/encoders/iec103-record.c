/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "test-captures/emitter/encoders/iec103-record.h"

enum {
    SELECT_RECORD = 1,
    REQUEST_RECORD = 2,
    REQUEST_CHANNEL = 8,
    REQUEST_TAGS = 16,
};

static GByteArray *
begin(const iec103_record_t *record, unsigned type)
{
    return iec103_asdu(type, type == 23 ? 1 : 0x81, 31, record->link->address, record->fun, 0);
}

/* An order or a spare byte, the type of values, and the fault number. */
static GByteArray *
begin_with(const iec103_record_t *record, unsigned type, unsigned order)
{
    GByteArray *asdu = begin(record, type);

    put_u8(asdu, order);
    put_u8(asdu, type == 28 ? 0 : 1);
    put_le16(asdu, record->fan);
    return asdu;
}

void
iec103_record_order(const iec103_record_t *record, unsigned order, unsigned acc)
{
    GByteArray *asdu = begin_with(record, order >= RECORD_RECEIVED ? 25 : 24, order);

    put_u8(asdu, acc);
    iec103_send(record->link, asdu);
}

void
iec103_record_end(const iec103_record_t *record, unsigned order, unsigned acc)
{
    GByteArray *asdu = begin_with(record, 31, order);

    put_u8(asdu, acc);
    iec103_poll(record->link, FT12_CLASS_1, asdu);
}

void
iec103_record_list(const iec103_record_t *record, unsigned hour, unsigned minute, unsigned millisecond)
{
    GByteArray *asdu = begin(record, 23);

    put_le16(asdu, record->fan);
    put_u8(asdu, 1);
    iec103_put_time(asdu, hour, minute, millisecond);
    iec103_put_date(asdu, 2024, 3, 5);
    iec103_poll(record->link, FT12_CLASS_1, asdu);
}

void
iec103_record_open(const iec103_record_t *record, unsigned microseconds, unsigned hour, unsigned minute,
                   unsigned millisecond)
{
    GByteArray *asdu = begin_with(record, 26, 0);

    put_le16(asdu, 3);
    put_u8(asdu, record->channels);
    put_le16(asdu, record->samples);
    put_le16(asdu, microseconds);
    iec103_put_time(asdu, hour, minute, millisecond);
    iec103_record_order(record, SELECT_RECORD, 0);
    iec103_poll(record->link, FT12_CLASS_1, asdu);
}

void
iec103_record_open_tags(const iec103_record_t *record)
{
    iec103_record_order(record, REQUEST_RECORD, 0);
    iec103_poll(record->link, FT12_CLASS_1, begin_with(record, 28, 0));
    iec103_record_order(record, REQUEST_TAGS, 0);
}

void
iec103_record_tags(const iec103_record_t *record, unsigned sample, const char *hex)
{
    GByteArray *asdu = begin(record, 29);

    put_le16(asdu, record->fan);
    put_u8(asdu, 0);
    put_le16(asdu, sample);

    unsigned tags = asdu->len;

    put_hex(asdu, hex);
    asdu->data[tags - 3] = (uint8_t)((asdu->len - tags) / 3);
    iec103_poll(record->link, FT12_CLASS_1, asdu);
}

void
iec103_record_open_channel(const iec103_record_t *record, unsigned acc, float primary, float secondary, float reference)
{
    GByteArray *asdu = begin_with(record, 27, 0);

    put_u8(asdu, acc);
    put_le_float(asdu, primary);
    put_le_float(asdu, secondary);
    put_le_float(asdu, reference);
    iec103_poll(record->link, FT12_CLASS_1, asdu);
    iec103_record_order(record, REQUEST_CHANNEL, acc);
}

GByteArray *
iec103_record_samples(const iec103_record_t *record, unsigned acc, unsigned first, const int16_t *samples,
                      unsigned count)
{
    GByteArray *asdu = begin_with(record, 30, 0);

    put_u8(asdu, acc);
    put_u8(asdu, count);
    put_le16(asdu, first);
    for (unsigned i = 0; i < count; i++) {
        put_le16(asdu, (uint16_t)samples[i]);
    }
    return asdu;
}
