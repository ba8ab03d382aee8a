/* The slave that examples/io-station.gsd describes: a healthy start, and what its file has against others.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "encoders/profibus.h"

#define OPTIONS "-o profibus.gsd_folder:examples"

/* Hold the last value; 8 DI, debounced for 15 ms; 2 AI Pt100 with wire break check and a limit of -12.5 degrees. */
#define DEVICE_PART "80 00 00 a1"
#define MODULES     "11 0f  12 ff 83"

static pb_slave_t
io_station(emitter_t *emitter)
{
    emit_baud(emitter, 187500);
    return (pb_slave_t){ .emitter = emitter,
                         .master = 2,
                         .address = 6,
                         .ident = 0x6A01,
                         .watchdog_ms = 5000,
                         .user_data = DEVICE_PART MODULES,
                         .identifiers = "10 51 20 10",
                         .inputs = 6,
                         .outputs = 1 };
}

static void
expect_parameter(emitter_t *emitter, const char *name, int raw, const char *text)
{
    expect_text(emitter, "profibus.dp.parameter", "%s", name);
    expect_number(emitter, "profibus.dp.parameter.raw", raw);
    if (text) {
        expect_text(emitter, "profibus.dp.parameter.text", "%s", text);
    }
}

static void
expect_modules(emitter_t *emitter, unsigned first)
{
    static const char *const names[] = { "8 DI 24 V", "8 DI 230 V", "2 AI Pt100", "8 DO with feedback" };

    for (unsigned i = first; i < G_N_ELEMENTS(names); i++) {
        expect_text(emitter, "profibus.dp.module.name", "%s", names[i]);
    }
}

static void
run_healthy(emitter_t *emitter)
{
    pb_slave_t slave = io_station(emitter);

    pb_start(&slave);
    expect_parameter(emitter, "Outputs without a master", 1, "Hold the last value");
    expect_parameter(emitter, "Debounce time in ms", 15, NULL);
    expect_parameter(emitter, "Wire break check", 1, "on");
    expect_parameter(emitter, "Lower limit in 0.1 \u00B0C", -125, NULL);
    expect_modules(emitter, 0);
    while (emit_more(emitter)) {
        pb_outputs(&slave, pb_hex("05"));
        expect_modules(emitter, 3);
        pb_inputs(&slave, PB_DATA, pb_hex("81 00e6 00f0 05"));
        expect_modules(emitter, 0);
        /* Nobody has configured the station at 9. */
        pb_status_poll(emitter, 2, 9, 0x00);
        pb_token(emitter, 2, 2);
    }
}

static void
run_diagnosis(emitter_t *emitter)
{
    pb_slave_t slave = io_station(emitter);

    pb_start(&slave);
    /* A device block, a DP-V1 status message, and error 16 on a channel of each of the first two modules. */
    pb_diagnose(&slave, PB_DIAG_EXTENDED, "02 21  05 81 00 00 01  80 42 30  81 41 b0", PB_EXCHANGE);
    expect_expert(emitter, "profibus.dp.diag.fault");
    expect_text(emitter, "profibus.dp.diag.text", "Load supply missing");
    expect_text(emitter, "profibus.dp.diag.text", "Backplane broken after slot 2");
    expect_text(emitter, "profibus.dp.diag.text", "Station too warm");
    expect_text(emitter, "profibus.dp.diag.text", "Sensor supply overloaded");
    expect_text(emitter, "profibus.dp.diag.text", "Pt100 shorted");
}

static void
run_faults(emitter_t *emitter)
{
    pb_slave_t slave = io_station(emitter);

    pb_diagnose(&slave, PB_DIAG_NEW, NULL, PB_WAIT_PRM);
    slave.user_data = "80 00 00 a3" MODULES;
    pb_set_parameters(&slave, slave.ident);
    expect_expert(emitter, "profibus.dp.gsd.bad_value");
    pb_check_configuration(&slave, slave.identifiers, slave.inputs, slave.outputs);
    pb_diagnose(&slave, PB_DIAG_PRM_FAULT, NULL, PB_WAIT_PRM);
    expect_expert(emitter, "profibus.dp.parameter_fault");

    slave.user_data = DEVICE_PART MODULES;
    pb_set_parameters(&slave, slave.ident);
    pb_check_configuration(&slave, "10 51 13", 9, 0);
    expect_expert(emitter, "profibus.dp.gsd.unknown_module");
    pb_diagnose(&slave, PB_DIAG_CFG_FAULT, NULL, PB_WAIT_PRM);
    expect_expert(emitter, "profibus.dp.configuration_fault");
}

const scenario_t profibus_gsd_scenarios[] = {
    { "profibus-gsd", "A modular slave with a GSD file starts and exchanges data", run_healthy, 0, "profibus",
      OPTIONS },
    { "profibus-gsd-diagnosis", "That slave reports faults that its GSD file has words for", run_diagnosis, 0,
      "profibus", OPTIONS },
    { "profibus-gsd-faults", "It is sent a parameter and a module that its GSD file does not allow", run_faults, 0,
      "profibus", OPTIONS },
    { 0 },
};
