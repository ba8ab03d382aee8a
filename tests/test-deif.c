/* DEIF multi-line: the manual's examples, every alarm bit, recognition, and what Modbus leaves to be worked out.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "tests/support/support.h"

#include <stdint.h>
#include <string.h>

#define WORDS(...) (const uint16_t[]){ __VA_ARGS__ }, sizeof((const uint16_t[]){ __VA_ARGS__ }) / sizeof(uint16_t)

#define ON_MODBUS(settings) "-o 'uat:gridwire_devices:\"modbus\",\"1\",\"deif\",\"" settings "\"' "

#define FIELDS                                                                                                         \
    "deif.unit_id deif.base deif.gen.u_l1_l2 deif.gen.u_l1_l2.raw deif.gen.i_l1 deif.gen.p deif.gen.f "                \
    "deif.gen.cos_phi deif.gen.energy deif.busbar.f deif.setpoint.p deif.setpoint.p.raw deif.setpoint.q "              \
    "deif.bad_length deif.bad_value deif.unknown_unit deif.watchdog deif.counter_gap deif.counter.missing "            \
    "deif.mode gridwire.command gridwire.partial"

static void
put_escaped(GString *script, unsigned byte)
{
    g_string_append_printf(script, byte == 0x10 ? "10 10 " : "%02x ", byte);
}

static void
put_escaped_words(GString *script, const uint16_t *words, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        put_escaped(script, words[i] >> 8);
        put_escaped(script, words[i] & 0xFF);
    }
}

/* A job on data block 10, without a BCC. */
static void
put_job(GString *script, char command, const uint16_t *words, size_t count)
{
    g_string_append(script, "> 02; < 10; > ");
    put_escaped_words(script, WORDS(0, command << 8 | 'D', 0x0A00, count, 0xFFFF));
    put_escaped_words(script, words, command == 'A' ? count : 0);
    g_string_append(script, "10 03; < 10; < 02; > 10; < 00 00 00 00 ");
    put_escaped_words(script, words, command == 'E' ? count : 0);
    g_string_append(script, "10 03; > 10;");
}

static void
put_rtu(GString *script, const char *direction, const uint8_t *head, size_t head_length, const uint16_t *words,
        size_t count)
{
    unsigned crc = 0xFFFF;

    g_string_append(script, direction);
    for (size_t i = 0; i < head_length + 2 * count; i++) {
        size_t in_words = i - head_length;
        unsigned byte = i < head_length ? head[i] : words[in_words / 2] >> (in_words % 2 ? 0 : 8) & 0xFF;

        g_string_append_printf(script, " %02x", byte);
        crc ^= byte;
        for (int bit = 0; bit < 8; bit++) {
            crc = crc >> 1 ^ (crc & 1 ? 0xA001 : 0);
        }
    }
    g_string_append_printf(script, " %02x %02x;", crc & 0xFF, crc >> 8);
}

static void
put_read(GString *script, unsigned slave, unsigned first, const uint16_t *words, size_t count)
{
    put_rtu(script, ">", (const uint8_t[]){ slave, 3 }, 2, WORDS(first, count));
    put_rtu(script, "<", (const uint8_t[]){ slave, 3, 2 * count }, 3, words, count);
}

static void
put_write(GString *script, unsigned number, unsigned word)
{
    put_rtu(script, ">", (const uint8_t[]){ 1, 6 }, 2, WORDS(number, word));
    put_rtu(script, "<", (const uint8_t[]){ 1, 6 }, 2, WORDS(number, word));
}

static const fields_t *
read_script(const GString *script, const char *options)
{
    return tshark_fields(script_capture("pdu", script->str), options, FIELDS);
}

static void
test_examples_of_6_4(void)
{
    uint16_t words[27] = { [1] = 103, [8] = 80, [12] = 123, [15] = 5230, [16] = 0x02FF, [17] = 0x0400 };
    g_autoptr(GString) script = g_string_new("");

    words[0] = 300;
    put_job(script, 'A', words, 20);
    words[0] = 301;
    put_job(script, 'A', words, 26);
    words[0] = 302;
    put_job(script, 'A', words, 27);

    const fields_t *fields = read_script(script, "");
    assert_values(fields, "deif.unit_id", "300|301|302");
    assert_values(fields, "deif.gen.u_l1_l2", "10300|10300|10300");
    assert_values(fields, "deif.gen.i_l1", "8|8|8");
    assert_values(fields, "deif.gen.p", "1230000|1230000|1230000");
    assert_values(fields, "deif.busbar.f", "52.3|52.3|52.3");
    assert_count(fields, "deif.mode", 1);
    assert_no_warnings(fields);
}

static void
test_examples_of_9_2(void)
{
    static const uint16_t setpoints[] = { 0x4096, 0x012C, 0xFDA8, 0x8096 };
    g_autoptr(GString) script = g_string_new("");

    for (size_t i = 0; i < G_N_ELEMENTS(setpoints); i++) {
        /* A PLC need not use the signals. */
        uint16_t signal = i % 2 ? 0x0F : 0;

        put_job(script, 'E', WORDS(signal, signal, setpoints[i], 100, signal, 0, 0, 0, 0, 0));
    }
    /* Nor, with an MGC-1, the frequency and the voltage. */
    put_job(script, 'E', WORDS(250, 95, 0x0100, 0, 0, 0));

    const fields_t *fields = read_script(script, "");
    assert_values(fields, "deif.setpoint.p", "150000|300000|600000|250000");
    assert_count(fields, "deif.setpoint.p.raw", 5);
    assert_expert_says(fields, "0x8096 is neither an F, a D nor a C value");
}

/* Raises one alarm in each telegram, and reads the names back. `names` has one for each bit pair, lowest first. */
static void
check_alarms(uint16_t *words, size_t count, unsigned first_word, unsigned active, const char *const *names,
             size_t pairs)
{
    g_autoptr(GString) script = g_string_new("");
    g_autoptr(GString) expected = g_string_new("");

    for (unsigned pair = 0; pair < pairs; pair++) {
        uint16_t *word = &words[first_word + pair / 8];

        *word = (uint16_t)(active << 2 * (pair % 8));
        put_job(script, 'A', words, count);
        *word = 0;
        if (names[pair]) {
            g_string_append_printf(expected, "%s\n", names[pair]);
        }
        if (words[0] == 12) {
            words[44]++;
        }
    }
    const char *capture = script_capture("pdu", script->str);
    g_assert_cmpstr(run_ok("tshark -r '%s' -Y deif.alarm -T fields -e _ws.expert.message", capture), ==, expected->str);
}

static void
test_alarm_bits(void)
{
    /* clang-format off */
    static const char *const errors[48] = {
        "Reverse power", "Overload", "Overcurrent step 1", "Unbalanced load",
        "Undervoltage step 2", "Overvoltage step 2", "Underfrequency step 2", "Overfrequency step 2",
        "Vector shift", "Voltage asymmetry", "Rate of change of frequency (df/dt)", NULL,
        "Undervoltage step 1", "Overvoltage step 1", "Underfrequency step 1", "Overfrequency step 1",
        "Serial interface fault", "Overcurrent step 2", NULL, NULL,
        "Reactive power, capacitive", "Reactive power, inductive",
        [28] = "Busbar undervoltage", "Busbar overvoltage", "Busbar underfrequency", "Busbar overfrequency",
        "Power Max relay",
    };
    static const char *const alarms[72] = {
        "Analog input 1 alarm", "Analog input 2 alarm", "Analog input 3 alarm", "Analog input 4 alarm",
        "Analog input 5 alarm", "Analog input 6 alarm", "Analog input 7 alarm", "Pickup/generator frequency alarm",
        "Generator overcurrent", "Synchronisation failure", "Asymmetric load", "Start failure",
        [16] = "Mains voltage alarm", "Mains frequency alarm", "Generator voltage alarm", "RPM alarm",
        "Reverse power", "Overload", "Battery voltage alarm", "Service alarm",
        "Terminal 34 alarm", "Terminal 35 alarm", "Terminal 36 alarm", "Terminal 61 alarm",
        "Terminal 62 alarm", "Terminal 63 alarm", "Terminal 64 alarm", "Terminal 65 alarm",
        "Terminal 66 alarm", "Terminal 67 alarm", "Terminal 68 alarm", "Terminal 69 alarm",
        "Terminal 70 alarm", "Terminal 71 alarm", "Terminal 72 alarm", "Terminal 73 alarm",
        [64] = "Failure class F1 (common alarm)", "Failure class F2 (soft stop)", "Failure class F3 (shutdown)",
    };
    /* clang-format on */

    check_alarms((uint16_t[26]){ 301 }, 26, 20, 2, errors, G_N_ELEMENTS(errors));
    check_alarms((uint16_t[45]){ 12 }, 45, 24, 3, alarms, G_N_ELEMENTS(alarms));
}

static void
test_recognition(void)
{
    g_autoptr(GString) script = g_string_new("");

    /* Some other PLC's block 10. */
    put_job(script, 'A', WORDS(302, 16));
    put_job(script, 'A', (uint16_t[27]){ 7 }, 27);
    put_job(script, 'E', WORDS(1, 2, 3, 4, 5, 6));
    put_job(script, 'E', (uint16_t[10]){ 0 }, 10);
    const fields_t *fields = read_script(script, "");
    assert_values(fields, "deif.unit_id", "");
    assert_values(fields, "deif.setpoint.p", "");
    assert_no_warnings(fields);

    fields = read_script(script, "-o 'uat:gridwire_devices:\"rk512\",\"10\",\"deif\",\"\"'");
    assert_values(fields, "deif.setpoint.p", "1000|0");
    assert_expert_says(fields, "Telegram 302 has 2 words, not 27");
    assert_count(fields, "deif.unknown_unit", 1);

    /* A set-point of 300 kW looks like telegram 300's identifier. */
    put_job(script, 'A', (uint16_t[27]){ 302, 400, [11] = 101, [16] = 0x4000 }, 27);
    put_job(script, 'E', WORDS(300, 0, 0, 0, 0, 0));
    put_job(script, 'E', WORDS(1, 2, 3));
    put_job(script, 'A', (uint16_t[26]){ 302 }, 26);
    fields = read_script(script, "");
    assert_values(fields, "deif.unit_id", "302");
    assert_values(fields, "deif.setpoint.p", "300000");
    assert_count(fields, "deif.bad_length", 2);
    assert_count(fields, "deif.bad_value", 2);
    assert_values(fields, "deif.gen.cos_phi", "");
    assert_values(fields, "deif.gen.u_l1_l2", "");
    assert_values(fields, "deif.gen.u_l1_l2.raw", "400");
}

static void
test_counter(void)
{
    static const uint16_t counters[] = { 500, 501, 503, 503, 2 };
    g_autoptr(GString) script = g_string_new("");

    for (size_t i = 0; i < G_N_ELEMENTS(counters); i++) {
        /* The first try of one telegram is refused: its repeat is no fault of the counter. */
        if (i == 1) {
            g_string_append(script, "> 02; < 10; > 00 00 41 44 0a 00 00 2d ff ff ");
            put_escaped_words(script, (uint16_t[45]){ 12, [44] = counters[i] }, 45);
            g_string_append(script, "10 03; < 15;");
        }
        put_job(script, 'A', (uint16_t[45]){ 12, [44] = counters[i] }, 45);
    }
    const fields_t *fields = read_script(script, "");
    assert_count(fields, "deif.counter_gap", 3);
    assert_values(fields, "deif.counter.missing", "1");
    assert_expert_says(fields, "503 after 503: it has not moved");
    assert_expert_says(fields, "2 after 503: the unit may have restarted");
    assert_count(fields, "deif.gen.p", G_N_ELEMENTS(counters) + 1);
    g_assert_cmpstr(
        run_ok("tshark -r '%s' -q -z gridwire,values | grep -c deif.gen.p,", script_capture("pdu", script->str)), ==,
        "5\n");
}

static void
test_events_and_commands(void)
{
    const char *capture = emit_capture("deif-trip");
    const char *page = scratch_path("trip.html");
    const char *info = run_ok("tshark -r '%s' -Y deif.alarm -z 'gridwire,report,%s'", capture, page);

    assert_contains(info, "U 10.31 kV  f 50.01 Hz  I 72.6 A  P 1.231 MW  Reverse power  Shut down");
    const char *csv = run_ok("tshark -r '%s' -q -z 'gridwire,report,%s' -z gridwire,values", capture, page);
    assert_contains(csv, "deif.gen.p,1230000,W");
    assert_contains(file_contents(page), "DEIF multi-line, telegram 302");
    assert_contains(file_contents(page), "Reverse power: Active");
    assert_contains(file_contents(page), "Reverse power: Inactive");
    assert_contains(file_contents(page), "Acknowledge alarms: on");
    /* The first set-points and the acknowledgement; the other fourteen replies repeat them. */
    assert_count(tshark_fields(capture, "", "gridwire.command"), "gridwire.command", 2);
}

static void
test_modbus_exponents(void)
{
    g_autoptr(GString) script = g_string_new("");

    put_read(script, 1, 1, WORDS(302, 103));
    put_read(script, 1, 17, WORDS(0x02FF));
    put_read(script, 1, 2, WORDS(104));
    put_read(script, 2, 1, WORDS(302, 105));
    put_read(script, 1, 13, WORDS(123));
    put_read(script, 1, 13, WORDS(124, 0, 0, 0, 0x01FF, 0x0400, 1));
    put_read(script, 1, 2, WORDS(106));
    put_read(script, 1, 0x60, WORDS(1, 2));

    const fields_t *fields = read_script(script, "-2 -o 'uat:gridwire_devices:\"modbus\",\"*\",\"deif\",\"\"'");
    assert_values(fields, "deif.gen.u_l1_l2.raw", "103|104|105|106");
    assert_values(fields, "deif.gen.u_l1_l2", "10400|1060");
    assert_values(fields, "deif.gen.p", "1240000");
    assert_values(fields, "deif.gen.energy", "");
    assert_values(fields, "gridwire.partial", "deif.gen.energy");
    assert_no_warnings(fields);

    /* An identifier alone does not make a DEIF unit. */
    assert_values(read_script(script, ""), "deif.unit_id", "");
}

static void
test_modbus_base(void)
{
    g_autoptr(GString) script = g_string_new("");

    put_read(script, 1, 7, WORDS(4900, 5100));
    put_read(script, 1, 0, WORDS(302, 400));
    put_read(script, 1, 1, WORDS(302));
    put_read(script, 1, 7, WORDS(4900, 5100));

    const fields_t *fields = read_script(script, ON_MODBUS(""));
    assert_values(fields, "deif.gen.f", "51|49");
    assert_values(fields, "deif.gen.u_l1_l2.raw", "400|302");
    assert_values(read_script(script, ON_MODBUS("") "-o deif.base:0"), "deif.gen.f", "49|49");
    assert_values(read_script(script, ON_MODBUS("base=0")), "deif.base", "0|0|0|0");
    assert_count(read_script(script, ON_MODBUS("base=1")), "deif.unknown_unit", 1);
    assert_contains(run_ok("tshark -r '%s' " ON_MODBUS(""), script_capture("pdu", script->str)), "f 51 Hz (assumed)");

    /* A voltage in register 1 rules base 1 out. */
    g_string_truncate(script, 0);
    put_read(script, 1, 1, WORDS(400, 400, 400, 230, 230, 230, 4900, 5100));
    /* And so does the busbar frequency in register 15. With base 1, P would be read from Q. */
    put_read(script, 2, 10, WORDS(82, 95, 123, 16, 102, 4999, 0x02FF, 0x0402, 0, 2));
    fields = read_script(script, "-o 'uat:gridwire_devices:\"modbus\",\"*\",\"deif\",\"\"'");
    assert_values(fields, "deif.gen.f", "49");
    assert_values(fields, "deif.gen.p", "1230000");
    assert_no_warnings(fields);
}

static void
test_modbus_writes(void)
{
    g_autoptr(GString) script = g_string_new("");

    put_write(script, 1, 150);
    put_write(script, 6, (uint16_t)-20);
    put_write(script, 0x2000, 0x1234);
    put_write(script, 3, 0);
    g_string_append(script, "+14000 ");
    put_write(script, 3, 0x0004);
    g_string_append(script, "+2000 ");
    put_read(script, 1, 8, WORDS(5000));
    put_write(script, 3, 0);
    g_string_append(script, "+14000 ");
    put_write(script, 3, 0);

    const fields_t *fields = read_script(script, ON_MODBUS(""));
    assert_values(fields, "deif.setpoint.p", "150000");
    assert_values(fields, "deif.setpoint.q", "-20000");
    assert_packets(fields, "deif.watchdog", "12");

    const char *page = scratch_path("writes.html");
    run_ok("tshark -r '%s' -q -z 'gridwire,report,%s' " ON_MODBUS(""), script_capture("pdu", script->str), page);
    assert_contains(file_contents(page), "Active power set-point: 150 kW");
    assert_contains(file_contents(page), "Write register 8192");
    g_assert_null(strstr(file_contents(page), "Write register 3"));
}

static const char *
values_of(const GString *script, const char *options)
{
    return run_ok("tshark -r '%s' -q -z gridwire,values %s", script_capture("pdu", script->str), options);
}

static void
test_signs_and_ranges(void)
{
    g_autoptr(GString) script = g_string_new("");

    put_job(script, 'A', (uint16_t[20]){ 300, [18] = 0xFFFF, [19] = 0xFFE7 }, 20);
    put_job(script, 'A', (uint16_t[45]){ 12, [33] = 0xFFFF, [34] = 0xFFFE }, 45);
    const fields_t *fields = read_script(script, "");
    assert_values(fields, "deif.gen.energy", "-25|-2");
    assert_no_warnings(fields);

    g_string_truncate(script, 0);
    put_job(script, 'A', (uint16_t[20]){ 300, [8] = 10000, [15] = 7001 }, 20);
    put_job(script, 'E', WORDS(100, 95, 0, 6801, 481, 0));
    fields = read_script(script, "");
    g_assert_cmpuint(warning_count(fields), ==, 4);
    assert_expert_says(fields, "Busbar frequency is outside");
    assert_expert_says(fields, "Frequency set-point is outside");
}

/* By the text of 9.2, C064h would be 100 kW. */
static void
test_ambiguous_c_value(void)
{
    g_autoptr(GString) script = g_string_new("");

    put_job(script, 'E', WORDS(0x0F, 0x0F, 0xFDA8, 100, 0x0F, 0, 0, 0, 0, 0));
    put_job(script, 'E', WORDS(0x0F, 0x0F, 0xC064, 100, 0x0F, 0, 0, 0, 0, 0));
    assert_contains(values_of(script, ""), "deif.setpoint.p,600000,W,good");
    assert_contains(values_of(script, ""), "deif.setpoint.p,16284000,W,assumed");
}

static void
test_modbus_302_volts(void)
{
    g_autoptr(GString) script = g_string_new("");

    put_read(script, 1, 1, WORDS(302, 303, 301, 174, 175, 173, 4990, 60));
    put_read(script, 1, 16, WORDS(0, 0x0300));
    put_read(script, 1, 1, WORDS(302));
    assert_contains(values_of(script, ON_MODBUS("")), "deif.gen.f,49.9,Hz,good");
    assert_contains(values_of(script, ON_MODBUS("")), "deif.gen.u_l1_l2,302,V,good");

    /* Without a frequency it settles nothing. */
    g_string_truncate(script, 0);
    put_read(script, 1, 1, WORDS(302, 303));
    put_read(script, 1, 8, WORDS(60));
    assert_contains(values_of(script, ON_MODBUS("")), "deif.gen.f,0.6,Hz,assumed");
}

static void
test_modbus_lost_exponents(void)
{
    g_autoptr(GString) script = g_string_new("");

    put_read(script, 1, 17, WORDS(0x0100));
    put_read(script, 1, 2, WORDS(101));
    put_rtu(script, ">", (const uint8_t[]){ 1, 3 }, 2, WORDS(17, 1));
    g_string_append(script, "< 01 03 02 0200 0000;");
    put_read(script, 1, 2, WORDS(102));
    put_read(script, 1, 17, WORDS(0x0200));
    put_read(script, 1, 2, WORDS(103));

    const char *csv = values_of(script, ON_MODBUS("base=1"));
    assert_contains(csv, "u_l1_l2,1010,V,good");
    assert_contains(csv, "u_l1_l2,1020,V,assumed");
    assert_contains(csv, "u_l1_l2,10300,V,good");
}

static void
test_modbus_refused_write(void)
{
    g_autoptr(GString) script = g_string_new("");

    put_rtu(script, ">", (const uint8_t[]){ 1, 6 }, 2, WORDS(1, 150));
    put_rtu(script, "<", (const uint8_t[]){ 1, 0x86, 3 }, 3, NULL, 0);
    put_write(script, 1, 150);
    put_write(script, 1, 150);

    for (unsigned passes = 1; passes <= 2; passes++) {
        const char *events = run_ok("tshark -r '%s' %s -q -z gridwire,events " ON_MODBUS("") " | grep '150 kW'",
                                    script_capture("pdu", script->str), passes == 2 ? "-2" : "");
        g_auto(GStrv) rows = g_strsplit(events, "\n", -1);

        g_assert_cmpuint(g_strv_length(rows), ==, 3);
        assert_contains(rows[0], "illegal data value");
        g_assert_null(strstr(rows[1], "illegal"));
    }
}

/* The write that this reply acknowledges is missing, and may have served the watchdog. */
static void
test_modbus_acknowledgement_alone(void)
{
    g_autoptr(GString) script = g_string_new("");

    put_write(script, 3, 0);
    g_string_append(script, "+10000 ");
    put_rtu(script, "<", (const uint8_t[]){ 1, 16 }, 2, WORDS(1, 3));
    g_string_append(script, "+10000 ");
    put_read(script, 1, 8, WORDS(5000));
    g_string_append(script, "+10000 ");
    put_read(script, 1, 8, WORDS(5000));
    assert_packets(read_script(script, ON_MODBUS("")), "deif.watchdog", "7");
}

static void
test_modbus_limits(void)
{
    g_autoptr(GString) script = g_string_new("");

    put_read(script, 1, 8, WORDS(5000));
    put_rtu(script, "+50 >", (const uint8_t[]){ 1, 3 }, 2, WORDS(11, 2));
    put_rtu(script, "+1000 >", (const uint8_t[]){ 1, 4 }, 2, WORDS(1, 11));
    put_rtu(script, "+1000 >", (const uint8_t[]){ 1, 16, 0, 1, 0, 5, 10 }, 7, WORDS(150, 95, 0, 5000, 400));

    const fields_t *fields =
        tshark_fields(script_capture("pdu", script->str), ON_MODBUS(""), "deif.too_soon deif.too_many_registers");
    assert_packets(fields, "deif.too_soon", "4");
    assert_packets(fields, "deif.too_many_registers", "4|5");
    assert_expert_says(fields, "200 ms");
}

int
main(int argc, char **argv)
{
    support_init(&argc, &argv);
    g_test_add_func("/deif/examples-of-6.4", test_examples_of_6_4);
    g_test_add_func("/deif/examples-of-9.2", test_examples_of_9_2);
    g_test_add_func("/deif/alarm-bits", test_alarm_bits);
    g_test_add_func("/deif/recognition", test_recognition);
    g_test_add_func("/deif/counter", test_counter);
    g_test_add_func("/deif/events-and-commands", test_events_and_commands);
    g_test_add_func("/deif/modbus/exponents", test_modbus_exponents);
    g_test_add_func("/deif/modbus/base", test_modbus_base);
    g_test_add_func("/deif/modbus/writes", test_modbus_writes);
    g_test_add_func("/deif/signs-and-ranges", test_signs_and_ranges);
    g_test_add_func("/deif/ambiguous-c-value", test_ambiguous_c_value);
    g_test_add_func("/deif/modbus/302-volts", test_modbus_302_volts);
    g_test_add_func("/deif/modbus/lost-exponents", test_modbus_lost_exponents);
    g_test_add_func("/deif/modbus/refused-write", test_modbus_refused_write);
    g_test_add_func("/deif/modbus/acknowledgement-alone", test_modbus_acknowledgement_alone);
    g_test_add_func("/deif/modbus/limits", test_modbus_limits);
    return support_run();
}
