/* IEC 60870-5-103: what the scenarios cannot say. Links between frames, texts, recognition, outputs and Lua.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include <string.h>

#include "tests/iec103-script.h"

#define FORCED "-o gridwire.protocol:iec103"

static void
test_link(void)
{
    const char *capture = ft12_capture("40 03; 20 03; 7a 03; ; 53 03 07 81 09 03 ff 00 01; ; 7b 04; 39 04;"
                                       "44 ff 06 81 08 ff ff 00 e8 03 14 8a 45 03 18; 49 03; 49 03; 0b 03");
    const fields_t *fields =
        tshark_fields(capture, "-2 " FORCED,
                      "iec103.link.prm iec103.link.fcb iec103.link.fcv iec103.link.acd iec103.link.dfc "
                      "iec103.link.function iec103.station iec103.request_in iec103.response_in "
                      "iec103.repeat_of iec103.no_response gridwire.idle iec103.time.su _ws.col.Info");

    assert_values(fields, "iec103.link.prm", "1|0|1|1|1|0|1|1|1|0");
    assert_values(fields, "iec103.link.fcb", "0|1|0|1|0|0|0");
    assert_values(fields, "iec103.link.fcv", "0|1|1|1|0|0|0");
    assert_values(fields, "iec103.link.acd", "1|1|0");
    assert_values(fields, "iec103.link.dfc", "0|1|0");
    assert_count(fields, "iec103.link.function", 10);
    assert_values(fields, "iec103.station", "3|3|3|3|3|3|4|4|255|3|3|3");
    assert_values(fields, "iec103.request_in", "1|3|5|7|11");
    assert_values(fields, "iec103.response_in", "2|4|6|8|12");
    assert_values(fields, "iec103.repeat_of", "10");
    assert_packets(fields, "iec103.no_response", "11");
    assert_packets(fields, "gridwire.idle", "3|4|7");
    assert_values(fields, "iec103.time.su", "1");
    assert_values(
        fields, "_ws.col.Info",
        "Relay 3  Reset communication unit|Relay 3  ACK  [events waiting]|Relay 3  Poll class 1|"
        "Relay 3  No data (E5)|Relay 3  General interrogation (scan 1)|Relay 3  ACK (E5)|Relay 4  Poll class 2|"
        "Relay 4  No data  [events waiting]  [cannot take more]|"
        "All relays  Set clock to 2024-03-05 10:20:01.000|Relay 3  Request link status|"
        "Relay 3  Request link status  [repeat]|Relay 3  Link status");
}

/* The capture lacks the request with FCB 0, so the next with FCB 1 is no repeat, and its equal answer is news. */
static void
test_lost_request(void)
{
    const char *poll = ft12_frame("7b 01");
    const char *answer = ft12_frame("08 01 03 01 02 01 a0 90 00 20");
    const char *script = text_printf("%s; %s; +500 %s; %s; %s", poll, answer, answer, poll, answer);
    const fields_t *fields = tshark_fields(script_capture("dlt", script), "", "iec103.mea.raw iec103.asdu.repeated");

    assert_values(fields, "iec103.mea.raw", "1024|1024|1024");
    assert_count(fields, "iec103.asdu.repeated", 0);
    assert_no_warnings(fields);
}

static void
test_procedures(void)
{
    const char *capture = ft12_capture(
        /* 1-8: two commands are open at once, and are answered in the other order. */
        "73 01 14 81 14 01 a0 10 02 07; ; 53 01 14 81 14 01 a0 13 02 08; ;"
        "7a 01; 08 01 01 81 14 01 a0 13 02 00 00 00 00 08; 5a 01; 08 01 01 81 14 01 a0 10 02 00 00 00 00 07;"
        /* 9-14: an interrogation. */
        "73 01 07 81 09 01 ff 00 2a; ; 5a 01; 08 01 01 81 09 01 a0 12 02 00 00 00 00 2a; 7a 01; 08 01 08 81 0a 01 ff "
        "00 2a;"
        /* 15-17: one of all relays. */
        "44 ff 07 81 09 ff ff 00 2b; 5a 01; 08 01 08 81 0a 01 ff 00 2b;"
        /* 18-21: a generic read. */
        "73 01 15 81 2a 01 fe f0 07 00; ; 5a 01; 08 01 0a 81 2a 01 fe f0 07 00");
    const fields_t *fields =
        tshark_fields(capture, "-2",
                      "iec103.command.request_in iec103.command.response_in iec103.command.response_time "
                      "iec103.gi.start_in iec103.gi.end_in iec103.gi.duration gridwire.command");

    assert_values(fields, "iec103.command.request_in", "3|1|18");
    assert_values(fields, "iec103.command.response_in", "8|6|21");
    assert_packets(fields, "iec103.command.response_time", "6|8|21");
    assert_values(fields, "iec103.gi.start_in", "9|9|15");
    assert_values(fields, "iec103.gi.end_in", "14");
    assert_packets(fields, "iec103.gi.duration", "14|17");
    assert_packets(fields, "gridwire.command", "1|3");
    assert_no_warnings(fields);
}

static void
test_info(void)
{
    const char *capture = ft12_capture("08 03 02 81 01 03 a0 44 02 23 00 07 00 c5 76 14 0a 00;"
                                       "08 03 0a 81 01 03 fe f4 00 01 01 02 01 02 0c 01 34 02;"
                                       "08 03 01 81 07 05 01 44 01 c5 76 94 0a 00;"
                                       "08 03 04 81 01 03 80 49 00 00 48 41 3c 00 07 00 c5 76 14 0a;"
                                       "08 03 09 03 02 03 a0 94 00 20 f9 7f 02 00;"
                                       "08 03 05 81 05 03 a0 04 02 25 73 0a 21 20 20 20 20 01 02 03 04;"
                                       "08 03 06 81 08 03 ff 00 00 00 00 00 00 00 00;"
                                       "08 03 cd 81 01 03 85 33 01 00 00 10 c5 76 14 0a;"
                                       "08 03 a0 81 a0 03 6f 00 01 02;"
                                       "47 ff 06 81 00 ff 86 00 ff; 00 03");
    const fields_t *fields =
        tshark_fields(capture, "-o 'uat:gridwire_devices:\"iec103\",\"3\",\"relay\",\"i_rated=400\"'",
                      "_ws.col.Info iec103.mea.ov iec103.mea.er iec103.mea.percent iec103.counter iec103.request_in");

    assert_values(fields, "_ws.col.Info",
                  "Relay 3  General trip ON  10:20:30.405 (fault 7)|"
                  "Relay 3  Entry  1.2 = [34 02]|"
                  "Relay 3 unit 5  FUN 1 INF 68 OFF  10:20:30.405 (clock invalid) (test mode)|"
                  "Relay 3  Fault location 12.5 ohm  10:20:30.405 (fault 7)|"
                  "Relay 3  IL1 25.0%  IL2 100.0% (overflow)  IL3 invalid  "
                  "(of full scale: the device table lacks factor=1.2 or 2.4)|"
                  "Relay 3  Identification: %s\\n! 01020304 (Start or restart)|"
                  "Relay 3  Clock set (no time given)|"
                  "Relay 3  Active energy Wp+  negative, raw 0x10000001  10:20:30.405|"
                  "Relay 3  Private ASDU 160  COT 160  FUN 111 INF 0  2 bytes|"
                  "All relays  Switch SIMEAS T to its ASCII protocol|Relay 3  ACK");
    assert_values(fields, "iec103.mea.ov", "0|1|0");
    assert_values(fields, "iec103.mea.er", "0|0|1");
    assert_values(fields, "iec103.mea.percent", "25|99.9756");
    assert_count(fields, "iec103.counter", 0);
    assert_values(fields, "iec103.request_in", "10");
    assert_expert_says(fields, "Only one direction");
    g_assert_cmpuint(warning_count(fields), ==, 1);
}

/* Each standard type with a body of every length up to 20 bytes, filled with bytes that make its counts large. */
static void
test_every_length(void)
{
    static const struct {
        unsigned type, control;
        int right_length;
    } types[] = {
        { 1, 0x08, 6 },   { 2, 0x08, 10 },  { 3, 0x08, 2 },   { 4, 0x08, 12 },  { 5, 0x08, 13 },  { 6, 0x44, 7 },
        { 7, 0x44, 1 },   { 8, 0x08, 1 },   { 9, 0x08, 2 },   { 10, 0x08, -1 }, { 11, 0x08, -1 }, { 20, 0x44, 2 },
        { 21, 0x44, -1 }, { 23, 0x08, 10 }, { 24, 0x44, 5 },  { 25, 0x44, 5 },  { 26, 0x08, 15 }, { 27, 0x08, 17 },
        { 28, 0x08, 4 },  { 29, 0x08, -1 }, { 30, 0x08, -1 }, { 31, 0x08, 5 },
    };
    GString *bodies = g_string_new("08 01 01 81 01");
    size_t wrong = 1;

    for (size_t i = 0; i < G_N_ELEMENTS(types); i++) {
        for (int length = 0; length <= 20; length++) {
            g_string_append_printf(bodies, "; %02x 01 %02x 01 01 01 a0 90", types[i].control, types[i].type);
            for (int k = 0; k < length; k++) {
                g_string_append(bodies, " 17");
            }
            wrong += length != types[i].right_length;
        }
    }

    const fields_t *fields =
        tshark_fields(ft12_capture(bodies->str), FORCED, "iec103.bad_length _ws.malformed _ws.col.Info");

    assert_count(fields, "iec103.bad_length", wrong);
    assert_count(fields, "_ws.malformed", 0);
    assert_expert_says(fields, "ASDU 2 has a body of 9 bytes, but needs 10");
    assert_expert_says(fields, "ASDU of 3 bytes, but its header alone needs 6");
    g_string_free(bodies, true);
}

/* Each of these has good FT1.2 frames whose bytes come as close to an ASDU as its own rules allow. */
static void
test_foreign_protocols(void)
{
    static const char *const foreign[] = {
        /* Fixed frames and E5 alone. */
        "40 01; ; 7b 01; ; 5b 01; 09 01;"
        /* IEC 101: an interrogation, a command and a time-tagged float as sequences; double points; a normalized value.
         */
        "73 01 64 81 06 01 00 00 14; 53 01 2d 81 06 01 10 00 01;"
        "08 01 24 81 03 01 10 00 00 00 c0 3f 00 c5 76 14 0a 45 03 18;"
        "08 01 03 02 02 01 10 00 01 11 00 02; 08 01 09 01 02 01 10 00 20 00",
        /* M-Bus: a meter whose number ends in 01 02 81. */
        "7b 01; 08 01 72 81 02 01 12 24 40 01 07 55 00 00 00 03 13 15 31 00",
        /* PROFIBUS: master 2 sends outputs to slave 8. */
        "08 02 7d 81 01 02 a0 10 02; 08 02 5d 81 01 02 a0 10 02",
        /* IEC 102. */
        "73 01 00 67 00 05 01 00 00; 08 01 00 48 01 05 01 00 00 24 42 c6 12 e1 02 18",
    };

    for (size_t i = 0; i < G_N_ELEMENTS(foreign); i++) {
        assert_count(tshark_fields(ft12_capture(foreign[i]), "", "iec103.asdu.type"), "iec103.asdu.type", 0);
    }
}

static void
test_link_layer_alone(void)
{
    const char *capture = ft12_capture("7a 03; 09 03; 5a 03; 08 03 01 81 01 03 a0 12 02 00 00 00 00 00; 7a 03");
    const fields_t *fields = tshark_fields(capture, "", "_ws.col.Protocol");

    assert_values(fields, "_ws.col.Protocol", "IEC 103 or 101|IEC 103 or 101|IEC 103 or 101|IEC 103|IEC 103");
    assert_no_warnings(fields);
    assert_values(tshark_fields(capture, FORCED " -c 1", "_ws.col.Protocol"), "_ws.col.Protocol", "IEC 103");
}

/* On TCP, which takes the most evidence. */
static void
test_recognised_from_one_frame(void)
{
    static const char *const bodies[] = {
        "08 01 03 02 02 01 a0 91 08 00 f8 ff",
        "08 01 8c 02 02 01 86 50 08 00 f8 ff",
        "47 ff 06 81 00 ff 86 00 ff",
    };

    for (size_t i = 0; i < G_N_ELEMENTS(bodies); i++) {
        assert_count(tshark_fields(script_capture("tcp", ft12_frame(bodies[i])), "", "iec103.start"), "iec103.start",
                     1);
    }
}

static size_t
occurrences(const char *text, const char *part)
{
    size_t count = 0;

    for (const char *at = strstr(text, part); at; at = strstr(at + 1, part)) {
        count++;
    }
    return count;
}

static void
test_outputs(void)
{
    const char *page = scratch_path("iec103.html");
    const char *values = run_ok("tshark -q -r '%s' -z gridwire,values -z 'gridwire,report,%s' "
                                "-o 'uat:gridwire_devices:\"iec103\",\"3\",\"relay\",\"i_rated=400 factor=2.4\"'",
                                emit_capture("iec103"), page);
    const char *report = file_contents(page);

    assert_contains(values, ",Relay 3,iec103.i_l1,240,A,good");
    assert_contains(values, ",Relay 1,iec103.i_l1,1024,,unscaled");
    assert_contains(values, ",Relay 3,Fault location,3.7,ohm,good");
    assert_contains(values, ",Relay 3,General trip,");
    assert_contains(report, "EXAMPLE V210");
    assert_contains(report, "General trip ON (fault 7)");
    assert_contains(report, "10:20:30.405");
    assert_contains(report, "Command accepted: LED reset ON");
    assert_contains(report, "UL1E");

    /* Group alarm ON is on the line twice, and OFF once with a good checksum. */
    values = run_ok("tshark -q -r '%s' -z gridwire,values", emit_capture("iec103-link-faults"));
    g_assert_cmpuint(occurrences(values, ",Group alarm,1,") + occurrences(values, ",Group alarm,2,"), ==, 2);
}

static void
test_lua(void)
{
    if (!strstr(run_ok("tshark -v | tr '\\n' ' '"), "with Lua")) {
        g_test_skip("this tshark has no Lua");
        return;
    }

    const char *capture = ft12_capture("08 01 c8 81 01 01 d2 01 fd 7d 02; 08 01 c8 81 01 01 d3 01 fd 7d 02");
    const fields_t *fields =
        tshark_fields(capture, text_printf("-X 'lua_script:%s'", source_path("examples/private-asdu.lua")),
                      "tap_changer.position tap_changer.oil iec103.asdu.data _ws.col.Info");

    assert_values(fields, "tap_changer.position", "-3");
    assert_values(fields, "tap_changer.oil", "63.7");
    assert_values(fields, "iec103.asdu.data", "fd7d02|fd7d02");
    assert_values(fields, "_ws.col.Info",
                  "Relay 1  Tap -3  oil 63.7 \xC2\xB0"
                  "C|Relay 1  Private ASDU 200  COT 1  FUN 211 INF 1  3 bytes");
}

int
main(int argc, char **argv)
{
    support_init(&argc, &argv);
    g_test_add_func("/iec103/link", test_link);
    g_test_add_func("/iec103/lost-request", test_lost_request);
    g_test_add_func("/iec103/procedures", test_procedures);
    g_test_add_func("/iec103/info", test_info);
    g_test_add_func("/iec103/every-length", test_every_length);
    g_test_add_func("/iec103/foreign-protocols", test_foreign_protocols);
    g_test_add_func("/iec103/link-layer-alone", test_link_layer_alone);
    g_test_add_func("/iec103/recognised-from-one-frame", test_recognised_from_one_frame);
    g_test_add_func("/iec103/outputs", test_outputs);
    g_test_add_func("/iec103/lua", test_lua);
    return support_run();
}
