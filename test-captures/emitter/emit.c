/* Keeps the line's clock, cuts its bytes into packets, and writes down what the scenario says they mean.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "run.h"

#define SECOND UINT64_C(1000000000)
/* 2026-01-15 10:20:00 UTC */
#define START_TIME (UINT64_C(1768472400) * SECOND)

enum {
    USUAL_ROUNDS = 3,
    CHARACTER_BITS = 11,
    BURST_FRAMES = 20,
    LONGEST_PACKET = 1400,
};

struct emitter {
    const plan_t *plan;
    const scenario_t *scenario;
    const carrier_t *carrier;
    wire_t wire;
    cut_t cut;
    GRand *random;
    uint64_t now;
    uint64_t character_time;
    uint64_t frames;
    unsigned rounds;
    bool full; /* --frames was passed: the rest of the round is dropped */

    GByteArray *packet; /* bytes not yet written; wire.time is that of the last */
    sender_t packet_sender;
    unsigned packet_room;
};

static void
flush(emitter_t *emitter)
{
    if (emitter->packet->len > 0) {
        emitter->carrier->send(&emitter->wire, emitter->packet_sender, emitter->packet->data, emitter->packet->len);
        g_byte_array_set_size(emitter->packet, 0);
    }
}

static unsigned
next_packet_room(emitter_t *emitter)
{
    switch (emitter->cut) {
    case CUT_BYTEWISE:
        return 1;
    case CUT_RANDOM:
        return (unsigned)g_rand_int_range(emitter->random, 1, g_rand_boolean(emitter->random) ? 6 : 80);
    case CUT_BURST:
        return LONGEST_PACKET;
    default:
        return UINT_MAX;
    }
}

static bool
packet_ends_with_frame(const emitter_t *emitter)
{
    return emitter->cut == CUT_WHOLE || (emitter->scenario->flags & NEEDS_TIMING) ||
           (emitter->cut == CUT_BURST && emitter->frames % BURST_FRAMES == 0);
}

static void
send_frame(emitter_t *emitter, sender_t sender, const uint8_t *bytes, size_t length)
{
    if (sender != emitter->packet_sender && !emitter->wire.no_direction) {
        flush(emitter);
    }
    emitter->packet_sender = sender;
    while (length > 0) {
        if (emitter->packet->len == 0) {
            emitter->packet_room = next_packet_room(emitter);
        }
        unsigned part = (unsigned)MIN(length, emitter->packet_room - emitter->packet->len);

        g_byte_array_append(emitter->packet, bytes, part);
        emitter->now += part * emitter->character_time;
        emitter->wire.time = emitter->now;
        bytes += part;
        length -= part;
        if (emitter->packet->len == emitter->packet_room) {
            flush(emitter);
        }
    }
    if (packet_ends_with_frame(emitter)) {
        flush(emitter);
    }
}

void
emit(emitter_t *emitter, sender_t sender, const uint8_t *bytes, size_t length)
{
    const plan_t *plan = emitter->plan;

    emitter->full = plan->frames > 0 && emitter->frames == plan->frames;
    if (emitter->full) {
        return;
    }
    emitter->frames++;
    if (plan->damage == 0 || length == 0 || g_rand_int(emitter->random) % 100 >= plan->damage) {
        send_frame(emitter, sender, bytes, length);
        return;
    }
    GByteArray *spoilt = g_byte_array_append(g_byte_array_new(), bytes, (unsigned)length);
    spoil_frame(spoilt, emitter->scenario, emitter->random);
    send_frame(emitter, sender, spoilt->data, spoilt->len);
    g_byte_array_unref(spoilt);
}

void
emit_hex(emitter_t *emitter, sender_t sender, const char *hex)
{
    GByteArray *bytes = g_byte_array_new();

    put_hex(bytes, hex);
    emit(emitter, sender, bytes->data, bytes->len);
    g_byte_array_unref(bytes);
}

void
emit_noise(emitter_t *emitter, sender_t sender, const char *hex)
{
    GByteArray *bytes = g_byte_array_new();

    put_hex(bytes, hex);
    emit(emitter, sender, bytes->data, bytes->len);
    expect_bytes(emitter, "gridwire.noise", bytes->data, bytes->len);
    g_byte_array_unref(bytes);
}

void
emit_pause(emitter_t *emitter, uint64_t microseconds)
{
    emitter->now += microseconds * 1000;
}

void
emit_baud(emitter_t *emitter, unsigned baud)
{
    emitter->character_time = baud ? CHARACTER_BITS * SECOND / baud : 0;
}

bool
emit_more(emitter_t *emitter)
{
    if (emitter->plan->frames > 0) {
        return emitter->frames < emitter->plan->frames;
    }
    emitter->rounds = (emitter->rounds + 1) % (USUAL_ROUNDS + 1);
    return emitter->rounds != 0;
}

unsigned
emit_stations(const emitter_t *emitter)
{
    return emitter->plan->stations;
}

/* A row of the values file: the frame's number in its scenario, field, kind, value. */
static void
write_row(const emitter_t *emitter, const char *field, const char *kind, const char *value)
{
    if (emitter->plan->values && !emitter->full) {
        fprintf(emitter->plan->values, "%" G_GUINT64_FORMAT "\t%s\t%s\t%s\n", (guint64)emitter->frames, field, kind,
                value);
    }
}

void
expect_number(emitter_t *emitter, const char *field, double value)
{
    char text[G_ASCII_DTOSTR_BUF_SIZE];

    if (emitter->plan->values) {
        write_row(emitter, field, "number", g_ascii_formatd(text, sizeof text, "%.12g", value));
    }
}

void
expect_text(emitter_t *emitter, const char *field, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    write_row(emitter, field, "text", text);
    g_free(text);
}

void
expect_bytes(emitter_t *emitter, const char *field, const uint8_t *bytes, size_t length)
{
    GString *hex = g_string_new("");

    for (size_t i = 0; i < length && emitter->plan->values; i++) {
        g_string_append_printf(hex, "%02x", bytes[i]);
    }
    write_row(emitter, field, "bytes", hex->str);
    g_string_free(hex, true);
}

void
expect_expert(emitter_t *emitter, const char *field)
{
    write_row(emitter, field, "expert", "1");
}

void
expect_absent(emitter_t *emitter, const char *field)
{
    write_row(emitter, field, "absent", "");
}

static const carrier_t *
carrier_for(const plan_t *plan, const scenario_t *scenario)
{
    if (scenario->flags & DATAGRAMS) {
        return &datagram_carrier;
    }
    return scenario->flags & WHOLE_PACKETS ? &modbus_tcp_carrier : plan->carrier;
}

/* Gives the time at which the line falls silent. */
static uint64_t
run_scenario(const plan_t *plan, const scenario_t *scenario, unsigned interface, uint64_t start)
{
    const carrier_t *carrier = carrier_for(plan, scenario);
    bool is_serial = carrier == plan->carrier;
    emitter_t emitter = {
        .plan = plan,
        .scenario = scenario,
        .carrier = carrier,
        .wire = { .file = plan->capture,
                  .interface = interface,
                  .no_direction = is_serial && (plan->no_direction || !carrier->has_direction),
                  .dissector = plan->name_protocol && scenario->protocol ? scenario->protocol : "gridwire",
                  .time = start },
        .cut = is_serial ? plan->cut : CUT_WHOLE,
        .random = g_rand_new_with_seed(plan->seed),
        .now = start,
        .packet = g_byte_array_new(),
    };
    uint64_t frames_before;

    if (carrier->open) {
        carrier->open(&emitter.wire);
    }
    do {
        frames_before = emitter.frames;
        emit_baud(&emitter, 9600);
        scenario->run(&emitter);
    } while (emitter.frames > frames_before && emitter.frames < plan->frames);
    flush(&emitter);
    g_byte_array_unref(emitter.packet);
    g_rand_free(emitter.random);
    return emitter.now;
}

void
run_scenarios(const plan_t *plan, const scenario_t *const *scenarios, size_t count)
{
    uint64_t time = START_TIME;

    pcapng_begin(plan->capture);
    for (size_t i = 0; i < count; i++) {
        pcapng_interface(plan->capture, carrier_for(plan, scenarios[i])->link_type, scenarios[i]->name);
    }
    for (size_t i = 0; i < count; i++) {
        time = (run_scenario(plan, scenarios[i], (unsigned)i, time) / SECOND + 1) * SECOND;
    }
}
