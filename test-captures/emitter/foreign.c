/* Traffic that is not ours but lives on the same networks and looks much like it. Nothing may claim it.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "run.h"

#include <string.h>

enum {
    STX = 0x02,
    ETX = 0x03,
    DLE = 0x10,
    FIXED = 0x10,
    VARIABLE = 0x68,
    END = 0x16,
    TURNAROUND = 8000,
    BETWEEN_POLLS = 100000,
    POLLS_IN_ROUND = 10,
};

static unsigned
pick(emitter_t *emitter, unsigned count)
{
    return g_rand_int(emit_random(emitter)) % count;
}

static GByteArray *
bytes_of(const char *hex)
{
    GByteArray *bytes = g_byte_array_new();

    put_hex(bytes, hex);
    return bytes;
}

/* Frees the bytes. */
static void
send_bytes(emitter_t *emitter, sender_t sender, GByteArray *bytes)
{
    emit_pause(emitter, TURNAROUND);
    emit(emitter, sender, bytes->data, bytes->len);
    g_byte_array_unref(bytes);
}

static unsigned
reflected_crc(const uint8_t *bytes, size_t length, unsigned polynomial)
{
    unsigned crc = 0;

    for (size_t i = 0; i < length; i++) {
        crc ^= bytes[i];
        for (int bit = 0; bit < 8; bit++) {
            crc = crc >> 1 ^ (crc & 1 ? polynomial : 0);
        }
    }
    return crc;
}

static void
keep_polling(emitter_t *emitter, void (*exchange)(emitter_t *emitter, unsigned number))
{
    for (unsigned number = 0; emit_more(emitter);) {
        for (unsigned i = 0; i < POLLS_IN_ROUND; i++) {
            exchange(emitter, number++);
            emit_pause(emitter, BETWEEN_POLLS);
        }
    }
}

/* DF1 full duplex: DLE STX, the message with each DLE doubled, DLE ETX, and a BCC or CRC. The other end says DLE ACK.
 */
static void
send_df1(emitter_t *emitter, sender_t sender, GByteArray *message, bool with_crc)
{
    GByteArray *frame = bytes_of("10 02");

    for (unsigned i = 0; i < message->len; i++) {
        put_u8(frame, message->data[i]);
        if (message->data[i] == DLE) {
            put_u8(frame, DLE);
        }
    }
    put_hex(frame, "10 03");
    if (with_crc) {
        put_u8(message, ETX);
        put_le16(frame, reflected_crc(message->data, message->len, 0xA001));
    } else {
        put_u8(frame, 0U - sum_from(message, 0));
    }
    g_byte_array_unref(message);
    send_bytes(emitter, sender, frame);
    send_bytes(emitter, !sender, bytes_of("10 06"));
}

/* A typed read of words from the file N7. */
static void
read_df1(emitter_t *emitter, unsigned number, bool with_crc)
{
    GByteArray *command = bytes_of("01 00 0f 00");
    GByteArray *reply = bytes_of("00 01 4f 00");
    unsigned words = 1 + pick(emitter, 10);

    put_le16(command, number);
    put_u8(command, 0xA2);
    put_u8(command, 2 * words);
    put_hex(command, "07 89 00 00");
    send_df1(emitter, MASTER, command, with_crc);
    put_le16(reply, number);
    while (words-- > 0) {
        put_le16(reply, pick(emitter, pick(emitter, 2) ? 20 : 5000));
    }
    send_df1(emitter, DEVICE, reply, with_crc);
}

static void
exchange_df1(emitter_t *emitter, unsigned number)
{
    read_df1(emitter, number, false);
}

static void
exchange_df1_crc(emitter_t *emitter, unsigned number)
{
    read_df1(emitter, number, true);
}

/* Frees the body, which starts at the control field. */
static void
send_ft12(emitter_t *emitter, sender_t sender, GByteArray *body)
{
    GByteArray *frame = g_byte_array_new();

    if (body->len > 2) {
        put_u8(frame, VARIABLE);
        put_u8(frame, body->len);
        put_u8(frame, body->len);
    }
    put_u8(frame, body->len > 2 ? VARIABLE : FIXED);
    g_byte_array_append(frame, body->data, body->len);
    put_u8(frame, sum_from(body, 0));
    put_u8(frame, END);
    g_byte_array_unref(body);
    send_bytes(emitter, sender, frame);
}

/* Unbalanced IEC 60870-5-101 with one byte of cause and of common address, and two of object address. Its types 1, 3
 * and 9 are 103's numbers too. */
static void
exchange_iec101(emitter_t *emitter, unsigned number)
{
    static const struct {
        unsigned type;
        unsigned cause;
        unsigned value_length; /* before the byte with the quality */
    } kinds[] = { { 1, 3, 0 }, { 3, 3, 0 }, { 9, 1, 2 }, { 11, 3, 2 }, { 13, 1, 4 } };

    if (number == 0) {
        send_ft12(emitter, MASTER, bytes_of("40 01"));
        send_ft12(emitter, DEVICE, bytes_of("00 01"));
        send_ft12(emitter, MASTER, bytes_of("73 01  64 01 06 01 0000 14")); /* interrogation */
        send_ft12(emitter, DEVICE, bytes_of("00 01"));
    }
    send_ft12(emitter, MASTER, bytes_of(number % 2 ? "7b 01" : "5b 01"));
    if (pick(emitter, 4) == 0) {
        send_ft12(emitter, DEVICE, bytes_of("09 01"));
        return;
    }
    GByteArray *body = bytes_of("08 01");
    unsigned kind = pick(emitter, G_N_ELEMENTS(kinds));
    unsigned objects = 1 + pick(emitter, 4);

    put_u8(body, kinds[kind].type);
    put_u8(body, objects);
    put_u8(body, kinds[kind].cause);
    put_u8(body, 1);
    while (objects-- > 0) {
        put_le16(body, 100 + pick(emitter, 900));
        for (unsigned i = 0; i < kinds[kind].value_length; i++) {
            put_u8(body, pick(emitter, 256));
        }
        put_u8(body, kinds[kind].value_length ? 0 : 1);
    }
    send_ft12(emitter, DEVICE, body);
}

/* REQ_UD2, and a heat meter's variable data: its header, then energy, volume and flow temperature. */
static void
exchange_mbus(emitter_t *emitter, unsigned number)
{
    GByteArray *body = bytes_of("08 05 72  78563412 2440 01 04");

    if (number == 0) {
        send_ft12(emitter, MASTER, bytes_of("40 05"));
        send_bytes(emitter, DEVICE, bytes_of("e5"));
    }
    send_ft12(emitter, MASTER, bytes_of(number % 2 ? "5b 05" : "7b 05"));
    put_u8(body, number);
    put_hex(body, "00 0000  04 06");
    put_le32(body, 120000 + number);
    put_hex(body, "04 13");
    put_le32(body, pick(emitter, 1000000));
    put_hex(body, "02 5a");
    put_le16(body, 600 + pick(emitter, 200));
    send_ft12(emitter, DEVICE, body);
}

static void
put_dnp3_block(GByteArray *frame, const uint8_t *bytes, unsigned length)
{
    g_byte_array_append(frame, bytes, length);
    put_le16(frame, ~reflected_crc(bytes, length, 0xA6BC));
}

/* Between master 1 and outstation 10. Frees the data. */
static void
send_dnp3(emitter_t *emitter, sender_t sender, GByteArray *data)
{
    GByteArray *header = bytes_of("05 64");
    GByteArray *frame = g_byte_array_new();

    put_u8(header, 5 + data->len);
    put_hex(header, sender == MASTER ? "c4 0a00 0100" : "44 0100 0a00");
    put_dnp3_block(frame, header->data, header->len);
    for (unsigned done = 0; done < data->len; done += 16) {
        put_dnp3_block(frame, data->data + done, MIN(data->len - done, 16));
    }
    g_byte_array_unref(header);
    g_byte_array_unref(data);
    send_bytes(emitter, sender, frame);
}

/* A read of class 0, and eight analogue inputs of 16 bits with flags. */
static void
exchange_dnp3(emitter_t *emitter, unsigned number)
{
    for (int sender = MASTER; sender <= DEVICE; sender++) {
        GByteArray *data = g_byte_array_new();

        put_u8(data, 0xC0 | number % 64);
        put_u8(data, 0xC0 | number % 16);
        put_hex(data, sender == MASTER ? "01  3c 01 06" : "81 0000  1e 02 00 00 07");
        for (unsigned i = 0; sender == DEVICE && i < 8; i++) {
            put_u8(data, 1);
            put_le16(data, pick(emitter, 4000));
        }
        send_dnp3(emitter, (sender_t)sender, data);
    }
}

/* Quiet A-law speech. The datagrams of one stream have one length: that of each NTG mode among others. */
static void
run_rtp(emitter_t *emitter)
{
    unsigned samples = pick(emitter, 4) ? 2 + 2 * pick(emitter, 48) : 160;
    uint32_t source = g_rand_int(emit_random(emitter));

    emit_baud(emitter, 0);
    for (unsigned number = 0; emit_more(emitter);) {
        for (unsigned i = 0; i < POLLS_IN_ROUND; i++, number++) {
            GByteArray *packet = bytes_of("80 08");

            put_be16(packet, source + number);
            put_be32(packet, number * samples);
            put_be32(packet, source);
            for (unsigned sample = 0; sample < samples; sample++) {
                put_u8(packet, 0x55 ^ (pick(emitter, 2) << 7 | pick(emitter, 24)));
            }
            send_bytes(emitter, DEVICE, packet);
        }
    }
}

static void
send_text(emitter_t *emitter, sender_t sender, char *text)
{
    send_bytes(emitter, sender, g_byte_array_new_take((uint8_t *)text, strlen(text)));
}

/* A modem, a GPS clock, a console, and a scale that wraps its digits in STX and ETX. */
static void
exchange_text(emitter_t *emitter, unsigned number)
{
    switch (pick(emitter, 4)) {
    case 0:
        send_text(emitter, MASTER, g_strdup("AT+CSQ\r"));
        send_text(emitter, DEVICE, g_strdup_printf("\r\n+CSQ: %u,99\r\n\r\nOK\r\n", pick(emitter, 32)));
        break;
    case 1:
        send_text(emitter, DEVICE, g_strdup_printf("$GPZDA,1020%02u.00,15,01,2026,00,00\r\n", number % 60));
        break;
    case 2:
        send_text(emitter, MASTER, g_strdup("show meter\r\n"));
        send_text(emitter, DEVICE, g_strdup_printf("IA: %u A  chhh:0103 ok\r\n=>", pick(emitter, 900)));
        break;
    default:
        send_text(emitter, DEVICE, g_strdup_printf("%c01%07ukg%c", STX, pick(emitter, 50000), ETX));
    }
}

/* What anything encrypted looks like. */
static void
exchange_random(emitter_t *emitter, unsigned number G_GNUC_UNUSED)
{
    for (int sender = MASTER; sender <= DEVICE; sender++) {
        GByteArray *bytes = g_byte_array_new();

        for (unsigned left = 1 + pick(emitter, 120); left > 0; left--) {
            put_u8(bytes, pick(emitter, 256));
        }
        send_bytes(emitter, (sender_t)sender, bytes);
    }
}

#define POLLING(name)                                                                                                  \
    static void run_##name(emitter_t *emitter)                                                                         \
    {                                                                                                                  \
        keep_polling(emitter, exchange_##name);                                                                        \
    }
POLLING(df1)
POLLING(df1_crc)
POLLING(iec101)
POLLING(mbus)
POLLING(dnp3)
POLLING(text)
POLLING(random)

const scenario_t foreign_streams[] = {
    { .name = "foreign-df1", .summary = "Allen-Bradley DF1 with a BCC", .run = run_df1 },
    { .name = "foreign-df1-crc", .summary = "Allen-Bradley DF1 with a CRC", .run = run_df1_crc },
    { .name = "foreign-iec101", .summary = "IEC 60870-5-101", .run = run_iec101 },
    { .name = "foreign-mbus", .summary = "M-Bus", .run = run_mbus },
    { .name = "foreign-dnp3", .summary = "DNP3", .run = run_dnp3 },
    { .name = "foreign-rtp", .summary = "RTP, sent to where an NTG sends", .run = run_rtp, .flags = DATAGRAMS },
    { .name = "foreign-text", .summary = "Consoles, modems and scales", .run = run_text },
    { .name = "foreign-random", .summary = "Random bytes", .run = run_random },
    { 0 },
};
