/* PROFIBUS DP: a healthy bus, the rarer services, and each reason why a slave is not in data exchange.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "encoders/profibus.h"

enum {
    PLC = 2,
    SECOND_MASTER = 1,
    FIRST_SLAVE = 3,
    LAST_ADDRESS = 125,
    BAUD = 187500,
    MASTER_IN_RING = 0x30,
};

/* A remote I/O station: an empty slot, 2 and 1 input bytes, 2 output bytes. */
static pb_slave_t
remote_io(emitter_t *emitter)
{
    emit_baud(emitter, BAUD);
    return (pb_slave_t){ .emitter = emitter,
                         .master = PLC,
                         .address = 8,
                         .ident = 0x806A,
                         .watchdog_ms = 300,
                         .identifiers = "00 11 10 21",
                         .inputs = 3,
                         .outputs = 2 };
}

static pb_slave_t
running_remote_io(emitter_t *emitter)
{
    pb_slave_t slave = remote_io(emitter);

    pb_start(&slave);
    pb_exchange(&slave, "01 00", "12 34 01");
    return slave;
}

static GByteArray *
counting_bytes(unsigned count, unsigned first)
{
    GByteArray *bytes = g_byte_array_new();

    for (unsigned i = 0; i < count; i++) {
        put_u8(bytes, (first + i) & 0xFF);
    }
    return bytes;
}

static void
run_bus(emitter_t *emitter)
{
    static const pb_slave_t kinds[] = {
        { .ident = 0x806A, .identifiers = "00 11 10 21", .inputs = 3, .outputs = 2 },
        { .ident = 0x0A35, .identifiers = "21", .outputs = 2 },
        { .ident = 0x80B5, .identifiers = "c0 c3 c5", .inputs = 12, .outputs = 8 },
        { .ident = 0x0F84, .identifiers = "93", .inputs = 4 },
    };
    pb_slave_t slaves[LAST_ADDRESS];
    unsigned count = MIN(emit_stations(emitter), LAST_ADDRESS - FIRST_SLAVE + 1);
    unsigned first_free = FIRST_SLAVE + count;

    emit_baud(emitter, BAUD);
    pb_status_poll(emitter, PLC, SECOND_MASTER, MASTER_IN_RING);
    for (unsigned i = 0; i < count; i++) {
        slaves[i] = kinds[i % G_N_ELEMENTS(kinds)];
        slaves[i].emitter = emitter;
        slaves[i].master = PLC;
        slaves[i].address = FIRST_SLAVE + i;
        slaves[i].watchdog_ms = 5000;
        pb_start(&slaves[i]);
    }
    pb_global_control(emitter, PLC, 0x00, 0);
    for (unsigned round = 0; emit_more(emitter); round++) {
        for (unsigned i = 0; i < count; i++) {
            pb_outputs(&slaves[i], counting_bytes(slaves[i].outputs, round));
            pb_inputs(&slaves[i], PB_DATA, counting_bytes(slaves[i].inputs, 0x40 + round));
        }
        pb_status_poll(emitter, PLC, first_free + round % (LAST_ADDRESS + 2 - first_free), -1);
        pb_token(emitter, PLC, SECOND_MASTER);
        pb_token(emitter, SECOND_MASTER, PLC);
    }
}

static void
run_tokens(emitter_t *emitter)
{
    emit_baud(emitter, BAUD);
    for (unsigned round = 0; emit_more(emitter); round++) {
        for (unsigned i = 0; i < 4; i++) {
            pb_token(emitter, PLC, PLC);
            pb_status_poll(emitter, PLC, FIRST_SLAVE + (4 * round + i) % (LAST_ADDRESS - FIRST_SLAVE), -1);
        }
    }
}

static void
expect_access(emitter_t *emitter, unsigned function, unsigned slot, unsigned index)
{
    expect_number(emitter, "profibus.dp.v1.function", function);
    expect_number(emitter, "profibus.dp.v1.slot", slot);
    expect_number(emitter, "profibus.dp.v1.index", index);
}

static void
run_services(emitter_t *emitter)
{
    pb_slave_t slave = remote_io(emitter);
    pb_slave_t delivered = slave;

    delivered.address = 126;
    pb_request(&delivered, PB_SET_SLAVE_ADD, "08 80 6a 00");
    expect_number(emitter, "profibus.dp.address.new", 8);
    expect_number(emitter, "profibus.dp.ident", 0x806A);
    pb_acknowledge(&delivered);

    slave.user_data = "c0 60 00";
    pb_get_configuration(&slave);
    pb_start(&slave);
    pb_global_control(emitter, PLC, 0x02, 0);
    pb_exchange(&slave, NULL, "12 34 01");
    pb_global_control(emitter, PLC, 0x00, 0);
    pb_exchange(&slave, "01 00", "12 34 01");
    pb_global_control(emitter, PLC, 0x28, 1);
    pb_global_control(emitter, PLC, 0x14, 1);
    pb_request(&slave, PB_RD_INP, NULL);
    pb_reply(&slave, PB_DATA, PB_RD_INP, "12 34 01");
    pb_request(&slave, PB_RD_OUTP, NULL);
    pb_reply(&slave, PB_DATA, PB_RD_OUTP, "01 00");

    pb_request(&slave, PB_CLASS_1, "5f 02 80 02 be ef");
    expect_access(emitter, 0x5F, 2, 128);
    pb_reply(&slave, PB_DATA, PB_CLASS_1, "5f 02 80 02");
    expect_access(emitter, 0x5F, 2, 128);
    pb_request(&slave, PB_CLASS_1, "5e 02 80 f0");
    expect_access(emitter, 0x5E, 2, 128);
    pb_acknowledge(&slave);
    pb_request(&slave, PB_CLASS_1, NULL);
    pb_reply(&slave, PB_DATA, PB_CLASS_1, "5e 02 80 02 be ef");
    expect_access(emitter, 0x5E, 2, 128);
    pb_request(&slave, PB_CLASS_1, "5e 01 07 04");
    expect_access(emitter, 0x5E, 1, 7);
    pb_reply(&slave, PB_DATA, PB_CLASS_1, "de 80 b0 00");
    expect_number(emitter, "profibus.dp.v1.function", 0x5E);
    expect_number(emitter, "profibus.dp.v1.error", 0xB0);
    expect_expert(emitter, "profibus.dp.v1.failed");
}

static void
run_parameter_fault(emitter_t *emitter)
{
    pb_slave_t slave = remote_io(emitter);

    pb_diagnose(&slave, PB_DIAG_NEW, NULL, PB_WAIT_PRM);
    while (emit_more(emitter)) {
        pb_set_parameters(&slave, 0x80E0);
        pb_check_configuration(&slave, slave.identifiers, slave.inputs, slave.outputs);
        pb_diagnose(&slave, PB_DIAG_PRM_FAULT, NULL, PB_WAIT_PRM);
        expect_expert(emitter, "profibus.dp.parameter_fault");
    }
}

static void
run_configuration_fault(emitter_t *emitter)
{
    pb_slave_t slave = remote_io(emitter);

    pb_diagnose(&slave, PB_DIAG_NEW, NULL, PB_WAIT_PRM);
    pb_get_configuration(&slave);
    while (emit_more(emitter)) {
        pb_set_parameters(&slave, slave.ident);
        pb_check_configuration(&slave, "00 11 13 21", 6, 2);
        pb_diagnose(&slave, PB_DIAG_CFG_FAULT, NULL, PB_WAIT_PRM);
        expect_expert(emitter, "profibus.dp.configuration_fault");
    }
}

/* The slave refuses the outputs just sent, and is started again. */
static void
refuse_and_restart(pb_slave_t *slave)
{
    slave->state = PB_WAIT_PRM;
    pb_reply(slave, PB_NOT_ACTIVE, PB_NO_SAP, NULL);
    expect_expert(slave->emitter, "profibus.dp.not_active");
    pb_start(slave);
    pb_exchange(slave, "01 00", "12 34 01");
}

static void
run_wrong_length(emitter_t *emitter)
{
    pb_slave_t slave = running_remote_io(emitter);

    pb_exchange(&slave, "01 00", "12 34");
    expect_expert(emitter, "profibus.dp.wrong_length");
    pb_outputs(&slave, pb_hex("01 00 00"));
    expect_expert(emitter, "profibus.dp.wrong_length");
    refuse_and_restart(&slave);
}

static void
run_watchdog(emitter_t *emitter)
{
    pb_slave_t slave = running_remote_io(emitter);

    emit_pause(emitter, 250000);
    pb_exchange(&slave, "01 00", "12 34 01");
    emit_pause(emitter, 800000);
    pb_outputs(&slave, pb_hex("01 00"));
    expect_expert(emitter, "profibus.dp.watchdog_expired");
    refuse_and_restart(&slave);
}

static void
run_locked(emitter_t *emitter)
{
    pb_slave_t slave = running_remote_io(emitter);
    pb_slave_t rival = slave;

    rival.master = SECOND_MASTER;
    rival.control = 0;
    while (emit_more(emitter)) {
        pb_token(emitter, PLC, SECOND_MASTER);
        pb_set_parameters(&rival, rival.ident);
        expect_expert(emitter, "gridwire.cause.second_master");
        pb_diagnose(&rival, PB_DIAG_READY, NULL, PB_EXCHANGE);
        expect_expert(emitter, "profibus.dp.locked");
        pb_token(emitter, SECOND_MASTER, PLC);
        pb_exchange(&slave, "01 00", "12 34 01");
    }
}

static void
announce_diagnosis(pb_slave_t *slave)
{
    pb_outputs(slave, pb_hex("01 00"));
    pb_inputs(slave, PB_DATA_HIGH, pb_hex("12 34 01"));
    expect_expert(slave->emitter, "profibus.dp.diagnosis_waiting");
}

static void
run_diagnosis(emitter_t *emitter)
{
    pb_slave_t slave = remote_io(emitter);

    slave.user_data = "80 20 00";
    pb_start(&slave);
    announce_diagnosis(&slave);
    /* Module 3; its output 1 has a wire break; a diagnostic alarm from slot 4 is coming. */
    pb_diagnose(&slave, PB_DIAG_EXTENDED, "42 08  83 81 26  06 01 04 09 0d 00", PB_EXCHANGE);
    expect_expert(emitter, "profibus.dp.diag.fault");
    expect_number(emitter, "profibus.dp.diag.module", 3);
    expect_number(emitter, "profibus.dp.diag.channel.number", 1);
    expect_number(emitter, "profibus.dp.diag.channel.error", 6);
    expect_number(emitter, "profibus.dp.diag.alarm_type", 1);
    expect_number(emitter, "profibus.dp.diag.slot", 4);
    expect_number(emitter, "profibus.dp.specifier.sequence", 1);

    pb_request(&slave, PB_CLASS_1, "5c 04 01 09");
    expect_number(emitter, "profibus.dp.v1.alarm_type", 1);
    expect_number(emitter, "profibus.dp.specifier.sequence", 1);
    pb_acknowledge(&slave);
    announce_diagnosis(&slave);
    pb_diagnose(&slave, PB_DIAG_READY, NULL, PB_EXCHANGE);
    pb_exchange(&slave, "01 00", "12 34 01");
}

static void
retry_outputs(pb_slave_t *slave)
{
    pb_outputs(slave, pb_hex("01 00"));
    emit_pause(slave->emitter, 2000);
    pb_retry(slave);
    pb_outputs(slave, pb_hex("01 00"));
    expect_expert(slave->emitter, "profibus.no_response");
    expect_expert(slave->emitter, "profibus.retransmission");
}

static void
run_lost(emitter_t *emitter)
{
    pb_slave_t slave = running_remote_io(emitter);

    retry_outputs(&slave);
    pb_inputs(&slave, PB_DATA, pb_hex("12 34 01"));
    retry_outputs(&slave);
    emit_pause(emitter, 2000);
    pb_token(emitter, PLC, PLC);
    expect_expert(emitter, "profibus.no_response");

    slave.state = PB_LOST;
    slave.control = 0;
    pb_request(&slave, PB_SLAVE_DIAG, NULL);
    expect_expert(emitter, "profibus.dp.lost");
    emit_pause(emitter, 2000);
    pb_token(emitter, PLC, PLC);
    expect_expert(emitter, "profibus.no_response");

    slave.control = 0;
    pb_start(&slave);
    pb_exchange(&slave, "01 00", "12 34 01");
}

static void
run_no_lock(emitter_t *emitter)
{
    pb_slave_t slave = remote_io(emitter);

    pb_diagnose(&slave, PB_DIAG_NEW, NULL, PB_WAIT_PRM);
    pb_request(&slave, PB_SET_PRM, "08 0a 03 0b 80 6a 00");
    expect_number(emitter, "profibus.dp.ident", slave.ident);
    expect_expert(emitter, "profibus.dp.no_lock");
    pb_acknowledge(&slave);
    pb_diagnose(&slave, PB_DIAG_NEW, NULL, PB_WAIT_PRM);
    expect_expert(emitter, "profibus.dp.no_lock");
}

/* One of two masters with the address 1 takes no notice of the token. */
static void
run_same_address(emitter_t *emitter)
{
    pb_slave_t slave = running_remote_io(emitter);

    for (unsigned round = 1; round <= 3; round++) {
        pb_token(emitter, PLC, SECOND_MASTER);
        pb_token(emitter, SECOND_MASTER, PLC);
        pb_status_poll(emitter, SECOND_MASTER, 20 + round, -1);
        pb_exchange(&slave, "01 00", "12 34 01");
    }
    expect_expert(emitter, "gridwire.cause.second_master");
}

const scenario_t profibus_scenarios[] = {
    { "profibus", "Two masters pass the token; one starts its DP slaves and exchanges data", run_bus, IN_TOUR,
      "profibus", NULL },
    { "profibus-tokens", "A master without slaves: only tokens and FDL status polls", run_tokens, 0, "profibus", NULL },
    { "profibus-services", "Set_Slave_Add, Global_Control, Rd_Inp, Rd_Outp and DP-V1 records", run_services, 0,
      "profibus", NULL },
    { "profibus-parameter-fault", "Set_Prm has another ident number than the slave", run_parameter_fault, 0, "profibus",
      NULL },
    { "profibus-configuration-fault", "Chk_Cfg names a module that the slave does not have", run_configuration_fault, 0,
      "profibus", NULL },
    { "profibus-wrong-length", "Inputs and outputs of another length than configured", run_wrong_length, 0, "profibus",
      NULL },
    { "profibus-watchdog", "The master pauses for longer than the slave's watchdog", run_watchdog, NEEDS_TIMING,
      "profibus", NULL },
    { "profibus-locked", "A second master tries to take a running slave", run_locked, 0, "profibus", NULL },
    { "profibus-same-address", "Two masters have one address", run_same_address, 0, "profibus", NULL },
    { "profibus-no-lock", "Set_Prm without Lock, which sets no parameters", run_no_lock, 0, "profibus", NULL },
    { "profibus-diagnosis", "A wire break is announced, fetched, acknowledged and cleared", run_diagnosis, 0,
      "profibus", NULL },
    { "profibus-lost", "A retry succeeds; then the slave falls silent and comes back", run_lost, 0, "profibus", NULL },
    { 0 },
};
