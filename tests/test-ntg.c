/* The NTG-3000 over UDP: recognition, preferences and the cycle. Its values are checked by its scenarios.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "support.h"

/* Mode 1 with U1 = 16384 and I1 = -8192 counts, in the 1 A range. "<" goes to 192.168.1.100, ">" elsewhere. */
#define EVEN "0040 0000 0000 00e0 0000 0000 0000 0000 0000 00 00 0000;"
#define ODD  "0040 0000 0000 00e0 0000 0000 0000 0000 0000 80 00 0000;"

static void
test_other_address_needs_a_run(void)
{
    const char *capture = script_capture("udp", EVEN EVEN EVEN ODD EVEN ODD EVEN "0102;");

    for (unsigned passes = 1; passes <= 2; passes++) {
        const fields_t *fields = tshark_fields(capture, passes == 2 ? "-2" : "", "ntg.u1 ntg.bad_length");

        assert_packets(fields, "ntg.u1", "6|7");
        assert_packets(fields, "ntg.bad_length", "8");
    }
}

static void
test_one_lookalike_claims_no_flow(void)
{
    const fields_t *fields = tshark_fields(script_capture("udp", "<" EVEN "< 0102; < 030405"), "", "ntg.u1");

    assert_packets(fields, "ntg.u1", "1");
    assert_no_warnings(fields);
}

/* Were the faulty one passed over, the next would seem to have an unchanged alive bit. */
static void
test_second_datagram_is_faulty(void)
{
    const char *capture =
        script_capture("udp", "<" EVEN "< 0040 0000 0000 00e0 0000 0000 0000 0000 0000 84 00 0000; <" EVEN);
    const fields_t *fields = tshark_fields(capture, "-2", "ntg.u1 ntg.reserved_bits ntg.alive_unchanged");

    assert_packets(fields, "ntg.u1", "1|2|3");
    assert_packets(fields, "ntg.reserved_bits", "2");
    assert_packets(fields, "ntg.alive_unchanged", "");
}

static void
test_port_and_full_scale(void)
{
    const char *capture = script_capture("udp", EVEN);
    const char *names = "ntg.u1 ntg.i1 ntg.u1.raw";
    const fields_t *fields = tshark_fields(capture, "-o ntg.udp.port:4001", names);

    assert_values(fields, "ntg.u1", "60");
    assert_values(fields, "ntg.i1", "-0.25");
    assert_values(tshark_fields(capture, "-d udp.port==4001,ntg -o ntg.ac_full_scale:16384", names), "ntg.u1", "120");
    fields = tshark_fields(capture, "-d udp.port==4001,ntg -o ntg.ac_full_scale:0", names);
    assert_values(fields, "ntg.u1", "");
    assert_values(fields, "ntg.u1.raw", "16384");
}

static void
test_rated_frequency(void)
{
    assert_values(tshark_fields(emit_capture("ntg --frames 1"), "-o ntg.f0:60", "ntg.f"), "ntg.f", "59.976");
}

/* A network card that hands over ten datagrams at a time, once a millisecond. The capture starts within such a bunch.
 */
static void
test_jitter_is_no_gap(void)
{
    const char *script = "";

    for (unsigned i = 0; i < 100; i++) {
        script = text_printf("%s +%s < %s", script, i % 10 == 4 ? "0.982" : "0.002", i % 2 ? ODD : EVEN);
    }
    const fields_t *fields =
        tshark_fields(script_capture("udp", text_printf("%s +10.1 < " EVEN, script)), "", "ntg.gap");
    assert_packets(fields, "ntg.gap", "101");
}

/* Two datagrams are lost in the first interval, where no cycle is known yet. */
static void
test_new_cycle_is_learned(void)
{
    const char *script = "";

    for (unsigned i = 0; i < 20; i++) {
        script = text_printf("%s +%s < %s", script, i == 1 ? "0.3" : i < 10 ? "0.1" : "1", i % 2 ? ODD : EVEN);
    }
    const fields_t *fields = tshark_fields(script_capture("udp", script), "", "ntg.gap");
    assert_packets(fields, "ntg.gap", "11|12");
    assert_expert_says(fields, "Gap of 1 ms in a cycle of 0.1 ms: about 9 lost");
}

int
main(int argc, char **argv)
{
    support_init(&argc, &argv);
    g_test_add_func("/ntg/other-address-needs-a-run", test_other_address_needs_a_run);
    g_test_add_func("/ntg/one-lookalike-claims-no-flow", test_one_lookalike_claims_no_flow);
    g_test_add_func("/ntg/second-datagram-is-faulty", test_second_datagram_is_faulty);
    g_test_add_func("/ntg/port-and-full-scale", test_port_and_full_scale);
    g_test_add_func("/ntg/rated-frequency", test_rated_frequency);
    g_test_add_func("/ntg/jitter-is-no-gap", test_jitter_is_no_gap);
    g_test_add_func("/ntg/new-cycle-is-learned", test_new_cycle_is_learned);
    return support_run();
}
