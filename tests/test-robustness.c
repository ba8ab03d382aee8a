/* Captures that no healthy line produces, read under a cap on memory and time; and state across captures.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "support.h"

#include <string.h>

static const char *const links[] = { "iec103", "simeas", "siemens_3964", "profibus", "modbus_rtu" };

/* An opening, and then a million bytes that never finish it, on a line that was given to each protocol in turn. */
static void
test_endless_frames(void)
{
    static const struct {
        const char *opening;
        const char *filling;
    } floods[] = { { "68f0f068", "68f0f068" },
                   { "0210", "41424344" },
                   { "0210", "10101010" },
                   { "02", "30313233" },
                   { "0103", "fa0103fa" } };
    GString *script = g_string_new("");

    for (size_t i = 0; i < G_N_ELEMENTS(floods); i++) {
        g_string_append_printf(script, "+5000 %s", floods[i].opening);
        for (unsigned word = 0; word < 50000; word++) {
            g_string_append_printf(script, "%s%s", word % 250 ? "" : "\n", floods[i].filling);
        }
        g_string_append_c(script, '\n');
    }
    const char *capture = script_capture("dlt", script->str);
    for (size_t i = 0; i < G_N_ELEMENTS(links); i++) {
        const char *warned = run_ok(CAPPED "tshark -r '%s' -o gridwire.protocol:%s -T fields -e frame.number "
                                           "-Y '_ws.expert.severity >= 0x600000 && frame.number < 20'",
                                    capture, links[i]);

        g_assert_cmpstr(warned, !=, "");
    }
    g_assert_cmpstr(run_ok(CAPPED "tshark -r '%s' -Y 'frame.number == 1005' -T fields -e frame.number", capture), ==,
                    "1005\n");
    g_string_free(script, true);
}

/* One round of scripts/fuzz, without the sanitizers: no dissector may give up, and both passes must agree. */
static void
test_damage_behind_checksums(void)
{
    const char *capture = emit_capture("all --frames 150 --damage 30 --seed 9");
    /* Wireshark's own reassembly of Modbus/TCP says more on a second pass. */
    const char *one_pass = run_ok(CAPPED "tshark -r '%s' -Y '!tcp' 2>&1", capture);

    assert_contains(one_pass, "General trip");
    g_assert_null(strstr(one_pass, "Dissector bug"));
    g_assert_true(g_str_equal(one_pass, run_ok(CAPPED "tshark -2 -r '%s' -Y '!tcp' 2>&1", capture)));
}

static void
test_snap_lengths(void)
{
    const char *capture = emit_capture("tour --carrier tcp");

    for (unsigned length = 56; length < 100; length += 21) {
        const char *snapped = edit_capture("snapped.pcapng", text_printf("-s %u", length), capture, "");
        const fields_t *fields = tshark_fields(snapped, "", "ntg.u_beta simeas.p _ws.malformed");

        assert_count(fields, "ntg.u_beta", 0);
        assert_count(fields, "simeas.p", 0);
        assert_count(fields, "_ws.malformed", 0);
    }
}

/* With -M, tshark closes its session after so many packets and opens another, as a reload does. */
static void
test_reload_keeps_nothing(void)
{
    const char *capture = emit_capture("all --carrier rfc2217 --cut random");
    const char *twice = scratch_path("twice.pcapng");
    const char *fields = "-T fields -e _ws.col.Info -e gridwire.line -e _ws.expert.message";
    const char *once = run_ok("tshark -r '%s' %s", capture, fields);
    unsigned packets = 0;

    for (const char *character = once; *character; character++) {
        packets += *character == '\n';
    }
    assert_contains(once, "General trip");
    run_ok("mergecap -a -w '%s' '%s' '%s'", twice, capture, capture);
    scratch_file("expected", text_printf("%s%s", once, once), -1);
    g_assert_cmpstr(
        run("tshark -r '%s' -M %u %s | diff - '%s' | head -n 20", twice, packets, fields, scratch_path("expected")).out,
        ==, "");
}

int
main(int argc, char **argv)
{
    support_init(&argc, &argv);
    g_test_add_func("/robustness/endless-frames", test_endless_frames);
    g_test_add_func("/robustness/damage-behind-checksums", test_damage_behind_checksums);
    g_test_add_func("/robustness/snap-lengths", test_snap_lengths);
    g_test_add_func("/robustness/reload-keeps-nothing", test_reload_keeps_nothing);
    return support_run();
}
