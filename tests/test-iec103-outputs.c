/* What IEC 60870-5-103 tells the outputs, and what a capture's own defects must not make it say.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include <string.h>

#include "tests/iec103-script.h"

#define FORCED "-o gridwire.protocol:iec103"

static const char *
list_row(unsigned address, const char *name, const char *list)
{
    return text_printf("-o 'uat:gridwire_devices:\"iec103\",\"%u\",\"%s\",\"\"'", address,
                       scratch_file(name, list, -1));
}

static const char *
output(const char *capture, const char *options, const char *name)
{
    return run_ok("tshark -q -r '%s' %s -z gridwire,%s", capture, options, name);
}

static void
assert_lacks(const char *text, const char *part)
{
    if (strstr(text, part)) {
        fail_test("\"%s\" should not be in:\n%s", part, text);
    }
}

static void
test_double_point_positions(void)
{
    const char *row = list_row(3, "positions.csv",
                               "FUN,INF,name,values\n200,1,Breaker,1=open|2=closed\n200,2,Door,0=shut|1=ajar\n"
                               "200,3,Fan,\n200,4,Earthing,0=moving|1=open|2=closed\n");
    const char *capture =
        ft12_capture("08 03 01 81 01 03 c8 01 00 00 00 00 00 00; 08 03 01 81 01 03 c8 01 03 00 00 00 00 00;"
                     "08 03 01 81 01 03 c8 02 03 00 00 00 00 00; 08 03 01 81 01 03 c8 03 00 00 00 00 00 00;"
                     "08 03 01 81 01 03 c8 04 00 00 00 00 00 00; 08 03 01 81 01 03 c8 02 02 00 00 00 00 00");

    assert_values(tshark_fields(capture, row, "gridwire.event"), "gridwire.event",
                  "Breaker intermediate|Breaker faulty|Door faulty|Fan intermediate|Earthing moving|Door ajar");

    const char *values = output(capture, row, "values");

    assert_contains(values, "gridwire.point.breaker,3,,good,faulty");
    assert_contains(values, "gridwire.point.door,,,good,faulty");
    assert_lacks(values, "FUN 200");
}

static void
test_chinese_points(void)
{
    const char *row = list_row(15, "bay.csv",
                               "FUN,INF,index,name,values,scale,unit\n1,150,,Breaker,1=open|2=closed,,\n"
                               "1,160,,Gas,0=normal|1=low,,\n1,172,,Spring,1=slack|2=charged,,\n"
                               "1,93,,Power,,0.5,kW\n1,92,3,Voltage,,0.1,V\n");
    const char *capture = emit_capture("iec103-chinese");
    const fields_t *fields =
        tshark_fields(capture, row, "gridwire.event gridwire.trip gridwire.point.power gridwire.point.voltage");

    assert_values(fields, "gridwire.event",
                  "Entry 4.2 ON (trip report)|电流 7.25 A (assumed)|Breaker closed (assumed)|Gas low (assumed)|"
                  "FUN 2 INF 7 OFF (assumed)|FUN 1 INF 161 ON (assumed)|FUN 1 INF 162 OFF (invalid)|"
                  "FUN 1 INF 151 OFF (assumed)|FUN 1 INF 153 intermediate (assumed)|Spring charged (assumed)");
    assert_count(fields, "gridwire.trip", 1);
    assert_values(fields, "gridwire.point.power", "-1024|-1024|-1024");
    assert_values(fields, "gridwire.point.voltage", "341.3|341.3|341.3");

    const char *values = output(capture, row, "values");

    assert_contains(values, "gridwire.point.power,-1024,kW,assumed");
    assert_contains(values, "FUN 1 INF 92,1024,,unscaled");
    assert_contains(values, "FUN 1 INF 185,1,,assumed,ON");
    assert_lacks(values, ",good,");
}

/* One byte more or less, from the master, or counting past INF 255. */
static void
test_other_private_types(void)
{
    const char *capture = ft12_capture("08 01 2b 81 01 01 01 96 02 18 71 08 0e 01 00; 08 01 28 02 01 01 01 96 01 00;"
                                       "44 01 28 81 01 01 01 96 01 00; 08 01 32 02 02 01 01 ff 00 20 00 20;"
                                       "08 01 2d 81 01 01 01 96 01");
    const fields_t *fields = tshark_fields(capture, FORCED, "iec103.asdu.data iec103.element.inf");

    assert_count(fields, "iec103.asdu.data", 5);
    assert_count(fields, "iec103.element.inf", 0);
    assert_no_warnings(fields);
    assert_contains(output(capture, FORCED, "summary"), "Private ASDU type 43");
}

static void
test_hongyi(void)
{
    const char *log = corpus_path("iec103/hongyi-in-ft12.txt");
    const char *capture = scratch_path("hongyi.pcapng");

    if (log) {
        run_ok("gridwire import '%s' -w '%s'", log, capture);

        const fields_t *fields =
            tshark_fields(capture, "", "iec103.bad_length iec103.gid.float iec103.gid.uint iec103.time gridwire.trip");

        assert_count(fields, "iec103.bad_length", 0);
        assert_values(fields, "iec103.gid.uint", "1|0");
        assert_values(fields, "iec103.gid.float", "0|0|0|0");
        assert_values(fields, "iec103.time", "09:05:38.015|09:08:50.008");
        assert_count(fields, "gridwire.trip", 0);
    }
}

static void
test_fault(void)
{
    const char *capture = ft12_capture("08 03 02 81 01 03 a0 41 02 00 00 07 00 a2 76 14 0a 00;"
                                       "08 03 02 81 07 03 a0 46 02 23 00 07 00 c5 76 14 0a 00;"
                                       "08 03 02 81 09 03 a0 44 02 23 00 07 00 c5 76 14 0a 00;"
                                       "08 03 02 81 01 03 a0 46 01 50 00 07 00 f2 76 14 0a 00;"
                                       "08 03 04 81 01 03 80 49 00 00 48 41 3c 00 07 00 c5 76 14 0a;"
                                       "08 03 01 81 15 03 a0 12 01 c5 76 14 0a 09");
    const fields_t *fields = tshark_fields(capture, "", "gridwire.trip gridwire.refused");

    assert_packets(fields, "gridwire.trip", "2");
    assert_values(fields, "gridwire.refused", "Protection active OFF");

    const char *events = output(capture, "", "events");

    assert_contains(events, "10:20:30.370");
    assert_contains(events, "spontaneous");
    assert_contains(events, "Fault location 12.5 ohm");
    assert_lacks(events, "General trip");
}

static const char *
import_log(const char *name, const char *text)
{
    const char *capture = scratch_path(text_printf("%s.pcapng", name));

    run_ok("TZ=UTC gridwire import '%s' -w '%s'", scratch_file(name, text, -1), capture);
    return capture;
}

static void
test_clock_offset(void)
{
    const char *capture =
        import_log("clock.log",
                   text_printf("2024-03-05 10:20:28.000 RX %s\n2024-03-05 10:20:29.000 RX %s\n2024-03-05 10:20:30.000 "
                               "RX %s\n2024-03-05 23:59:59.000 RX %s\n",
                               ft12_frame("08 03 06 81 08 03 ff 00 24 77 14 0b 05 03 18"), /* 2024-03-05 11:20:30.500 */
                               ft12_frame("08 03 01 81 09 03 a0 12 02 00 00 00 00 00"),    /* interrogated */
                               ft12_frame("08 03 01 81 01 03 a0 12 02 00 00 80 00 00"),    /* marked as invalid */
                               ft12_frame("08 03 01 81 01 03 a0 12 02 f4 01 00 00 00")));  /* 00:00:00.500 */
    const fields_t *fields = tshark_fields(capture, "", "iec103.clock_offset iec103.clock_offset.in_zone");

    assert_values(fields, "iec103.clock_offset", "3602.5|1.5");
    assert_values(fields, "iec103.clock_offset.in_zone", "2.5|1.5");
    assert_contains(output(capture, "", "summary"), "\"clock_offset\"");
}

/* The relay ends the interrogation, but the tap garbles that, and two frames of polling after it. */
static void
test_unreadable_frames(void)
{
    const char *capture = script_capture(
        "dlt",
        text_printf(
            "%s; e5; %s; 68 09 09 68 08 01 08 81 0a 01 ff 00 2a 00 16; %s; e5; 10 5b 01 00 16; 10 09 01 00 16; %s; e5",
            ft12_frame("73 01 07 81 09 01 ff 00 2a"), ft12_frame("5a 01"), ft12_frame("73 01 07 81 09 01 ff 00 2b"),
            ft12_frame("7b 01")));
    const fields_t *fields =
        tshark_fields(capture, "", "iec103.checksum.bad iec103.gi.unfinished iec103.fcb_unchanged");

    assert_count(fields, "iec103.checksum.bad", 3);
    assert_count(fields, "iec103.gi.unfinished", 0);
    assert_count(fields, "iec103.fcb_unchanged", 0);
}

static void
test_settings_in_a_row(void)
{
    const char *capture = script_capture(
        "pdu", text_printf("> %s; +200 < e5; > %s; +200 < e5; > %s; +200 < e5; > %s; < %s", ft12_frame("7a 01"),
                           ft12_frame("7a 02"), ft12_frame("7a 03"), ft12_frame("5a 01"),
                           ft12_frame("08 01 0a 81 01 01 fe f4 00 01 01 01 01 01 02 01 b5 e7")));
    const char *rows =
        "-o 'uat:gridwire_devices:\"iec103\",\"1\",\"relay\",\"response_timeout=0 text_encoding=gb18030\"' "
        "-o 'uat:gridwire_devices:\"iec103\",\"3\",\"relay\",\"response_timeout=100\"'";

    for (int passes = 1; passes <= 2; passes++) {
        const fields_t *fields = tshark_fields(capture, text_printf("%s %s", passes == 2 ? "-2" : "", rows),
                                               "iec103.late_response iec103.gid.text");

        assert_packets(fields, "iec103.late_response", "4|6");
        assert_expert_says(fields, "Relay 2, where 50 ms");
        assert_expert_says(fields, "Relay 3, where 100 ms");
        assert_values(fields, "iec103.gid.text", "电");
    }
    assert_contains(
        run("tshark -r '%s' -o 'uat:gridwire_devices:\"iec103\",\"1\",\"relay\",\"command_timeout=-1\"'", capture).err,
        "whole number");
}

static void
test_protocol_lines(void)
{
    const char *text = run_ok("tshark -r '%s' -O tcp", emit_capture("iec103 --carrier tcp"));

    assert_contains(text, "protection equipment, Relay 3  Poll class 2\n");
    assert_contains(text, "protection equipment, Relay 3  General trip ON  10:20:30.405 (fault 7)\n");
    assert_lacks(text, "protection equipment\n");
}

int
main(int argc, char **argv)
{
    support_init(&argc, &argv);
    g_test_add_func("/iec103/outputs/double-point-positions", test_double_point_positions);
    g_test_add_func("/iec103/outputs/chinese-points", test_chinese_points);
    g_test_add_func("/iec103/outputs/other-private-types", test_other_private_types);
    g_test_add_func("/iec103/outputs/hongyi", test_hongyi);
    g_test_add_func("/iec103/outputs/fault", test_fault);
    g_test_add_func("/iec103/outputs/clock-offset", test_clock_offset);
    g_test_add_func("/iec103/outputs/unreadable-frames", test_unreadable_frames);
    g_test_add_func("/iec103/outputs/settings-in-a-row", test_settings_in_a_row);
    g_test_add_func("/iec103/outputs/protocol-lines", test_protocol_lines);
    return support_run();
}
