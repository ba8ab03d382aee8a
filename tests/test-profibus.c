/* PROFIBUS through tshark: recognition, outside traffic, the causes that are named, and bad input.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "tests/profibus-script.h"

static const char *
imported(const char *name)
{
    const char *source = corpus_path(text_printf("profibus/%s", name));
    const char *capture = scratch_path(text_printf("%s.pcapng", name));

    if (!source) {
        return NULL;
    }
    run_ok("gridwire import '%s' -w '%s'", source, capture);
    return capture;
}

static void
test_claims_no_other_protocol(void)
{
    static const struct {
        size_t fixed_length;
        const char *round;
    } others[] = {
        /* IEC 103: polls, an event, a time synchronisation and SIMEAS T's switch of mode. */
        { 2, "> 5b 03; < 09 03; > 7a 03; < 08 03 01 81 01 03 a0 44 02 00 00 00 00 00;"
             "> 53 03 06 81 08 03 ff 00 00 00 00 00 01 01 10; < e5; > 47 01 06;" },
        /* IEC 101 with link address 0x0001: FDL's shapes and checksums throughout. */
        { 3, "> 49 01 00; < 0b 01 00; > 73 01 00 64 01 06 01 00 00 14; < 00 01 00; > 5b 01 00; < e5; > 7b 01 00;"
             "< 08 01 00 0d 01 03 01 01 00 00 00 48 42 00;" },
        /* Link addresses whose high byte reads as an FDL status poll, or as SRD. */
        { 3, "> 5b 02 49; < 09 02 49; > 7b 02 49; < e5; > 5b 02 5d; < 09 02 5d; > 7b 02 5d; < 08 02 5d 01 01 03;" },
        /* IEC 101 with one address byte, balanced: types that read as requests. */
        { 2, "> f3 01 64 01 06 01 00 00 14; < 00 01; < 73 01 7d 01 0d 01 00 00 01; > 80 01; > d3 01 67 01 06 01 00;" },
        /* IEC 102: a request for integrated totals. */
        { 3, "> 73 01 00 7a 01 06 01 00 0b 01 08; < 00 01 00; > 5b 01 00; < 08 01 00 0b 01 05 01 00 0b 01 00 00;" },
        /* M-Bus: SND_NKE, SND_UD, REQ_UD2 and RSP_UD. */
        { 2, "> 40 05; < e5; > 53 fe 51 01 7a 05; < e5; > 7b 05; < 08 05 72 78 56 34 12 24 40 01 07 55 00 00 00;" },
    };

    for (size_t i = 0; i < G_N_ELEMENTS(others); i++) {
        const char *script = repeated(framed(others[i].round, others[i].fixed_length), 20);
        assert_count(tshark_fields(script_capture("dlt", script), "", "profibus.start"), "profibus.start", 0);
    }
}

static void
test_claims_no_real_iec101(void)
{
    const char *capture = corpus_path("iec103/not-103-iec101-rtac.pcap");

    if (capture) {
        assert_count(tshark_fields(capture, "", "profibus.start"), "profibus.start", 0);
    }
}

static void
test_claims_bus_without_data(void)
{
    const char *capture = script_capture("tcp", framed(repeated("> dc 02 02; > 09 02 49;", 10), 3));
    const fields_t *fields = tshark_fields(capture, "-2", "profibus.start");

    assert_count(fields, "profibus.start", 20);
    assert_no_warnings(fields);
    fields = tshark_fields(script_capture("tcp", repeated("> dc 01 02; > dc 02 01;", 10)), "-2", "profibus.start");
    assert_count(fields, "profibus.start", 20);
    /* Three bytes without a checksum prove nothing. */
    assert_count(tshark_fields(script_capture("dlt", "> dc 02 02"), "", "profibus.start"), "profibus.start", 0);
}

static void
check_et200s(const char *capture)
{
    const fields_t *fields =
        tshark_fields(capture, "",
                      "profibus.start profibus.dp.ident profibus.dp.watchdog profibus.dp.diag.block "
                      "profibus.dp.cfg.input_length profibus.dp.cfg.output_length "
                      "profibus.dp.diag.ext_diag profibus.dp.previous_state");

    assert_count(fields, "profibus.start", 22);
    assert_values(fields, "profibus.dp.ident", "0x80e0|0x80e0|0x80e0|0x80e0|0x80e0|0x80e0|0x80e0");
    assert_values(fields, "profibus.dp.watchdog", "1950");
    assert_values(fields, "profibus.dp.cfg.input_length", "2|2");
    assert_values(fields, "profibus.dp.cfg.output_length", "0|0");
    assert_values(fields, "profibus.dp.diag.ext_diag", "0|0|0|0|0|0");
    assert_values(fields, "profibus.dp.diag.block", "1|0|1|0|1|0|1|0|1|0");
    assert_values(fields, "profibus.dp.previous_state", "1|2");
    assert_no_warnings(fields);
}

static void
test_et200s(void)
{
    const char *capture = corpus_path("profibus/et200s-startup.pcap");

    if (capture) {
        check_et200s(capture);
        check_et200s(imported("et200s-startup-linktype257.pcap"));
        check_et200s(imported("et200s-startup.txt"));
    }
}

static void
test_festo(void)
{
    const char *capture = imported("festo-startup.log");

    if (capture) {
        const fields_t *fields = tshark_fields(
            capture, "-2", "profibus.start profibus.dp.ident profibus.dp.watchdog profibus.dp.cfg.output_length");
        assert_count(fields, "profibus.start", 19);
        assert_values(fields, "profibus.dp.ident", "0x0a35|0x0a35|0x0a35");
        assert_values(fields, "profibus.dp.watchdog", "300");
        assert_values(fields, "profibus.dp.cfg.output_length", "2");
        assert_no_warnings(fields);
    }
}

static void
test_pyprofibus(void)
{
    const char *capture = imported("pyprofibus-master.txt");

    if (capture) {
        const fields_t *fields =
            tshark_fields(capture, "-o 'uat:gridwire_devices:\"profibus\",\"125\",\"pgr6300\",\"\"'",
                          "profibus.dp.cfg.input_length profibus.dp.cfg.output_length profibus.dp.control "
                          "profibus.dp.wrong_length pgr6300.command");
        /* Run A's identifiers give one input byte, yet its dummy slave returns two, in each of 7 cycles. */
        assert_values(fields, "profibus.dp.cfg.input_length", "1|64");
        assert_values(fields, "profibus.dp.cfg.output_length", "2|8");
        assert_count(fields, "profibus.dp.wrong_length", 7);
        g_assert_cmpuint(warning_count(fields), ==, 7);
        assert_values(fields, "profibus.dp.control", "0x20|0x10|0x08|0x04|0x20|0x10|0x08|0x04");
        assert_values(fields, "pgr6300.command", "1");
    }
}

static void
test_ppi(void)
{
    const char *capture = imported("s7-ppi.txt");

    if (capture) {
        const fields_t *fields = tshark_fields(capture, "-2", "profibus.start profibus.data profibus.dp.service");
        assert_count(fields, "profibus.start", 12);
        assert_count(fields, "profibus.data", 6);
        assert_count(fields, "profibus.dp.service", 0);
        assert_no_warnings(fields);
    }
}

/* The data units of one kind, each between two texts. */
static const char *
data_units(const char *kind, const char *before, const char *after)
{
    const char *path = corpus_path("profibus/data-units.tsv");
    const char *script = "";

    if (!path) {
        return NULL;
    }
    char **rows = g_strsplit(file_contents(path), "\n", -1);
    for (char **row = rows; *row; row++) {
        char **cells = g_strsplit(*row, "\t", -1);
        if (g_strv_length(cells) > 3 && strcmp(cells[2], kind) == 0) {
            script = text_printf("%s%s%s%s", script, before, cells[3], after);
        }
        g_strfreev(cells);
    }
    g_strfreev(rows);
    return fdl_capture(script);
}

static void
test_data_units(void)
{
    const char *capture = data_units("cfg", CHK_CFG, ACK);

    if (!capture) {
        return;
    }
    const fields_t *fields = tshark_fields(
        capture, "", "profibus.dp.cfg.input_length profibus.dp.cfg.output_length profibus.dp.cfg.vendor_data");
    assert_values(fields, "profibus.dp.cfg.input_length", "10|4|124|8|4|3|14");
    assert_values(fields, "profibus.dp.cfg.output_length", "7|4|2|8|0|0|8");
    assert_values(fields, "profibus.dp.cfg.vendor_data", "0503|0a0a0503050a");
    assert_no_warnings(fields);

    fields = tshark_fields(data_units("ext diag", ASK_DIAG READY, ";"), "",
                           "profibus.dp.diag.block profibus.dp.diag.module profibus.dp.diag.device_data "
                           "profibus.dp.diag.channel.module profibus.dp.diag.channel.number "
                           "profibus.dp.diag.channel.direction profibus.dp.diag.channel.width "
                           "profibus.dp.diag.channel.error profibus.dp.diag.bad_block profibus.dp.diag.slot");
    assert_values(fields, "profibus.dp.diag.block", "1|2|0|1|3");
    assert_values(fields, "profibus.dp.diag.module", "8|8");
    assert_values(fields, "profibus.dp.diag.channel.module", "8");
    assert_values(fields, "profibus.dp.diag.channel.number", "1");
    assert_values(fields, "profibus.dp.diag.channel.direction", "1");
    assert_values(fields, "profibus.dp.diag.channel.width", "1");
    assert_values(fields, "profibus.dp.diag.channel.error", "1");
    assert_values(fields, "profibus.dp.diag.device_data", "102030");
    assert_values(fields, "profibus.dp.diag.slot", "");
    assert_packets(fields, "profibus.dp.diag.bad_block", "4|6|8|10");
}

static void
test_causes(void)
{
    static const struct {
        const char *scenario;
        const char *says;
        const char *causes; /* the packets that are linked */
    } cases[] = {
        { "parameter-fault", "Set_Prm has ident 0x80E0, but the slave is 0x806A", "3|9|15" },
        { "configuration-fault",
          "as module 2, Chk_Cfg has 0x13, 4 bytes in, but Get_Cfg has 0x10, 1 byte in; bytes in/out are 6/2",
          "7|13|19" },
        { "wrong-length", "\"service not active\": it was sent outputs of the wrong length, 3", "5|5|13" },
        { "watchdog", "\"service not active\": its watchdog of 300 ms ran out in a pause", "3|13" },
        { "locked", "Slave 8 is locked by master 2, so master 1 cannot take it", "3|3|3" },
        { "diagnosis", "Module 3 channel 1: Wire break (6); Slot 4: Diagnostic alarm, Coming", "" },
        { "services", "Read of slot 1, index 7 fails at slave 8: Invalid index (0xB0)", "31" },
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        const char *capture = emit_capture(text_printf("profibus-%s --carrier pdu", cases[i].scenario));
        const fields_t *fields = tshark_fields(capture, "", "profibus.dp.cause_in");

        assert_expert_says(fields, cases[i].says);
        assert_values(fields, "profibus.dp.cause_in", cases[i].causes);
    }
}

static void
test_causes_in_other_orders(void)
{
    const fields_t *fields =
        tshark_fields(fdl_capture(
                          /* A fault from before the capture, one in spite of the right ident, and a wrong ident without
                             a fault bit. */
                          ASK_DIAG DIAG "42 05 00 ff 0a 35;" PARAMETER ASK_DIAG DIAG "52 05 00 ff 0a 35;" //
                          SET_PRM "88 0a 03 0b 12 34 00" ACK ASK_DIAG DIAG "02 05 00 ff 0a 35;"           //
                          /* Get_Cfg only after the fault. */
                          PARAMETER CHK_CFG "21 10" ACK ASK_DIAG DIAG "06 05 00 ff 0a 35;" //
                                        "> 88 82 6d 3b 3e; < 82 88 08 3e 3b 21;"
                          /* A restart, and a release. */
                          PARAMETER CHK_CFG "21" ACK ASK_DIAG READY ";" ASK_DIAG DIAG "02 05 00 ff 0a 35;" //
                          PARAMETER CHK_CFG "21" ACK ASK_DIAG READY ";" SET_PRM "40 01 01 0b 0a 35 00" ACK //
                                        "> 08 02 6d 00 00; < 02 08 03;"),
                      "", "profibus.dp.unsupported profibus.dp.configuration_fault profibus.dp.left_exchange");

    assert_expert_says(fields, "the Set_Prm is not in the capture");
    assert_expert_says(fields, "ident 0x0A35 is right");
    assert_packets(fields, "profibus.dp.unsupported", "6");
    assert_expert_says(fields, "Set_Prm has ident 0x1234, but the slave is 0x0A35");
    assert_expert_says(fields, "it rejects Chk_Cfg (0x21, 2 bytes out; 0x10, 1 byte in); bytes in/out are 1/2");
    assert_expert_says(fields, "as module 1, Chk_Cfg has 0x10, 1 byte in, but Get_Cfg has nothing");
    assert_packets(fields, "profibus.dp.configuration_fault", "16|18");
    assert_packets(fields, "profibus.dp.left_exchange", "26");
    assert_expert_says(fields, "its master unlocked it");
}

static void
test_modules_and_cycle(void)
{
    const char *capture = fdl_capture(
        /* Before the configuration is known, nothing is split. */
        "> 08 02 6d 01; < 02 08 08 02;" PARAMETER CHK_CFG "00 11 c1 00 40 ff 21" ACK ASK_DIAG READY ";"
        "> 08 02 5d a1 b1 b2; < 02 08 08 01 02 03 04; +48 > 08 02 7d a1 b1 b2; < 02 08 08 01 02 03 04;"
        /* An engineering tool looks at the running slave. */
        "> 88 81 6d 3c 3e; < 81 88 08 3e 3c 00 0c 00 02 0a 35;"
        /* A new configuration applies only from here on. */
        CHK_CFG "30" ACK ASK_DIAG READY "; > 08 02 5d 0a; < 02 08 08 0b;");
    const fields_t *fields = tshark_fields(capture, "-2",
                                           "profibus.dp.module profibus.dp.module.inputs profibus.dp.module.outputs "
                                           "profibus.dp.cycle_time profibus.dp.other_master");

    assert_values(fields, "profibus.dp.module.outputs", "a1|b1b2|a1|b1b2|0a");
    assert_values(fields, "profibus.dp.module.inputs", "0102|0304|0102|0304|0b");
    assert_values(fields, "profibus.dp.module", "2|3|1|2|2|3|1|2|0|0");
    assert_values(fields, "profibus.dp.cycle_time", "0.016|0.05|0.016");
    assert_packets(fields, "profibus.dp.other_master", "14");
    assert_no_warnings(fields);
}

static void
test_watchdog_base(void)
{
    const fields_t *fields =
        tshark_fields(fdl_capture(SET_PRM "88 0a 03 0b 0a 35 00 84 00 00" ACK SET_PRM "80 0a 03 0b 0a 35 00" ACK CHK_CFG
                                          "20" ACK "+5000 > 08 02 5d 01; < e5;"),
                      "", "profibus.dp.watchdog");

    assert_values(fields, "profibus.dp.watchdog", "30");
    assert_no_warnings(fields);
}

static void
test_retries(void)
{
    const char *script =
        text_printf("%s%s%s%s",
                    /* The master did not hear a reply that the capture has; then a damaged reply. */
                    framed("> 08 02 5d 01; < 02 08 08 02; > 08 02 5d 01; < 02 08 08 02; > 08 02 7d 01;", 3),
                    "< 68 04 04 68 02 08 08 02 ff 16\n", framed("> 08 02 7d 01; < 02 08 08 02;", 3),
                    /* The capture misses a request, and then a whole exchange: neither is a retry. */
                    framed("< 02 08 08 02; > 08 02 7d 01; < 02 08 08 02; > 08 02 7d 09; < 02 08 08 02;", 3));
    const fields_t *fields = tshark_fields(script_capture("dlt", script), FORCED,
                                           "profibus.retransmission profibus.no_response profibus.dp.inputs");

    assert_packets(fields, "profibus.retransmission", "3|7");
    assert_packets(fields, "profibus.no_response", "");
    assert_packets(fields, "profibus.dp.inputs", "2|4|8|9|11|13");
}

static void
test_lost_and_refused(void)
{
    const fields_t *fields = tshark_fields(
        fdl_capture("> 08 02 5d 01; < e5; > 08 02 7d 01; > 08 02 7d 01; > 08 02 49; > 08 02 49; < 02 08 00;" //
                    ASK_DIAG DIAG "02 05 00 ff 0a 35;" SET_PRM "88 0a 03 0b 12 34 00" ACK CHK_CFG "20; < 02 08 03;"),
        "-2", "profibus.dp.lost profibus.dp.previous_state profibus.dp.cause_in");

    /* The master looks for it with FDL status polls. */
    assert_packets(fields, "profibus.dp.lost", "5");
    assert_values(fields, "profibus.dp.previous_state", "3|4|1");
    assert_expert_says(fields,
                       "Chk_Cfg with \"service not active\": Set_Prm has ident 0x1234, but the slave is 0x0A35");
    assert_values(fields, "profibus.dp.cause_in", "10");
}

static void
test_other_fdl_services(void)
{
    const fields_t *fields =
        tshark_fields(fdl_capture("> 88 82 43 c5 14 c6 15 aa; < e5; > 08 02 4e; < 02 08 08 01 02; > 7f 02 c0 01;"
                                  "> 08 02 44 bb; > 88 82 6d 10 11; < 02 08 03; > 88 82 6d 3c; > 08 02 41;"),
                      FORCED,
                      "profibus.dsap profibus.ssap profibus.dst_segment profibus.src_segment profibus.data "
                      "profibus.dp.service profibus.refused profibus.bad_extension profibus.reserved_function");

    assert_values(fields, "profibus.dst_segment", "5");
    assert_values(fields, "profibus.src_segment", "6");
    assert_values(fields, "profibus.dsap", "20|16|60");
    assert_values(fields, "profibus.ssap", "21|17");
    assert_values(fields, "profibus.data", "aa|0102|01|bb");
    assert_values(fields, "profibus.dp.service", "");
    assert_packets(fields, "profibus.refused", "8");
    assert_packets(fields, "profibus.bad_extension", "9");
    assert_packets(fields, "profibus.reserved_function", "10");
}

static void
test_class_2(void)
{
    const fields_t *fields = tshark_fields(
        fdl_capture("> 88 81 6c 31 32 57 00 00 00 01 f4 01 00 00 00 3d 00 00 02 00 02 00 00 00 00;"
                    "< 81 88 08 32 31 56 30 00 64; > 88 81 5c 30 32;"
                    "< 81 88 08 32 30 57 f0 01 00 00 00 3d 00 00 02 00 02 00 00 00 00;"
                    "> 88 81 7c 30 32 58 00 13; < e5;" ASK_DIAG DIAG "08 0c 00 02 0a 35 06 82 00 00 08 03;"),
        "",
        "profibus.dp.v1.function profibus.dp.v1.timeout profibus.dp.v1.sap profibus.dp.v1.max_length "
        "profibus.dp.v1.profile profibus.dp.diag.module_status");

    assert_values(fields, "profibus.dp.v1.function", "0x57|0x56|0x57|0x58");
    assert_values(fields, "profibus.dp.v1.timeout", "500|100");
    assert_values(fields, "profibus.dp.v1.sap", "48");
    assert_values(fields, "profibus.dp.v1.max_length", "240");
    assert_values(fields, "profibus.dp.v1.profile", "0x3d00|0x3d00");
    assert_expert_says(fields, "aborted: Timeout");
    assert_values(fields, "profibus.dp.diag.module_status", "2|3");
    assert_expert_says(fields, "Slot 2: Wrong module (DP-V1 format assumed); Slot 5: Module missing");
}

static void
test_short_data_units(void)
{
    const fields_t *fields = tshark_fields(
        fdl_capture(SET_PRM "88 0a 03" ACK CHK_CFG ACK CHK_CFG "10 c2 01" ACK ASK_DIAG DIAG "02 05;"
                            "> ff 82 46 3a 3e 02; > 88 82 6d 37 3e 09" ACK
                            "> 88 82 6d 33 33 5e 01; < 82 88 08 33 33 de;"
                            "> 88 82 6d 33 33 5f 01 02 09 aa" ACK "> 88 82 6d 33 33 11" ACK ASK_DIAG READY
                            "00 00;" ASK_DIAG READY "00 07;"),
        "",
        "profibus.dp.too_short profibus.dp.cfg.cut_off profibus.dp.cfg.input_length profibus.dp.watchdog "
        "profibus.dp.v1.bad_length profibus.dp.v1.unknown profibus.dp.diag.bad_block _ws.malformed.expert");

    assert_packets(fields, "profibus.dp.too_short", "1|3|8|9|10|12|13");
    assert_packets(fields, "profibus.dp.cfg.cut_off", "5");
    assert_values(fields, "profibus.dp.cfg.input_length", "");
    assert_values(fields, "profibus.dp.watchdog", "");
    assert_packets(fields, "profibus.dp.v1.bad_length", "14");
    assert_packets(fields, "profibus.dp.v1.unknown", "16");
    assert_packets(fields, "profibus.dp.diag.bad_block", "21");
    assert_count(fields, "_ws.malformed.expert", 0);
}

static void
test_outputs(void)
{
    const char *values = run_ok("tshark -q -r '%s' -z gridwire,values", emit_capture("profibus-lost"));
    const char *stations = run_ok("tshark -q -r '%s' -z gridwire_stations,tree", emit_capture("profibus"));

    assert_contains(values, "Lost");
    assert_contains(stations, "Station 5");
    /* Address 6 is only polled. */
    g_assert_null(strstr(stations, "Station 6"));

    /* A station that has only answered a poll, and then two frames in one packet. */
    const char *capture = script_capture("dlt", "10 08 02 49 53 16; 10 02 08 00 0a 16; dc 01 02 dc 02 01");
    const char *list = run_ok("tshark -r '%s' " FORCED " -z gridwire_stations,tree | tr -s ' '", capture);
    assert_contains(list, "Station 2 → Station 8 PROFIBUS 6 FDL status?\n");
    assert_contains(list, "Station 2 → Station 1 PROFIBUS 6 Token | 1 → 2 Token\n");
    const char *station = strstr(list, "Station 8 (profibus)");
    assert_contains(station ? station : "", "Requests 1 ");
}

int
main(int argc, char **argv)
{
    support_init(&argc, &argv);
    g_test_add_func("/profibus/recognition/no-other-protocol", test_claims_no_other_protocol);
    g_test_add_func("/profibus/recognition/no-real-iec101", test_claims_no_real_iec101);
    g_test_add_func("/profibus/recognition/bus-without-data", test_claims_bus_without_data);
    g_test_add_func("/profibus/corpus/et200s", test_et200s);
    g_test_add_func("/profibus/corpus/festo", test_festo);
    g_test_add_func("/profibus/corpus/pyprofibus", test_pyprofibus);
    g_test_add_func("/profibus/corpus/ppi", test_ppi);
    g_test_add_func("/profibus/corpus/data-units", test_data_units);
    g_test_add_func("/profibus/causes", test_causes);
    g_test_add_func("/profibus/causes-in-other-orders", test_causes_in_other_orders);
    g_test_add_func("/profibus/modules-and-cycle", test_modules_and_cycle);
    g_test_add_func("/profibus/watchdog-base", test_watchdog_base);
    g_test_add_func("/profibus/retries", test_retries);
    g_test_add_func("/profibus/lost-and-refused", test_lost_and_refused);
    g_test_add_func("/profibus/other-fdl-services", test_other_fdl_services);
    g_test_add_func("/profibus/class-2", test_class_2);
    g_test_add_func("/profibus/short-data-units", test_short_data_units);
    g_test_add_func("/profibus/outputs", test_outputs);
    return support_run();
}
