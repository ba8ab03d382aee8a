/* GSD files through tshark: the folder and the row, the choice among files, and the causes that they name.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "tests/profibus-script.h"

#define EXAMPLE "examples/io-station.gsd"

#define NEW_STATION   ASK_DIAG DIAG "02 05 00 ff 6a 01;"
#define SET(status)   SET_PRM status " 0a 03 0b 6a 01 00 80 00 00 a1 "
#define HEALTHY_START NEW_STATION SET("88") "11 03" ACK CHK_CFG "10" ACK

/* A folder with copies of the example, each named and changed by sed as the pairs say. */
static const char *
folder_of(const char *name, const char *const *pairs)
{
    const char *folder = scratch_path(name);

    run_ok("mkdir -p '%s/inner'", folder);
    for (; *pairs; pairs += 2) {
        run_ok("sed '%s' '%s' >'%s/%s'", pairs[1], source_path(EXAMPLE), folder, pairs[0]);
    }
    return text_printf("-o 'profibus.gsd_folder:%s'", folder);
}

static const char *
examples(void)
{
    return text_printf("-o 'profibus.gsd_folder:%s'", source_path("examples"));
}

static const char *
row(const char *path)
{
    return text_printf("-o 'uat:gridwire_devices:\"profibus\",\"8\",\"%s\",\"\"'", path);
}

static void
test_passes(void)
{
    const char *capture = fdl_capture(HEALTHY_START HEALTHY_START);
    const char *names = "profibus.dp.parameter profibus.dp.module.certain profibus.dp.model";
    const fields_t *fields = tshark_fields(capture, examples(), names);

    /* In one pass, the module's parameter waits for Chk_Cfg unless an earlier one has shown the module. */
    assert_packets(fields, "profibus.dp.parameter", "3|5|9|9");
    assert_values(fields, "profibus.dp.module.certain", "0|0");
    assert_packets(fields, "profibus.dp.model", "2|3|4|5|6|7|8|9|10|11|12");
    assert_no_warnings(fields);
    assert_packets(tshark_fields(capture, text_printf("-2 %s", examples()), names), "profibus.dp.parameter", "3|3|9|9");
}

static void
test_choice(void)
{
    const char *options =
        folder_of("choice", (const char *[]){ "a-old.GSD", "s/0x11,0x00/0x12,0x00/; s/IO-8/Old/", "inner/new.gsg",
                                              "s/Debounce time/Entprellzeit/", "inner/NEW.GSE", "", NULL });
    const fields_t *fields = tshark_fields(fdl_capture(HEALTHY_START), options,
                                           "profibus.dp.model profibus.dp.model_candidate profibus.dp.vendor "
                                           "profibus.dp.parameter");

    assert_values(fields, "profibus.dp.model_candidate", "IO-8 station|Old station");
    assert_values(fields, "profibus.dp.model", "IO-8 station|IO-8 station|IO-8 station|IO-8 station");
    assert_count(fields, "profibus.dp.vendor", 5);
    assert_values(fields, "profibus.dp.parameter", "Outputs without a master|Debounce time in ms");

    /* Two files that explain it equally well, with other names. */
    options = folder_of(
        "rivals", (const char *[]){ "a.gsd", "", "b.gsd", "s/8-bit counter/Encoder/; s/supply missing/gone/", NULL });
    fields = tshark_fields(fdl_capture(SET("88") "31" ACK CHK_CFG "10" ACK ASK_DIAG DIAG "08 0c 00 02 6a 01 02 01;"),
                           options, "profibus.dp.module.certain");
    assert_values(fields, "profibus.dp.module.certain", "0");
    assert_expert_says(fields, "Load supply missing (assumed: by a.gsd");
}

static void
test_bad_files(void)
{
    const char *options = folder_of("bad", (const char *[]){ "good.gsd", "s/0x6A01/0x0A35/", "broken.gsd",
                                                             "s/0x51$/0x151/", "notes.txt", "d", NULL });
    result_t result =
        run("tshark -r '%s' %s -q -z expert -T fields -e profibus.dp.model", fdl_capture(NEW_STATION), options);

    g_assert_cmpint(result.status, ==, 0);
    assert_contains(result.err, "broken.gsd cannot be used: line 98: Module needs");
    assert_contains(result.out, "The GSD file broken.gsd of slave 8 cannot be used");
    g_assert_null(strstr(result.err, "notes.txt"));
    assert_contains(run("tshark -r '%s' %s", fdl_capture(ASK_DIAG READY), options).out, "(IO-8 station)");
    assert_contains(run("tshark -r '%s' -o profibus.gsd_folder:nowhere", fdl_capture(NEW_STATION)).err, "nowhere");
    assert_contains(run("tshark -r '%s' %s", fdl_capture(NEW_STATION), row(scratch_path("bad/broken.gsd"))).err,
                    "line 98");
}

static void
test_row(void)
{
    /* The row needs no ident on the wire, but gives way to one. */
    const fields_t *fields = tshark_fields(fdl_capture("> 08 02 5d 01; < 02 08 08 02;" ASK_DIAG READY ";"),
                                           text_printf(FORCED " %s", row(source_path(EXAMPLE))),
                                           "profibus.dp.model profibus.dp.gsd.other_ident");

    assert_packets(fields, "profibus.dp.model", "1|2|3");
    assert_packets(fields, "profibus.dp.gsd.other_ident", "4");
}

static void
test_causes(void)
{
    static const struct {
        const char *script;
        const char *says;
    } cases[] = {
        { SET("a8") "31" ACK ASK_DIAG DIAG "12 05 00 ff 6a 01;",
          "asked of it: by io-station.gsd, Set_Prm asks for sync mode, which it does not support" },
        { SET("88") "12 0a 00" ACK CHK_CFG "51" ACK ASK_DIAG DIAG "42 05 00 ff 6a 01;",
          "Parameter fault at slave 8: by io-station.gsd, \"Lower limit in 0.1 \u00B0C\" of slot 1 is 2560, where it "
          "allows -500 to 2500" },
        { SET("88") "31" ACK CHK_CFG "10 13" ACK ASK_DIAG DIAG "06 05 00 ff 6a 01;",
          "Configuration fault at slave 8: by io-station.gsd, it has no module for slot 2 (0x13, 4 bytes in)" },
        { NEW_STATION CHK_CFG "51 51 51 51 51" ACK, "20 input bytes are more than the 16 that it takes" },
        { NEW_STATION "> 88 82 6d 3b 3e; < 82 88 08 3e 3b 51;" CHK_CFG "20 10" ACK ASK_DIAG DIAG "06 05 00 ff 6a 01;",
          "Chk_Cfg has 0x20, 1 byte out (slot 1, 8 DO with feedback), but Get_Cfg has 0x51, 4 bytes in (slot 1, 2 AI "
          "Pt100)" },
        { SET("88") ACK ASK_DIAG DIAG "42 05 00 ff 0a 35;",
          "ident 0x6A01 (Example Works IO-8 station), but the slave is 0x0A35" },
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        assert_expert_says(tshark_fields(fdl_capture(cases[i].script), examples(), "profibus.start"), cases[i].says);
    }
    const char *capture = fdl_capture(HEALTHY_START);
    assert_expert_says(tshark_fields(capture, text_printf("%s -o profibus.baud:500000", examples()), "profibus.start"),
                       "it does not support the line's 500 kbit/s");
    assert_no_warnings(tshark_fields(capture, text_printf("%s -o profibus.baud:19200", examples()), "profibus.start"));
}

static void
test_outputs(void)
{
    const char *capture = emit_capture("profibus-gsd-diagnosis");
    const char *report = scratch_path("gsd.html");

    assert_contains(run_ok("tshark -r '%s' %s -z 'gridwire,report,%s'", capture, examples(), report),
                    "Module 1 (slot 2, 2 AI Pt100) channel 1: Pt100 shorted");
    assert_contains(file_contents(report), "Example Works IO-8 station");
    assert_contains(file_contents(report), "Backplane broken after slot 2");
}

static void
test_et200s(void)
{
    const char *capture = corpus_path("profibus/et200s-startup.pcap");

    if (capture) {
        const fields_t *fields =
            tshark_fields(capture, text_printf("-o 'profibus.gsd_folder:%s'", corpus_path("gsd")),
                          "profibus.dp.service profibus.dp.gsd.file profibus.dp.parameter profibus.dp.module.name "
                          "profibus.dp.diag.text");

        assert_values(fields_where(fields, "profibus.dp.service", "61"), "profibus.dp.gsd.file",
                      "si0280e0.gse|si0280e0.gse");
        /* The device's 73, and those of the 13 candidates for slot 1. */
        assert_count(fields, "profibus.dp.parameter", 73 + 16);
        assert_count(fields_where(fields, "profibus.dp.service", "62"), "profibus.dp.module.name", 13 + 4 + 4);
        assert_count(fields, "profibus.dp.diag.text", 0);
        assert_no_warnings(fields);
    }
}

int
main(int argc, char **argv)
{
    support_init(&argc, &argv);
    g_test_add_func("/profibus-gsd/passes", test_passes);
    g_test_add_func("/profibus-gsd/choice", test_choice);
    g_test_add_func("/profibus-gsd/bad-files", test_bad_files);
    g_test_add_func("/profibus-gsd/row", test_row);
    g_test_add_func("/profibus-gsd/causes", test_causes);
    g_test_add_func("/profibus-gsd/outputs", test_outputs);
    g_test_add_func("/profibus-gsd/corpus/et200s", test_et200s);
    return support_run();
}
