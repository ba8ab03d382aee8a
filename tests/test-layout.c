/* The device table and point lists, through tshark.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include <string.h>

#include "test-captures/emitter/emit.h"
#include "tests/support/support.h"

#define POINT "gridwire.point."

/* Lines for script_capture(). The data is in hex. */

static GByteArray *
from_hex(const char *hex)
{
    GByteArray *bytes = g_byte_array_new();

    put_hex(bytes, hex);
    return bytes;
}

static const char *
line_of(char mark, GByteArray *bytes)
{
    GString *hex = g_string_new(NULL);

    for (unsigned i = 0; i < bytes->len; i++) {
        g_string_append_printf(hex, " %02x", bytes->data[i]);
    }
    const char *line = text_printf("+20 %c%s\n", mark, hex->str);

    g_string_free(hex, TRUE);
    g_byte_array_unref(bytes);
    return line;
}

static unsigned
hex_length(const char *hex)
{
    GByteArray *bytes = from_hex(hex);
    unsigned length = bytes->len;

    g_byte_array_unref(bytes);
    return length;
}

static const char *
rtu_frame(char mark, unsigned slave, const char *pdu)
{
    GByteArray *bytes = from_hex(text_printf("%02x %s", slave, pdu));
    unsigned crc = 0xFFFF;

    for (unsigned i = 0; i < 8 * bytes->len; i++) {
        crc = crc >> 1 ^ ((crc ^ bytes->data[i / 8] >> i % 8) & 1 ? 0xA001 : 0);
    }
    put_le16(bytes, crc);
    return line_of(mark, bytes);
}

static const char *
rtu_read(unsigned slave, unsigned function, unsigned first, const char *data)
{
    return text_printf("%s%s",
                       rtu_frame('>', slave, text_printf("%02x %04x %04x", function, first, hex_length(data) / 2)),
                       rtu_frame('<', slave, text_printf("%02x %02x %s", function, hex_length(data), data)));
}

/* 103 and PROFIBUS share this frame. */
static const char *
long_frame(char mark, const char *body)
{
    GByteArray *bytes = from_hex(text_printf("68 %02x %02x 68 %s", hex_length(body), hex_length(body), body));

    put_u8(bytes, sum_from(bytes, 4));
    put_u8(bytes, 0x16);
    return line_of(mark, bytes);
}

/* Polls a relay, which answers with an ASDU. */
static const char *
relay_says(unsigned relay, const char *asdu)
{
    static bool fcb;
    unsigned control = (fcb = !fcb) ? 0x7B : 0x5B;

    return text_printf("+20 > 10 %02x %02x %02x 16\n%s", control, relay, control + relay,
                       long_frame('<', text_printf("08 %02x %s", relay, asdu)));
}

/* A 3964R block with its handshake. The data has no DLE. */
static const char *
block_3964r(char mark, const char *data)
{
    char partner = mark == '>' ? '<' : '>';
    GByteArray *bytes = from_hex(text_printf("%s 10 03", data));
    unsigned bcc = 0;

    for (unsigned i = 0; i < bytes->len; i++) {
        bcc ^= bytes->data[i];
    }
    put_u8(bytes, bcc);
    return text_printf("%c 02\n%c 10\n%s%c 10\n", mark, partner, line_of(mark, bytes), partner);
}

static const char *
row(const char *protocol, const char *address, const char *device, const char *settings)
{
    return text_printf("-o 'uat:gridwire_devices:\"%s\",\"%s\",\"%s\",\"%s\"' ", protocol, address, device, settings);
}

static const char *
example(const char *protocol, const char *address, const char *file)
{
    return row(protocol, address, source_path(text_printf("examples/%s", file)), "");
}

static const char *
list(const char *protocol, const char *address, const char *file, const char *contents)
{
    return row(protocol, address, scratch_file(file, contents, -1), "");
}

/* The device table */

/* Current L2 of relays 1 and 2, each at half of full scale. */
static const char *
two_relays(void)
{
    return script_capture(
        "pdu", text_printf("%s%s", relay_says(1, "03 01 02 01 a0 90 00 40"), relay_says(2, "03 01 02 02 a0 90 00 40")));
}

static void
test_rows(void)
{
    const char *any = row("iec103", "*", "", "i_rated=100 factor=1.2");
    const char *exact = row("IEC103", " 0x02", "Relay", "I_RATED = 400; factor=2.4");
    const char *later = row("iec103", "2", "relay", "i_rated=1000, factor=1.2");
    const char *points = list("iec103", "2", "other.csv", "name,address\nOther,1\n");

    assert_values(tshark_fields(two_relays(), text_printf("%s%s", exact, any), "iec103.i_l2"), "iec103.i_l2", "60|480");
    assert_values(tshark_fields(two_relays(), text_printf("%s%s", exact, later), "iec103.i_l2"), "iec103.i_l2", "600");
    assert_values(tshark_fields(two_relays(), text_printf("%s%s", any, points), "iec103.i_l2"), "iec103.i_l2", "60");
}

static void
test_refused_rows(void)
{
    const char *good = scratch_file("good.csv", "name,address\nA,1\n", -1);
    const struct {
        const char *option;
        const char *message;
    } cases[] = {
        { row("dnp3", "1", "", ""), "The protocols are: iec103, modbus, ntg, profibus, rk512, simeas" },
        { row("profibus", "127", good, ""), "from 0 to 126, or * for any" },
        { row("modbus", "", good, ""), "Bad address \"\"" },
        { row("iec103", "1", "csp2", ""), "Unknown device \"csp2\". The devices for iec103 are: relay" },
        { row("iec103", "1", "", "volts=1"), "are: u_rated, i_rated" },
        { row("iec103", "1", "", "factor=1,2"), "It is one of: 1.2, 2.4" },
        { row("iec103", "1", "", "u_rated=20kV"), "a number above 0" },
        { row("iec103", "1", "", "i_rated=1 i_rated=5"), "i_rated is given twice" },
        { row("modbus", "1", good, "scale=2"), "A point list has no settings" },
        { row("modbus", "1", scratch_path("absent.csv"), ""), "absent.csv cannot be used: " },
        { row("modbus", "1", scratch_path("home"), ""), "not an ordinary file" },
        { list("modbus", "1", "headless.csv", "A,1\n"), "headless.csv cannot be used: none of its first" },
    };
    const char *capture = two_relays();

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        result_t result = run("tshark -r '%s' %s", capture, cases[i].option);

        g_assert_cmpint(result.status, !=, 0);
        assert_contains(result.err, cases[i].message);
    }
}

/* A profile brings its own list. A row that has gone bad costs only itself. */
static void
test_saved_table(void)
{
    g_mkdir_with_parents(scratch_path("saved"), 0700);
    scratch_file("saved/feeder.csv", "name,address,scale\nFeeder,144,0.5\n", -1);
    scratch_file("saved/gridwire_devices",
                 "\"iec103\",\"3\",\"gone.csv\",\"\"\n\"iec103\",\"4\",\"toaster\",\"\"\n"
                 "\"iec103\",\"1\",\"feeder.csv\",\"\"\n",
                 -1);
    result_t result = run("WIRESHARK_CONFIG_DIR='%s' tshark -r '%s' %s -Y " POINT "feeder -T fields -e " POINT "feeder",
                          scratch_path("saved"), two_relays(), row("iec103", "2", "feeder.csv", ""));

    g_assert_cmpint(result.status, ==, 0);
    g_assert_cmpstr(result.out, ==, "1024\n1024\n");
    assert_contains(result.err, "gone.csv cannot be used");
    assert_contains(result.err, "Row 2 of the gridwire device table is not used. Unknown device \"toaster\"");
}

/* Point lists */

static const char *
meter_capture(void)
{
    return script_capture(
        "pdu", text_printf("%s%s%s%s%s", rtu_read(11, 4, 0, "08fd 04d2 ffff cfc7 0000 4248 0012 d687 0191 8001"),
                           rtu_read(11, 3, 0x100, "0002 4261 7920 37ff 2020"), rtu_read(11, 4, 7, "0001 ffff"),
                           rtu_read(12, 4, 0, "0001"), rtu_read(11, 3, 0, "0001")));
}

static void
test_modbus(void)
{
    static const char *const expected[][2] = {
        { POINT "voltage_l1", "230.1" },
        { POINT "voltage_l1.raw", "2301" },
        { POINT "current_l1", "12.34" },
        { POINT "active_power", "-12345" },
        { POINT "frequency", "50" },
        { POINT "energy", "123456700" },
        { POINT "temperature", "0.1" },
        { POINT "temperature.raw", "401|65535" },
        { POINT "breaker", "1" },
        { POINT "overload", "1" },
        { POINT "mode", "2" },
        { POINT "location", "Bay 7\xEF\xBF\xBD" },
        { "gridwire.partial", POINT "energy" },
    };
    const char *names = "";

    for (size_t i = 0; i < G_N_ELEMENTS(expected); i++) {
        names = text_printf("%s%s%s", names, i ? " " : "", expected[i][0]);
    }
    for (int passes = 1; passes <= 2; passes++) {
        const fields_t *fields = tshark_fields(
            meter_capture(), text_printf("%s%s", example("modbus", "11", "modbus-meter.csv"), passes == 2 ? "-2" : ""),
            names);

        for (size_t i = 0; i < G_N_ELEMENTS(expected); i++) {
            assert_values(fields, expected[i][0], expected[i][1]);
        }
        assert_no_warnings(fields);
    }
}

static void
test_what_people_read(void)
{
    const char *tshark = text_printf("tshark -r '%s' %s", meter_capture(), example("modbus", "11", "modbus-meter.csv"));
    const char *tree = run_ok("%s -V", tshark);
    /* With a filter and no tree to print, only the fields that it names are made. */
    const char *info = run_ok("%s -Y '" POINT "voltage_l1 == 230.1 && " POINT "temperature == 0.1 && " POINT
                              "energy.raw == 1234567 && " POINT "breaker == \"closed\"'",
                              tshark);
    const char *values = run_ok("%s -q -z gridwire,values", tshark);

    assert_contains(tree, "Voltage L1: 230.1 V\n");
    assert_contains(tree, "Energy: 123456700 Wh\n");
    assert_contains(tree, "Temperature (raw): 65535 (invalid): no sensor\n");
    assert_contains(tree, "Mode: automatic (2)\n");
    assert_contains(tree, "Energy: no value, only 2 of its 4 bytes are here\n");
    assert_contains(info, "  Voltage L1 230.1 V  Current L1 12.34 A  Active power -12.345 kW  Frequency 50 Hz  …");
    assert_contains(values, POINT "voltage_l1,230.1,V");
    assert_contains(values, POINT "mode,2,");
}

static void
test_repeated_data(void)
{
    const char *write = rtu_frame('>', 11, "10 0100 0001 02 0001");
    const char *capture =
        script_capture("pdu", text_printf("%s%s%s", write, write, rtu_frame('<', 11, "10 0100 0001")));
    const char *option = example("modbus", "11", "modbus-meter.csv");
    const char *line = strstr(run_ok("tshark -r '%s' %s -q -z gridwire,values", capture, option), POINT "mode,1,");

    assert_values(tshark_fields(capture, option, POINT "mode"), POINT "mode", "1|1");
    g_assert_true(line && !strstr(line + 1, POINT "mode"));
}

static void
test_types(void)
{
    const char *capture = script_capture("pdu", rtu_read(1, 3, 0, "81fe 0304 7fc0 0000 6241 0063 4366 199a"));
    const char *option = list("modbus", "*", "types.csv",
                              "name,address,type,index\n"
                              "a,0,u8\nb,0,i8\nc,0,u8le\nd,0,i16\ne,0,u16le\nf,0,u32\ng,0,u32sw\nh,0,i32le\n"
                              "i,0,u32lesw\nj,0,u32,31\nk,0,,8\nl,0,,9\nm,2,f32\nn,4,text:4le\no,6,f32\n");
    static const char *const expected[] = { "254",        "-2",       "129",      "-32258",     "65153",
                                            "2180907780", "50627070", "67370625", "4269868035", "1",
                                            "1",          "0",        "",         "Abc",        "230.1" };
    const char *arguments = "";

    for (size_t i = 0; i < G_N_ELEMENTS(expected); i++) {
        arguments = text_printf("%s%s" POINT "%c", arguments, i ? " " : "", (int)('a' + i));
    }
    const fields_t *fields = tshark_fields(capture, option, arguments);

    for (size_t i = 0; i < G_N_ELEMENTS(expected); i++) {
        const char *name = text_printf(POINT "%c", (int)('a' + i));

        g_assert_cmpstr(field_count(fields, name) ? field_text(fields, name, 0) : "", ==, expected[i]);
    }
}

static void
test_rk512(void)
{
    const char *capture = script_capture(
        "pdu", text_printf("%s%s%s%s", block_3964r('<', "00 00 41 44 0a 00 00 03 ff ff 07d5 ff38 0001"),
                           block_3964r('>', "00 00 00 00"), block_3964r('>', "00 00 41 44 0b 00 00 01 ff ff 0002"),
                           block_3964r('<', "00 00 00 00")));
    const fields_t *fields =
        tshark_fields(capture, example("rk512", "*", "rk512-controller.csv"),
                      POINT "busbar_voltage " POINT "feeder_power " POINT "pump_running " POINT "tap_order");

    assert_values(fields, POINT "busbar_voltage", "20050");
    assert_values(fields, POINT "feeder_power", "-200000");
    assert_values(fields, POINT "pump_running", "1");
    assert_values(fields, POINT "tap_order", "2");
}

/* The list adds to the built-in device, which decodes the outputs. */
static void
test_pgr6300(void)
{
    const char *inputs = text_printf("01 05 08 42a30000 42a48000 c0b00000 43160000 %096d", 0);
    const char *capture = script_capture(
        "pdu", text_printf("%s%s%s%s", long_frame('>', "05 01 7d 0000 0000 0000 0000"), long_frame('<', inputs),
                           long_frame('>', "05 01 5d 0023 0008 42c8 0000"), long_frame('<', inputs)));
    const fields_t *fields = tshark_fields(
        capture, text_printf("%s%s", row("profibus", "5", "pgr6300", ""), example("profibus", "5", "pgr6300-rtd.csv")),
        POINT "rtd_1 " POINT "rtd_2 " POINT "rtd_3 " POINT "rtd_4 pgr6300.setpoint.float");

    assert_values(fields, POINT "rtd_1", "81.5|81.5");
    assert_values(fields, POINT "rtd_2", "82.25|82.25");
    assert_values(fields, POINT "rtd_3", "-5.5|-5.5");
    assert_values(fields, POINT "rtd_4", "150|150");
    assert_values(fields, "pgr6300.setpoint.float", "100");
}

static void
test_iec103(void)
{
    const char *capture =
        script_capture("pdu", text_printf("%s%s%s%s%s%s", relay_says(3, "09 02 02 03 c8 0a 0020 0040"),
                                          relay_says(3, "09 02 02 03 c8 0a f97f 0240"), /* overflow, and invalid */
                                          relay_says(3, "01 81 01 03 c8 14 02 0000 14 0a 00"),
                                          relay_says(3, "01 81 01 03 c8 15 02 0000 14 0a 00"),
                                          relay_says(3, "01 81 01 03 c8 16 01 0000 14 0a 00"),
                                          relay_says(3, "04 81 01 03 c8 17 cdcc4441 0000 0100 0000 14 0a")));
    const char *options = text_printf("%s%s", example("iec103", "3", "iec103-relay.csv"),
                                      list("iec103", "3", "more.csv",
                                           "name,FUN,INF,scale,unit,values\nFan,200,22,,,0=stopped|1=running\n"
                                           "Distance,,23,1000,m\nElsewhere,201,10\n"));
    const fields_t *fields = tshark_fields(capture, options,
                                           POINT "feeder_current " POINT "feeder_voltage " POINT
                                                 "feeder_voltage.raw " POINT "earthing_switch " POINT
                                                 "gas_pressure_low " POINT "fan " POINT "distance " POINT "elsewhere");
    const char *text = run_ok("tshark -r '%s' %s -z gridwire,values", capture, options);

    assert_values(fields, POINT "feeder_current", "240|959.765625");
    assert_values(fields, POINT "feeder_voltage", "24000");
    assert_values(fields, POINT "feeder_voltage.raw", "2048|2048");
    assert_values(fields, POINT "earthing_switch", "2");
    assert_values(fields, POINT "gas_pressure_low", "2");
    assert_values(fields, POINT "fan", "0");
    assert_values(fields, POINT "distance", "12300");
    assert_values(fields, POINT "elsewhere", "");
    assert_contains(text, "Relay 3  Feeder current 240 A  Feeder voltage 24 kV\n");
    assert_contains(text, "Feeder current 959.77 A (overflow)");
    assert_contains(text, "Relay 3  Earthing switch closed  10:20");
    assert_contains(text, "Relay 3  Gas pressure low ON  10:20");
    assert_contains(text, "Relay 3  Fan stopped  10:20");
    assert_contains(text, POINT "feeder_current,240,A");
    assert_contains(text, POINT "earthing_switch,2,");
}

/* Each -o withdraws the fields of the lists before it and makes them again, as a change in the GUI does. */
static void
test_several_lists(void)
{
    const char *capture = script_capture("pdu", text_printf("%s%s%s", rtu_read(1, 3, 0, "00e6 0001"),
                                                            rtu_read(2, 3, 0, "4366 0000"), rtu_read(3, 3, 0, "000a")));
    result_t result =
        run("tshark -r '%s' %s%s%s -Y '" POINT "u.raw == 230 || " POINT "u_2' -T fields -e " POINT "u -e " POINT
            "u_2 -e " POINT "_s_n",
            capture, list("modbus", "1", "a.csv", "name,address,unit,values\nU,0,V\nBad,x\n%s%n,1,,1=%s%n\n"),
            list("modbus", "2", "b.csv", "name,address,unit,type\nu,0,V,f32\n"),
            list("modbus", "3", "c.csv", "name,address,unit\nU,0,kV\n"));
    const char *complaint = strstr(result.err, "a.csv:3: the address \"x\"");

    g_assert_cmpint(result.status, ==, 0);
    g_assert_cmpstr(result.out, ==, "230\t\t1\n230\t\t\n\t10\t\n");
    g_assert_true(complaint && !strstr(complaint + 1, "a.csv:3:"));
    assert_contains(result.err, "c.csv:2: the name \"U\" collides with \"U\" in ");
}

static void
test_longest_list(void)
{
    GString *text = g_string_new("name,block,address\n");

    for (unsigned i = 0; i < 100000; i++) {
        g_string_append_printf(text, "P%u,%s,%u\n", i, i < 50000 ? "holding" : "input", i % 50000);
    }
    const fields_t *fields = tshark_fields(script_capture("pdu", rtu_read(1, 4, 49999, "0007")),
                                           list("modbus", "1", "long.csv", text->str), POINT "p99999");

    assert_values(fields, POINT "p99999", "7");
    g_string_free(text, TRUE);
}

int
main(int argc, char **argv)
{
    support_init(&argc, &argv);
    g_test_add_func("/devices/rows", test_rows);
    g_test_add_func("/devices/refused-rows", test_refused_rows);
    g_test_add_func("/devices/saved-table", test_saved_table);
    g_test_add_func("/points/iec103", test_iec103);
    g_test_add_func("/points/modbus", test_modbus);
    g_test_add_func("/points/what-people-read", test_what_people_read);
    g_test_add_func("/points/repeated-data", test_repeated_data);
    g_test_add_func("/points/types", test_types);
    g_test_add_func("/points/rk512", test_rk512);
    g_test_add_func("/points/pgr6300", test_pgr6300);
    g_test_add_func("/points/several-lists", test_several_lists);
    g_test_add_func("/points/longest-list", test_longest_list);
    return support_run();
}
