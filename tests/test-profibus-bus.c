/* The bus at a glance, and what is still believed after the capture has missed something.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "tests/profibus-script.h"

/* The slave has a watchdog of 300 ms and 2 output bytes, and the frame count has begun to alternate. */
#define RUNNING PARAMETER CHK_CFG "21" ACK ASK_DIAG READY "; > 08 02 5d 01 02" ACK "> 08 02 7d 01 02" ACK

static const char *
statistics(const char *capture, const char *options)
{
    return run_ok("tshark -q -r '%s' %s -z gridwire_stations,tree | tr -s ' '", capture, options);
}

static void
test_live_list(void)
{
    const char *capture = fdl_capture(RUNNING "> 09 02 49; < 02 09 00; > 0a 02 49; > dc 01 02; > dc 02 01;"
                                              "> 85 82 6d 3c 3e; < 82 85 08 3e 3c 06 05 00 ff 12 34;");
    const char *list = statistics(capture, "");
    const char *summary = run_ok("tshark -q -r '%s' -z gridwire,summary", capture);

    assert_contains(list, "Station 1 (profibus)");
    assert_contains(list, "Role: Master 1");
    assert_contains(list, "State: Configuration fault 1");
    assert_contains(list, "Remark: Answers, but no master has configured it 1");
    g_assert_true(strstr(list, "Remark:") == g_strrstr(list, "Remark:"));
    g_assert_null(strstr(list, "Station 10"));
    assert_contains(summary, "\"In data exchange\"");
    assert_contains(summary, "\"Configuration fault\"");
    assert_contains(summary, "no master has configured it");
}

static void
test_figures(void)
{
    /* Rounds of 50 ms with 6 + 6 + 3 + 3 characters, which at 19,200 bit/s take 10.31 ms. A reply of 66 bits ends 5 ms,
     * or 96 bit times, after its request. */
    const char *round = "+20 > 09 02 49; +5 < 02 09 00; +15 > dc 01 02; +10 > dc 02 01;";
    const char *capture = script_capture("tcp", framed(repeated(round, 5), 3));
    const char *names = "profibus.token_rotation profibus.bus_load profibus.reply_bits";
    const fields_t *fields = tshark_fields(capture, "-o profibus.baud:19200", names);

    assert_values(fields, "profibus.token_rotation", "0.05|0.05|0.05|0.05|0.05|0.05|0.05|0.05");
    assert_values(fields, "profibus.bus_load", "20.625");
    assert_values(fields, "profibus.reply_bits", "30|30|30|30|30");
    assert_no_warnings(fields);
    assert_count(tshark_fields(capture, "", names), "profibus.bus_load", 0);

    const char *list = statistics(capture, "-o profibus.baud:19200");
    assert_contains(list, "Token rotation time (ms) 8 50.00");
    assert_contains(list, "Bus load (%) 1 20.6");
    assert_contains(list, "Reply time (bit times) 5 30.00");
}

static void
test_missing_tokens_are_no_second_master(void)
{
    const char *capture = fdl_capture(repeated("> dc 01 02; > 09 01 49; > 0a 02 49; > 0b 02 49;", 10));

    assert_no_warnings(tshark_fields(capture, FORCED, "profibus.start"));
}

static void
test_names(void)
{
    const char *options = "-o 'uat:gridwire_devices:\"profibus\",\"8\",\"\",\"\",\"\",\"Valves\"' "
                          "-o 'uat:gridwire_devices:\"profibus\",\"2\",\"\",\"\",\"\",\"PLC\"'";
    const char *capture = fdl_capture(RUNNING "> 08 02 5d 01;");

    assert_contains(run_ok("tshark -r '%s' %s | tr -s ' '", capture, options),
                    "Valves → PLC PROFIBUS 1 Valves → PLC Data_Exchange");
    assert_expert_says(tshark_fields(capture, options, "profibus.start"), "1 output byte for Valves");
}

static void
test_protocols(void)
{
    const char *capture = emit_capture("ntg-profibus");

    assert_contains(run_ok("tshark -r '%s' -T fields -e frame.protocols", capture), "profibus:profibus.dp:ntg");
    assert_contains(run_ok("tshark -q -r '%s' -z io,phs | tr -s ' '", capture), "\n ntg frames:");
    assert_count(tshark_fields(capture, "--disable-protocol profibus.dp", "profibus.dp.service"), "profibus.dp.service",
                 0);
}

static void
test_missed_startup(void)
{
    const char *names = "profibus.dp.wrong_length profibus.dp.watchdog_expired profibus.dp.locked profibus.dp.module";
    const char *later =
        "+900 > 08 02 5d 01 02" ACK "+900 > 08 02 7d 01" ACK "> 88 81 6d 3d 3e 88 0a 03 0b 0a 35 00" ACK;
    const fields_t *fields = tshark_fields(fdl_capture(text_printf(RUNNING "%s", later)), "", names);

    assert_count(fields, "profibus.dp.watchdog_expired", 2);
    assert_count(fields, "profibus.dp.wrong_length", 1);

    /* Two acknowledgements show that Set_Prm and Chk_Cfg may have gone unseen. The modules hold while they fit. */
    fields = tshark_fields(fdl_capture(text_printf(RUNNING "< e5; < e5; %s", later)), "", names);
    assert_count(fields, "profibus.dp.watchdog_expired", 0);
    assert_count(fields, "profibus.dp.wrong_length", 0);
    assert_packets(fields, "profibus.dp.module", "7|9|13");

    /* A damaged reply and its retry hide nothing. */
    fields = tshark_fields(fdl_capture(RUNNING "> 08 02 5d 01 02;" DAMAGED "> 08 02 5d 01 02" ACK "> 08 02 7d 01" ACK),
                           "", names);
    assert_count(fields, "profibus.dp.wrong_length", 1);
}

static void
test_missed_set_prm(void)
{
    /* The fault is not blamed on the older Set_Prm with the wrong ident. */
    const fields_t *fields = tshark_fields(
        fdl_capture(SET_PRM "88 0a 03 0b 12 34 00" ACK DAMAGED "< e5;" ASK_DIAG DIAG "42 05 00 ff 0a 35;"), "",
        "profibus.dp.cause_in");

    assert_expert_says(fields, "the Set_Prm is not in the capture");
    assert_values(fields, "profibus.dp.cause_in", "");
}

static void
test_no_lock_in_data_exchange(void)
{
    const fields_t *fields =
        tshark_fields(fdl_capture(RUNNING SET_PRM "00 01 01 20 00 00 00" ACK "+900 > 08 02 5d 01 02" ACK), "",
                      "profibus.dp.only_min_tsdr profibus.dp.no_lock");

    assert_packets(fields, "profibus.dp.only_min_tsdr", "11");
    assert_packets(fields, "profibus.dp.no_lock", "");
    assert_expert_says(fields, "its watchdog of 300 ms");
}

int
main(int argc, char **argv)
{
    support_init(&argc, &argv);
    g_test_add_func("/profibus-bus/live-list", test_live_list);
    g_test_add_func("/profibus-bus/figures", test_figures);
    g_test_add_func("/profibus-bus/missing-tokens", test_missing_tokens_are_no_second_master);
    g_test_add_func("/profibus-bus/names", test_names);
    g_test_add_func("/profibus-bus/protocols", test_protocols);
    g_test_add_func("/profibus-bus/missed-startup", test_missed_startup);
    g_test_add_func("/profibus-bus/missed-set-prm", test_missed_set_prm);
    g_test_add_func("/profibus-bus/no-lock-in-data-exchange", test_no_lock_in_data_exchange);
    return support_run();
}
