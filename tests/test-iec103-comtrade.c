/* Disturbance records as COMTRADE files.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include <string.h>

#include "tests/iec103-script.h"

/* Exports into a new folder, and gives that. */
static const char *
export_records(const char *capture, const char *options)
{
    static unsigned exports;
    const char *folder = scratch_path(text_printf("records-%u", ++exports));

    run_ok("tshark -q -r '%s' %s --export-objects 'iec103,%s'", capture, options, folder);
    return folder;
}

static const char *
exported(const char *folder, const char *name)
{
    return file_contents(text_printf("%s/%s", folder, name));
}

static void
test_faulty_transfers(void)
{
    const char *capture = emit_capture("iec103-records");
    const char *points = scratch_file("tags.csv", "block,address,name\n200,20,\"=Door, open\"\n", -1);
    const char *options = text_printf("-o 'uat:gridwire_devices:\"iec103\",\"1\",\"relay\",\"f_rated=60\"' "
                                      "-o 'uat:gridwire_devices:\"iec103\",\"1\",\"%s\",\"\"'",
                                      points);
    const char *folder = export_records(capture, options);

    g_assert_cmpstr(run_ok("cd '%s' && ls *.cfg && ls *.dat | wc -l | tr -d ' '", folder), ==,
                    "relay-1_fault-1_20240304-235959.cfg\n"
                    "relay-1_fault-2_20240304-235959_incomplete.cfg\n"
                    "relay-1_fault-3_20240304-235959_incomplete.cfg\n"
                    "relay-1_fault-4_20240304-235959_incomplete.cfg\n"
                    "relay-1_fault-5_undated_incomplete.cfg\n5\n");
    g_assert_cmpstr(exported(folder, "relay-1_fault-1_20240304-235959.cfg"), ==,
                    "Relay 1,fault 1,1999\r\n3,1A,2D\r\n1,IL1,L1,,A,0.0009765625,0,0,-32768,32767,400,1,S\r\n"
                    "1,General trip,,,0\r\n2,_Door_ open,,,0\r\n60\r\n1\r\n2000,6\r\n"
                    "04/03/2024,23:59:59.999000\r\n05/03/2024,00:00:00.001000\r\nASCII\r\n1\r\n");
    g_assert_cmpstr(exported(folder, "relay-1_fault-1_20240304-235959.dat"), ==,
                    "1,0,1024,0,1\r\n2,500,2048,0,1\r\n3,1000,3072,0,1\r\n"
                    "4,1500,4096,0,1\r\n5,2000,5120,1,1\r\n6,2500,6144,1,1\r\n");

    assert_contains(exported(folder, "relay-1_fault-2_20240304-235959_incomplete.cfg"),
                    "INCOMPLETE: 3 of 6 samples missing,");
    g_assert_cmpstr(exported(folder, "relay-1_fault-2_20240304-235959_incomplete.dat"), ==,
                    "1,0,1024\r\n2,500,2048\r\n3,1000,99999\r\n4,1500,99999\r\n5,2000,99999\r\n6,2500,6144\r\n");
    assert_contains(exported(folder, "relay-1_fault-3_20240304-235959_incomplete.cfg"),
                    "INCOMPLETE: aborted by the relay");
    assert_contains(exported(folder, "relay-1_fault-5_undated_incomplete.cfg"), "its transfer does not end,");
    assert_contains(exported(folder, "relay-1_fault-4_20240304-235959_incomplete.cfg"), "1,IL1,L1,,counts,1,0,");
    assert_contains(exported(folder, "relay-1_fault-5_undated_incomplete.cfg"), "(date not known)");
    g_assert_cmpstr(exported(folder, "relay-1_fault-5_undated_incomplete.dat"), ==,
                    "1,0,1024\r\n2,500,2048\r\n3,1000,3072\r\n4,1500,4096\r\n");

    run_ok("diff -r '%s' '%s'", folder, export_records(capture, text_printf("-2 %s", options)));

    const char *report = scratch_path("records.html");

    run_ok("tshark -q -r '%s' -z 'gridwire,report,%s'", capture, report);
    assert_contains(file_contents(report), "cut off by the end of the capture");
}

static void
test_names(void)
{
    const char *lines = scratch_file("two-lines", "iec103\niec103 --seed 2\n", -1);
    const char *capture = emit_capture(text_printf("--lines '%s'", lines));
    const char *names = run_ok("ls '%s' | grep cfg | sed 's/_fault.*//'", export_records(capture, ""));

    /* The same relay's address on two lines. */
    assert_contains(names, "\nrelay-3\n");
    assert_contains(names, "-relay-3\n");

    const char *folder = export_records(
        emit_capture("iec103"), "-o 'uat:gridwire_lines:\"*\",\"Bay 7\",\"\"' "
                                "-o 'uat:gridwire_devices:\"iec103\",\"3\",\"\",\"\",\"\",\"../S\\xc3\\xbcd, 20 kV\"'");

    assert_contains(run_ok("cd '%s' && head -1 bay-7-s*d-20-kv_fault-7_*.cfg", folder), "Bay 7 ../S__d_ 20 kV,");
}

/* Samples whose record began before the capture did are scaled if they can be, but have no times to export. */
static void
test_start_missing(void)
{
    const char *capture = ft12_capture("08 01 1e 81 1f 01 a0 00 00 01 07 00 01 01 00 00 00 40;"
                                       "08 01 1b 81 1f 01 a0 00 00 01 07 00 02 00 00 c8 43 00 00 80 3f 00 00 00 3d;"
                                       "08 01 1e 81 1f 01 a0 00 00 01 07 00 02 01 00 00 00 40;"
                                       "08 01 1f 81 1f 01 a0 00 20 01 07 00 00");
    const fields_t *fields =
        tshark_fields(capture, "", "iec103.sdv iec103.sdv.primary iec103.record.not_captured iec103.record.incomplete");

    assert_values(fields, "iec103.sdv", "16384|16384");
    assert_values(fields, "iec103.sdv.primary", "6400");
    assert_expert_says(fields, "fault 7 is incomplete: the start of its transfer is missing; no scale for 1 channel");
    assert_count(fields, "iec103.record.not_captured", 1);
    assert_count(fields, "iec103.record.incomplete", 0);
    g_assert_cmpstr(run("ls '%s'", export_records(capture, "")).out, ==, "");
}

static void
test_corpus_record(void)
{
    const char *capture = corpus_path("iec103/disturbance-rtac.pcap");

    if (!capture) {
        return;
    }

    const char *folder = export_records(capture, "");
    const char *data = exported(folder, "relay-1_fault-7_20240305-102030.dat");

    /* 16384 counts are 16 A and 128 V. */
    assert_contains(exported(folder, "relay-1_fault-7_20240305-102030.cfg"),
                    "4,2A,2D\r\n1,IL1,L1,,A,0.0009765625,0,0,-32768,32767,400,1,S\r\n"
                    "2,UL1E,L1,,V,0.0078125,0,0,-32768,32767,11000,100,S\r\n"
                    "1,General pick-up,,,0\r\n2,General trip,,,0\r\n0\r\n1\r\n1000,40\r\n"
                    "05/03/2024,10:20:30.385000\r\n05/03/2024,10:20:30.405000\r\n");
    assert_contains(data, "\n6,5000,16384,16384,0,0\r\n");
    assert_contains(data, "\n21,20000,0,0,1,0\r\n");
    assert_contains(data, "\n36,35000,-16384,-16384,1,1\r\n");
    g_assert_true(g_str_has_suffix(data, "\n40,39000,-5063,-5063,1,1\r\n"));
}

int
main(int argc, char **argv)
{
    support_init(&argc, &argv);
    g_test_add_func("/iec103/comtrade/faulty-transfers", test_faulty_transfers);
    g_test_add_func("/iec103/comtrade/names", test_names);
    g_test_add_func("/iec103/comtrade/start-missing", test_start_missing);
    g_test_add_func("/iec103/comtrade/corpus", test_corpus_record);
    return support_run();
}
