/* Lines that do not work, each for one cause.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "test-captures/emitter/encoders/modbus.h"
#include "run.h"

#define ROUNDS  12
#define TIMEOUT 300000 /* microseconds */

/* Turns the bytes that were sent into those that the receiver reads. */
typedef void distort_t(GByteArray *bytes);

static GByteArray *
request_to(unsigned address, unsigned round)
{
    GByteArray *bytes = g_byte_array_new();

    put_modbus_rtu(bytes, address, modbus_pdu_pair(MODBUS_READ_HOLDING, 300 + 2 * (round % 3), 2));
    return bytes;
}

static GByteArray *
reply_from(unsigned address, unsigned round)
{
    GByteArray *bytes = g_byte_array_new();

    put_modbus_rtu(bytes, address,
                   modbus_pdu_registers(MODBUS_READ_HOLDING, MODBUS_WORDS((uint16_t)(2300 + round), 0)));
    return bytes;
}

static void
send_frame(emitter_t *emitter, sender_t sender, GByteArray *bytes, distort_t *distort)
{
    if (distort) {
        distort(bytes);
    }
    emit_pause(emitter, sender == MASTER ? TIMEOUT : 40000);
    emit(emitter, sender, bytes->data, bytes->len);
    g_byte_array_unref(bytes);
}

static void
poll(emitter_t *emitter, distort_t *on_request, distort_t *on_reply)
{
    for (unsigned round = 0; round < ROUNDS; round++) {
        send_frame(emitter, MASTER, request_to(37, round), on_request);
        send_frame(emitter, DEVICE, reply_from(37, round), on_reply);
    }
}

/* The level of a line that carries these bytes as 8N1, at a time in bits. It is high when idle. */
static bool
level_at(const GByteArray *bytes, double time)
{
    unsigned bit = (unsigned)time % 10;
    unsigned index = (unsigned)time / 10;

    return index >= bytes->len || bit == 9 || (bit > 0 && (bytes->data[index] >> (bit - 1) & 1));
}

/* A UART starts at each falling edge, and samples in the middle of what it takes for a bit. */
static void
receive(GByteArray *bytes, double bit_time, bool inverted)
{
    GByteArray *read = g_byte_array_new();
    bool was_high = !inverted;

    for (unsigned tick = 0; tick < bytes->len * 160; tick++) {
        bool high = level_at(bytes, tick / 16.0) != inverted;

        if (was_high && !high) {
            unsigned byte = 0;

            for (unsigned bit = 0; bit < 8; bit++) {
                byte |= (unsigned)(level_at(bytes, tick / 16.0 + (bit + 1.5) * bit_time) != inverted) << bit;
            }
            put_u8(read, byte);
            tick += (unsigned)(16 * 9.5 * bit_time);
            high = level_at(bytes, tick / 16.0) != inverted;
        }
        was_high = high;
    }
    g_byte_array_append(g_byte_array_set_size(bytes, 0), read->data, read->len);
    g_byte_array_unref(read);
}

static void
at_twice_the_rate(GByteArray *bytes)
{
    receive(bytes, 0.5, false);
}

static void
through_swapped_wires(GByteArray *bytes)
{
    receive(bytes, 1, true);
}

static void
with_five_bits(GByteArray *bytes)
{
    for (unsigned i = 0; i < bytes->len; i++) {
        bytes->data[i] &= 0x1F;
    }
}

static void
after_a_zero(GByteArray *bytes)
{
    g_byte_array_prepend(bytes, (const uint8_t[]){ 0 }, 1);
}

static void
with_crc_swapped(GByteArray *bytes)
{
    uint8_t low = bytes->data[bytes->len - 2];

    bytes->data[bytes->len - 2] = bytes->data[bytes->len - 1];
    bytes->data[bytes->len - 1] = low;
}

static void
a_byte_short(GByteArray *bytes)
{
    g_byte_array_set_size(bytes, bytes->len - 1);
}

static void
run_wrong_rate(emitter_t *emitter)
{
    poll(emitter, at_twice_the_rate, at_twice_the_rate);
}

static void
run_swapped_wires(emitter_t *emitter)
{
    poll(emitter, through_swapped_wires, through_swapped_wires);
}

static void
run_garbled_replies(emitter_t *emitter)
{
    poll(emitter, NULL, at_twice_the_rate);
}

static void
run_five_bits(emitter_t *emitter)
{
    poll(emitter, NULL, with_five_bits);
}

static void
run_stray_byte(emitter_t *emitter)
{
    poll(emitter, NULL, after_a_zero);
}

static void
run_swapped_checksum(emitter_t *emitter)
{
    poll(emitter, NULL, with_crc_swapped);
}

static void
run_cut_echo(emitter_t *emitter)
{
    for (unsigned round = 0; round < ROUNDS; round++) {
        send_frame(emitter, MASTER, request_to(37, round), NULL);
        send_frame(emitter, DEVICE, request_to(37, round), a_byte_short);
    }
}

static void
run_silent_station(emitter_t *emitter)
{
    for (unsigned round = 0; round < ROUNDS; round++) {
        send_frame(emitter, MASTER, request_to(38, round), NULL);
        send_frame(emitter, MASTER, request_to(37, round), NULL);
        send_frame(emitter, DEVICE, reply_from(37, round), NULL);
    }
}

/* The adapter hears the other master as it hears the slaves. */
static void
run_second_master(emitter_t *emitter)
{
    for (unsigned round = 0; round < ROUNDS; round++) {
        send_frame(emitter, MASTER, request_to(37, round), NULL);
        send_frame(emitter, DEVICE, reply_from(37, round), NULL);
        send_frame(emitter, DEVICE, request_to(38, round), NULL);
        send_frame(emitter, DEVICE, reply_from(38, round), NULL);
    }
}

const scenario_t broken_lines[] = {
    { .name = "cause-wrong-rate", .summary = "Modbus RTU, read at twice its baud rate", .run = run_wrong_rate },
    { .name = "cause-swapped-wires", .summary = "Modbus RTU, read through swapped wires", .run = run_swapped_wires },
    { .name = "cause-garbled-replies",
      .summary = "A slave that answers at half the master's rate",
      .run = run_garbled_replies },
    { .name = "cause-five-bits", .summary = "Replies that are read with five data bits", .run = run_five_bits },
    { .name = "cause-stray-byte",
      .summary = "An RS-485 line without bias: a 00 before each reply",
      .run = run_stray_byte },
    { .name = "cause-swapped-checksum",
      .summary = "A slave that sends its CRC high byte first",
      .run = run_swapped_checksum },
    { .name = "cause-cut-echo", .summary = "Only the requests come back, a byte short", .run = run_cut_echo },
    { .name = "cause-silent-station", .summary = "Slave 38 never answers", .run = run_silent_station },
    { .name = "cause-second-master", .summary = "Another master polls slave 38", .run = run_second_master },
    { 0 },
};
