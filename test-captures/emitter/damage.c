/* Spoils frames for fuzzing. Most of the damage is sealed with a right checksum, so that it reaches the inner layers.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "run.h"

#include "encoders/modbus.h"

enum {
    STX = 0x02,
    ETX = 0x03,
    DLE = 0x10,
    VARIABLE = 0x68,
    END = 0x16,
    MBAP_LENGTH = 7,
};

static unsigned
pick(GRand *random, unsigned count)
{
    return (unsigned)g_rand_int_range(random, 0, (int)count);
}

static void
mutate(GByteArray *bytes, GRand *random, bool may_resize)
{
    static const uint8_t edges[] = { 0, 1, 2, 0x10, 0x7F, 0x80, 0xFE, 0xFF, ' ', '-', '%', '<' };

    for (unsigned count = 1 + pick(random, 3); count > 0 && bytes->len > 0; count--) {
        uint8_t *byte = &bytes->data[pick(random, bytes->len)];

        switch (pick(random, may_resize ? 7 : 5)) {
        case 0:
            *byte ^= (uint8_t)(1U << pick(random, 8));
            break;
        case 1:
            *byte = edges[pick(random, sizeof edges)];
            break;
        case 2:
            *byte = (uint8_t)pick(random, 256);
            break;
        case 3:
            *byte = (uint8_t)(*byte + pick(random, 5) - 2);
            break;
        case 4:
            *byte = bytes->data[pick(random, bytes->len)];
            break;
        case 5:
            g_byte_array_set_size(bytes, (unsigned)(byte - bytes->data) + 1);
            break;
        default:
            for (unsigned more = 1 + pick(random, pick(random, 4) ? 4 : 200); more > 0 && bytes->len < 255; more--) {
                put_u8(bytes, bytes->data[pick(random, bytes->len)]);
            }
        }
    }
}

/* Leaves the header in the frame, and gives the mutated bytes between it and the trailer. */
static GByteArray *
take_body(GByteArray *frame, unsigned header, unsigned trailer, GRand *random, bool may_resize)
{
    GByteArray *body = g_byte_array_append(g_byte_array_new(), frame->data + header, frame->len - header - trailer);

    mutate(body, random, may_resize);
    g_byte_array_set_size(frame, header);
    return body;
}

static void
put_body(GByteArray *frame, GByteArray *body)
{
    g_byte_array_append(frame, body->data, body->len);
    g_byte_array_unref(body);
}

static void
spoil_ft12(GByteArray *frame, GRand *random)
{
    bool variable = frame->data[0] == VARIABLE;
    unsigned header = variable ? 4 : 1;

    put_body(frame, take_body(frame, header, 2, random, variable));
    if (variable) {
        frame->data[1] = frame->data[2] = (uint8_t)(frame->len - header);
    }
    put_u8(frame, sum_from(frame, header));
    put_u8(frame, END);
}

static void
spoil_simeas(GByteArray *frame, GRand *random)
{
    char trailer[5];

    put_body(frame, take_body(frame, 1, 4, random, true));
    g_snprintf(trailer, sizeof trailer, "%03u\003", sum_from(frame, 1));
    g_byte_array_append(frame, (const uint8_t *)trailer, 4);
}

static void
spoil_3964(GByteArray *frame, GRand *random, bool has_bcc)
{
    GByteArray *body = g_byte_array_new();
    unsigned bcc = 0;

    for (unsigned i = 0; i + 2 + has_bcc < frame->len; i += frame->data[i] == DLE ? 2 : 1) {
        put_u8(body, frame->data[i]);
    }
    mutate(body, random, true);
    g_byte_array_set_size(frame, 0);
    for (unsigned i = 0; i < body->len; i++) {
        put_u8(frame, body->data[i]);
        if (body->data[i] == DLE) {
            put_u8(frame, DLE);
        }
    }
    put_u8(frame, DLE);
    put_u8(frame, ETX);
    for (unsigned i = 0; i < frame->len; i++) {
        bcc ^= frame->data[i];
    }
    if (has_bcc) {
        put_u8(frame, bcc);
    }
    g_byte_array_unref(body);
}

static void
spoil_modbus(GByteArray *frame, GRand *random, bool tcp)
{
    unsigned transaction = (unsigned)frame->data[0] << 8 | frame->data[1];
    unsigned address = frame->data[tcp ? MBAP_LENGTH - 1 : 0];
    GByteArray *pdu = take_body(frame, tcp ? MBAP_LENGTH : 1, tcp ? 0 : 2, random, true);

    g_byte_array_set_size(frame, 0);
    if (tcp) {
        put_modbus_tcp(frame, transaction, address, pdu);
    } else {
        put_modbus_rtu(frame, address, pdu);
    }
}

void
spoil_frame(GByteArray *frame, const scenario_t *scenario, GRand *random)
{
    const uint8_t *end = frame->data + frame->len;
    bool seal = frame->len >= 5 && pick(random, 5) > 0;

    if (seal && (scenario->flags & WHOLE_PACKETS) && frame->len > MBAP_LENGTH) {
        spoil_modbus(frame, random, true);
    } else if (seal && g_strcmp0(scenario->protocol, "modbus_rtu") == 0) {
        spoil_modbus(frame, random, false);
    } else if (seal && g_strcmp0(scenario->protocol, "siemens_3964") == 0) {
        spoil_3964(frame, random, end[-2] == ETX);
    } else if (seal && frame->data[0] == STX && end[-1] == ETX) {
        spoil_simeas(frame, random);
    } else if (seal && end[-1] == END && (frame->data[0] != VARIABLE || frame->len > 6)) {
        spoil_ft12(frame, random);
    } else {
        mutate(frame, random, !seal);
    }
}
