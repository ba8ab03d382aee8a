/* Runs the recipes of docs/pipelines.md as they are printed there.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include <string.h>

#include "support.h"

enum {
    CI_GATE,
    LENIENT_GATE,
    LONG_CSV,
    WIDE_CSV,
    JSON,
    ELASTICSEARCH,
    RING_RECORD,
    RING_REPORT,
    RING_VALUES,
    RECIPES,
};

#define DATAGRAMS 6000

static const char *recipes[RECIPES];
static const char *datagrams;

static void
read_recipes(void)
{
    char **parts = g_strsplit(file_contents(source_path("docs/pipelines.md")), "```", -1);

    if (g_strv_length(parts) != 2 * RECIPES + 1) {
        g_error("docs/pipelines.md has other recipes than this test knows");
    }
    for (unsigned i = 0; i < RECIPES; i++) {
        recipes[i] = scratch_file(text_printf("recipe-%u.sh", i), parts[2 * i + 1] + strlen("sh\n"), -1);
    }
    g_strfreev(parts);
}

/* A command prefix that enters a new folder, in which `capture` is capture.pcapng. */
static const char *
folder_with(const char *capture)
{
    static unsigned count;
    const char *folder = scratch_path(text_printf("folder-%u", ++count));

    run_ok("mkdir '%s' && cp '%s' '%s/capture.pcapng'", folder, capture, folder);
    return text_printf("cd '%s' &&", folder);
}

static const char *
run_recipe(unsigned recipe, const char *capture)
{
    const char *there = folder_with(capture);

    run_ok("%s sh -e '%s'", there, recipes[recipe]);
    return there;
}

static unsigned
count(const char *there, const char *command)
{
    return (unsigned)g_ascii_strtoull(run_ok("%s %s", there, command), NULL, 10);
}

static int
gate(unsigned recipe, const char *capture)
{
    return run("%s sh -e '%s'", folder_with(capture), recipes[recipe]).status;
}

static void
test_ci_gate(void)
{
    const char *refused = script_capture("pdu", "> 010300000001840a; < 018302c0f1");
    const char *cut_short = scratch_path("cut-short.pcapng");

    run_ok("%s test -s result.json && test -s result.xml && test -s report.html",
           run_recipe(CI_GATE, emit_capture("tour")));
    g_assert_cmpint(gate(CI_GATE, emit_capture("ntg-faults")), ==, 1);
    /* A sound line does not cover for one that is garbage. */
    g_assert_cmpint(gate(CI_GATE, emit_capture("meter cause-wrong-rate")), ==, 1);
    g_assert_cmpint(gate(CI_GATE, script_capture("tcp", "> 68 69")), ==, 1);
    run_ok("head -c -10 '%s' >'%s'", emit_capture("meter"), cut_short);
    g_assert_cmpint(gate(CI_GATE, cut_short), ==, 2);

    g_assert_cmpint(gate(CI_GATE, refused), ==, 1);
    g_assert_cmpint(gate(LENIENT_GATE, refused), ==, 0);
    g_assert_cmpint(gate(LENIENT_GATE, emit_capture("modbus-faults")), ==, 1);
    g_assert_cmpint(gate(LENIENT_GATE, cut_short), ==, 1);
}

static void
test_csv_and_json(void)
{
    const char *sent = scratch_path("sent.tsv");
    const char *capture = emit_capture(text_printf("tour --values '%s'", sent));
    const char *volts = run_ok("awk -F '\\t' '$2 == \"ntg.u_rms\" { print $4 + 0 }' '%s'", sent);

    g_assert_cmpstr(volts, !=, "");
    g_assert_cmpstr(
        run_ok("%s awk -F, '$5 == \"ntg.u_rms\" { print $6 + 0 }' values.csv", run_recipe(LONG_CSV, capture)), ==,
        volts);
    g_assert_cmpstr(run_ok("%s awk -F, 'NR > 1 { print $2 + 0 }' ntg.csv", run_recipe(WIDE_CSV, capture)), ==, volts);

    const char *there = run_recipe(JSON, capture);
    g_assert_cmpstr(run_ok("%s jq .volts volts.json | awk '{ print $1 + 0 }'", there), ==, volts);
    g_assert_cmpuint(count(there, "jq '[.[]._source.layers | select(.modbus_rtu)] | length' commands.json"), >, 0);
}

static void
test_elasticsearch(void)
{
    const char *there = run_recipe(ELASTICSEARCH, datagrams);

    g_assert_cmpuint(count(there, "jq -c 'select(.layers.ntg.ntg_ntg_u_rms)' bulk-* | wc -l"), ==, DATAGRAMS);
    g_assert_cmpuint(count(there, "jq -c 'select(.index | has(\"_index\") and length == 1)?' bulk-* | wc -l"), ==,
                     DATAGRAMS);
    assert_contains(run_ok("%s head -n 1 bulk-ab", there), "{\"index\":{\"_index\":\"packets-");
    const char *type = run_ok("%s jq -r '.. | .ntg_ntg_u_rms?.type // empty' mapping.json", there);
    g_assert_true(g_str_equal(type, "float\n") || g_str_equal(type, "double\n")); /* the second from Wireshark 4.6 on */
}

static void
test_ring_buffer(void)
{
    const char *there = folder_with(datagrams);

    /* With files of 100 kB in place of 100 MB. */
    run_ok("%s sed s/filesize:100000/filesize:100/ '%s' >record.sh && cat capture.pcapng | interface=- sh -e record.sh",
           there, recipes[RING_RECORD]);
    g_assert_cmpuint(count(there, "ls ring | wc -l"), >, 1);
    assert_contains(run_ok("%s sh -e '%s' && cat ring.html", there, recipes[RING_REPORT]),
                    "<dd>" G_STRINGIFY(DATAGRAMS) " protocol frames");
    run_ok("%s sh -e '%s'", there, recipes[RING_VALUES]);
    g_assert_cmpuint(count(there, "cat ring/*.csv | grep -c ,ntg.u_rms,"), ==, DATAGRAMS);
}

/* The capture does not end until its first row has come out. */
static void
test_rows_come_at_once(void)
{
    const char *there = folder_with(emit_capture("ntg --frames 1"));

    assert_contains(
        run_ok(
            "%s mkfifo seen && { cat capture.pcapng; cat seen; } | timeout 120 tshark -l -q -r - -z gridwire,values | "
            "{ head -n 2; : >seen; cat >/dev/null; }",
            there),
        ",1,ntg,");
}

int
main(int argc, char **argv)
{
    support_init(&argc, &argv);
    read_recipes();
    datagrams = emit_capture("ntg --frames " G_STRINGIFY(DATAGRAMS));
    g_test_add_func("/pipelines/ci-gate", test_ci_gate);
    g_test_add_func("/pipelines/csv-and-json", test_csv_and_json);
    g_test_add_func("/pipelines/elasticsearch", test_elasticsearch);
    g_test_add_func("/pipelines/ring-buffer", test_ring_buffer);
    g_test_add_func("/pipelines/rows-come-at-once", test_rows_come_at_once);
    return support_run();
}
