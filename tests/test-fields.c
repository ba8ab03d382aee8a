/* Field names and types are an API: each in tests/released-fields.tsv must still be there, with the same type.
 * And a field prints the same whatever is printed beside it.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include <string.h>

#include "support.h"

static const char *all_fields;

static void
test_released_fields(void)
{
    const char *present =
        run_ok("awk -F '\\t' '{ print $3 \"\\t\" ($1 == \"P\" ? \"FT_PROTOCOL\" : $4) }' '%s'", all_fields);
    char **lines = g_strsplit(present, "\n", -1);
    char **released = g_strsplit(file_contents(source_path("tests/released-fields.tsv")), "\n", -1);
    GHashTable *known = g_hash_table_new(g_str_hash, g_str_equal);

    for (char **line = lines; *line != NULL; line++) {
        g_hash_table_add(known, *line);
    }
    g_assert_true(g_strv_contains((const char *const *)released, "ntg.u_rms\tFT_DOUBLE"));
    for (char **field = released; *field != NULL; field++) {
        if (**field != '\0' && !g_hash_table_contains(known, *field)) {
            fail_test("The released field \"%s\" is gone or has another type", *field);
        }
    }
    g_hash_table_unref(known);
    g_strfreev(released);
    g_strfreev(lines);
}

/* What the check says when tshark's list of fields is changed by a sed script. */
static result_t
check_after(const char *change)
{
    const char *tshark =
        scratch_file("changed-tshark", text_printf("#!/bin/sh\nexec sed '%s' '%s'\n", change, all_fields), -1);

    return run("chmod +x '%s' && TSHARK='%s' '%s' --check", tshark, tshark, source_path("scripts/field-reference"));
}

static void
test_check_notices_changes(void)
{
    result_t retyped = check_after("/\tntg.u_rms\t/s/FT_DOUBLE/FT_FLOAT/");
    result_t added = check_after("/\tntg.u_rms\t/{p;s/u_rms/u_new/;}");

    g_assert_cmpint(retyped.status, ==, 1);
    assert_contains(retyped.err, "another type:\n");
    assert_contains(retyped.err, "\nntg.u_rms\tFT_DOUBLE\n");
    g_assert_cmpint(added.status, ==, 1);
    assert_contains(added.out, "+| `ntg.u_new` |");
}

/* A protocol among the printed fields makes tshark build the whole tree, which must change no other column. */
static void
test_printed_fields_need_no_tree(void)
{
    const char *capture = emit_capture("all --frames 40");
    const char *options = run_ok("awk -F '\\t' '$2 != \"FT_PROTOCOL\" && $2 != \"FT_NONE\" && NF == 2 "
                                 "{ printf \" -e %%s\", $1 }' '%s'",
                                 source_path("tests/released-fields.tsv"));
    const char *lean = scratch_path("lean.tsv");
    const char *script =
        scratch_file("print-all", text_printf("tshark -r '%s' -T fields \"$@\" %s", capture, options), -1);

    assert_contains(run_ok("sh '%s' | tee '%s'", script, lean), "Relay 1");
    g_assert_cmpstr(run("sh '%s' -e frame | cut -f 2- | cmp - '%s' 2>&1", script, lean).out, ==, "");
}

static void
test_station_names_print_alone(void)
{
    const char *capture = script_capture("pdu", "> 105b015c16");
    const char *print = text_printf("tshark -r '%s' -o gridwire.protocol:iec103 -T fields -e", capture);

    g_assert_cmpstr(run_ok("%s gridwire.src", print), ==, "Master\n");
    g_assert_cmpstr(run_ok("%s gridwire.dst", print), ==, "Relay 1\n");
    assert_contains(run_ok("%s gridwire.station", print), "Relay 1");
    assert_contains(run_ok("tshark -r '%s' -o gridwire.protocol:iec103 -T json -e gridwire.dst", capture), "Relay 1");
}

int
main(int argc, char **argv)
{
    support_init(&argc, &argv);
    all_fields = scratch_path("fields.tsv");
    run_ok("tshark -G fields >'%s'", all_fields);
    g_test_add_func("/fields/released", test_released_fields);
    g_test_add_func("/fields/check-notices-changes", test_check_notices_changes);
    g_test_add_func("/fields/printed-need-no-tree", test_printed_fields_need_no_tree);
    g_test_add_func("/fields/station-names-print-alone", test_station_names_print_alone);
    return support_run();
}
