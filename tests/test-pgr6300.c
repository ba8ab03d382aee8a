/* The PGR-6300 beyond its scenarios: what must not count as a command, and what a person sees.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "tests/profibus-script.h"

#define ROW(address, device) " -o 'uat:gridwire_devices:\"profibus\",\"" address "\",\"" device "\",\"\"'"
#define ASSIGNED             "-o gridwire.protocol:profibus" ROW("125", "pgr6300")

#define OUTPUTS(control, bytes) "> 7d 02 " control " " bytes "; < e5;"
#define IDLE(control)           OUTPUTS(control, "00 00 00 00 00 00 00 00")
#define START1                  "00 03 00 01 00 00 00 00"
#define STOP                    "00 03 00 00 00 00 00 00"

static void
test_needs_a_row(void)
{
    assert_count(tshark_fields(emit_capture("pgr6300"), "", "pgr6300.header"), "pgr6300.header", 0);

    const fields_t *fields = tshark_fields(emit_capture("profibus"), ROW("3", "pgr6300"), "pgr6300.header");
    assert_count(fields, "pgr6300.header", 0);
    assert_expert_says(fields, "A PGR-6300 has 8 output bytes, not 2");
}

static void
test_edges(void)
{
    const char *capture = script_capture("dlt",
                                         /* START1 was set before the capture began. */
                                         "> a2 7d 02 5d 00 03 00 01 00 00 00 00 e0 16; < e5;"
                                         "> a2 7d 02 7d 00 00 00 00 00 00 00 00 fc 16; < e5;"
                                         /* START2 with a wrong checksum, then STOP and its retry. */
                                         "> a2 7d 02 5d 00 03 00 02 00 00 00 00 00 16;"
                                         "> a2 7d 02 5d 00 03 00 00 00 00 00 00 df 16;"
                                         "> a2 7d 02 5d 00 03 00 00 00 00 00 00 df 16; < e5;"
                                         /* A set-point straight after it. */
                                         "> a2 7d 02 7d 00 13 00 01 00 02 00 00 12 16; < e5;"
                                         "> a2 7d 02 5d 00 00 00 00 00 00 00 00 dc 16; < e5;"
                                         /* Reset Trips from a master that does not hold the relay. */
                                         "> a2 7d 01 6d 00 03 00 03 00 00 00 00 f1 16; < 10 01 7d 03 81 16");
    const fields_t *fields =
        tshark_fields(capture, ASSIGNED, "pgr6300.command pgr6300.takes_effect pgr6300.edge_unseen pgr6300.ignored");

    assert_values(fields, "pgr6300.command", "0");
    assert_packets(fields, "pgr6300.command", "6");
    assert_values(fields, "pgr6300.takes_effect", "0|1|0|0");
    assert_packets(fields, "pgr6300.edge_unseen", "1");
    assert_packets(fields, "pgr6300.ignored", "9");
}

static void
test_info_and_point_list(void)
{
    const char *list = scratch_file("rtd.csv", "block,address,name,type\nin,12,RTD 4,f32\n", -1);
    const char *capture = emit_capture("pgr6300");
    const char *info = run_ok("tshark -r '%s' " ASSIGNED, capture);

    assert_contains(info, "*** START1 ***");
    assert_contains(info, "*** STOP ***");
    assert_contains(info, "*** Reset Trips ***");
    assert_contains(info, "Set register 225 to 120.5");
    g_assert_null(strstr(info, "*** Clear"));

    const fields_t *fields = tshark_fields(capture, text_printf(ASSIGNED ROW("125", "%s"), list),
                                           "gridwire.point.rtd_4 pgr6300.input.word_9 gridwire.command");
    g_assert_cmpfloat(field_number(fields, "gridwire.point.rtd_4", 0), ==, 67.5);
    g_assert_cmpfloat(field_number(fields, "pgr6300.input.word_9", 0), ==, 1009);
    /* Two set-points, START1, and then all 13. */
    assert_count(fields, "gridwire.command", 16);
}

static void
test_characters(void)
{
    const char *capture = fdl_capture(IDLE("5d") OUTPUTS("7d", "00 23 01 2e 50 55 4d 50") IDLE("5d") OUTPUTS(
        "7d", "00 13 01 2f 41 42 00 00") IDLE("5d") OUTPUTS("7d", "00 23 00 e1 42 f1 00 00"));
    const fields_t *fields = tshark_fields(capture, ASSIGNED, "pgr6300.setpoint.text pgr6300.setpoint.float.raw");

    assert_values(fields, "pgr6300.setpoint.text", "PUMP|AB");
    assert_values(fields, "pgr6300.setpoint.float.raw", "0x50554d50|0x42f10000");
    assert_contains(run_ok("tshark -q -r '%s' " ASSIGNED " -z gridwire,values", capture),
                    "pgr6300.setpoint.225,120.5,,assumed");
}

static void
test_missed_outputs(void)
{
    /* The return to 0 is damaged in the capture alone, as the acknowledgement shows. STOP was not ignored. */
    const fields_t *fields =
        tshark_fields(fdl_capture(IDLE("5d") OUTPUTS("7d", START1) DAMAGED "< e5;" OUTPUTS("7d", STOP)), ASSIGNED,
                      "pgr6300.command pgr6300.ignored pgr6300.edge_unseen");

    assert_values(fields, "pgr6300.command", "1");
    assert_values(fields, "pgr6300.ignored", "");
    assert_packets(fields, "pgr6300.edge_unseen", "7");

    /* The frame count shows that a damaged frame was not for the relay. */
    fields = tshark_fields(fdl_capture(IDLE("5d") DAMAGED "< e5;" OUTPUTS("7d", START1)), ASSIGNED, "pgr6300.command");
    assert_values(fields, "pgr6300.command", "1");
}

static void
test_refused_outputs(void)
{
    const char *capture = fdl_capture(IDLE("5d") "> 7d 02 7d " START1 "; < 02 7d 03;");

    assert_packets(tshark_fields(capture, ASSIGNED, "gridwire.refused"), "gridwire.refused", "4");
    assert_contains(run_ok("tshark -q -r '%s' " ASSIGNED " -z gridwire,events", capture),
                    "START1: The slave did not accept");
}

static void
test_example_list(void)
{
    /* -100, -90, -80 and 21.5 */
    const char *capture = fdl_capture(text_printf(
        "> 7d 02 5d " STOP "; < 02 7d 08 c2 c8 00 00 c2 b4 00 00 c2 a0 00 00 41 ac 00 00%s;", repeated(" 00", 48)));
    const char *row = text_printf(FORCED ROW("125", "%s"), source_path("examples/pgr6300-rtd.csv"));
    const fields_t *fields = tshark_fields(capture, row, "gridwire.point.rtd_1 gridwire.point.rtd_4");

    assert_values(fields, "gridwire.point.rtd_1", "");
    assert_values(fields, "gridwire.point.rtd_4", "21.5");
    assert_contains(run_ok("tshark -V -r '%s' %s", capture, row), "shorted");
}

int
main(int argc, char **argv)
{
    support_init(&argc, &argv);
    g_test_add_func("/pgr6300/needs-a-row", test_needs_a_row);
    g_test_add_func("/pgr6300/edges", test_edges);
    g_test_add_func("/pgr6300/info-and-point-list", test_info_and_point_list);
    g_test_add_func("/pgr6300/characters", test_characters);
    g_test_add_func("/pgr6300/missed-outputs", test_missed_outputs);
    g_test_add_func("/pgr6300/refused-outputs", test_refused_outputs);
    g_test_add_func("/pgr6300/example-list", test_example_list);
    return support_run();
}
