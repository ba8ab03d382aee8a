/* What is particular to each carrier. That all of them give the same fields is checked by test-scenarios.c.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "relay-frames.h"
#include "support.h"

/* A capture of one link type from text2pcap's hex dump. */
static const char *
dump_capture(const char *name, const char *options, const char *dump)
{
    const char *path = scratch_path(name);

    run_ok("text2pcap -q %s '%s' '%s'", options, scratch_file("dump", dump, -1), path);
    return path;
}

static void
test_choosing_a_protocol(void)
{
    static const struct {
        const char *carrier;
        const char *options;
    } ways[] = {
        { "tcp", "-d tcp.port==4001,iec103" },
        { "tcp", "-o iec103.tcp.port:4001" },
        { "udp", "-d udp.port==4001,iec103" },
        { "udp", "-o iec103.udp.port:4001" },
        { "rtac", "-d rtacser.data,iec103" },
        { "rtac", "-o gridwire.protocol:iec103" },
        { "usb", "-o gridwire.protocol:iec103" },
        { "pdu", "-o gridwire.protocol:iec103" },
        { "dlt", "-o 'uat:user_dlts:\"User 0 (DLT=147)\",\"iec103\",\"0\",\"\",\"0\",\"\"'" },
    };

    /* Fixed frames alone are no evidence: IEC 101 has the same. */
    assert_count(tshark_fields(script_capture("tcp", POLL_0 ";<" NO_DATA), "", "iec103.start"), "iec103.start", 0);
    for (size_t i = 0; i < G_N_ELEMENTS(ways); i++) {
        const fields_t *fields = tshark_fields(script_capture(ways[i].carrier, POLL_0 ";<" NO_DATA), ways[i].options,
                                               "iec103.link.prm iec103.response_time");

        assert_values(fields, "iec103.link.prm", "1|0");
        assert_values(fields, "iec103.response_time", "0.002");
    }
    assert_values(tshark_fields(script_capture("tcp", EXCHANGES), "-d tcp.port==4001,gridwire", "iec103.start"),
                  "iec103.start", STARTS);
}

static void
test_the_users_choice_wins(void)
{
    static const struct {
        const char *carrier;
        const char *options;
    } ways[] = {
        { "dlt", "-o 'uat:user_dlts:\"User 0 (DLT=147)\",\"data\",\"0\",\"\",\"0\",\"\"'" },
        { "dlt", "--disable-protocol gridwire" },
        { "dlt", "--disable-protocol iec103" },
        { "rtac", "-d rtacser.data,mbrtu" },
        { "tcp", "-d tcp.port==4001,mbrtu -o tcp.try_heuristic_first:true" },
        { "tcp", "--disable-heuristic gridwire_tcp" },
        { "ftdi", "--disable-protocol gridwire" },
    };

    for (size_t i = 0; i < G_N_ELEMENTS(ways); i++) {
        assert_count(tshark_fields(script_capture(ways[i].carrier, EXCHANGES), ways[i].options, "iec103.start"),
                     "iec103.start", 0);
    }
}

static void
test_last_user_link_type(void)
{
    const char *capture = edit_capture("user15.pcap", "-T user15", script_capture("dlt", EXCHANGES), "");

    assert_values(tshark_fields(capture, "", "iec103.start"), "iec103.start", STARTS);
}

/* Packets 1 to 3 are the handshake. */
static void
test_tcp_retransmission(void)
{
    const char *capture = script_capture("tcp", EXCHANGES);
    const char *again = edit_capture("again.pcapng", "-r -t 0.003", capture, "5");
    const char *merged = scratch_path("retransmitted.pcapng");

    run_ok("mergecap -w '%s' '%s' '%s'", merged, capture, again);
    assert_values(tshark_fields(merged, "", "iec103.start"), "iec103.start", STARTS);
    assert_values(tshark_fields(merged, "-2 -o tcp.analyze_sequence_numbers:false", "iec103.start"), "iec103.start",
                  STARTS);
}

static void
test_tcp_lost_segment(void)
{
    const char *script =
        EXCHANGES "> " POLL_0 "; < 680e0e68 0801; < 018101018044 02 f47e140a 00 e316; > " POLL_1 "; < e5";
    const char *capture = edit_capture("lost.pcapng", "", script_capture("tcp", script), "10");
    const fields_t *fields = tshark_fields(capture, "", "iec103.start iec103.no_response gridwire.bytes_missing");

    assert_values(fields, "iec103.start", STARTS "|0x10|0x10|0xe5");
    assert_packets(fields, "gridwire.bytes_missing", "11");
    /* The acknowledgement shows that the master had the reply which the capture lacks. */
    assert_count(fields, "iec103.no_response", 0);
}

#define RTAC(event) "0 00 00 00 00 00 00 00 00 " event " 00 00 00 "

static void
test_rtac_events(void)
{
    const char *capture = dump_capture("events.pcap", "-l 250",
                                       RTAC("01") "10 5a 01 5b 16\n" RTAC("02") "10 09\n" RTAC("08") "\n" RTAC(
                                           "05") "\n" RTAC("00") "\n" RTAC("02") "e5\n");
    const fields_t *fields =
        tshark_fields(capture, "-o gridwire.protocol:iec103",
                      "iec103.start gridwire.direction gridwire.line_error gridwire.bytes_missing");

    assert_packets(fields, "iec103.start", "1|6");
    assert_values(fields, "gridwire.direction", "0|1|1|1|1");
    assert_packets(fields, "gridwire.line_error", "3");
    assert_packets(fields, "gridwire.bytes_missing", "4");
    assert_expert_says(fields, "Parity error");
}

/* Both lines send half a frame before either sends the rest. */
static void
test_lines_stay_apart(void)
{
    const char *first = script_capture("dlt", EVENT "; 105a; 015b16");
    const char *second = edit_capture("later.pcapng", "-t 0.001", script_capture("dlt", EVENT "; 107a; 027c16"), "");
    const char *merged = scratch_path("two-lines.pcapng");

    run_ok("mergecap -I none -w '%s' '%s' '%s'", merged, first, second);
    const fields_t *fields = tshark_fields(merged, "", "iec103.link.address gridwire.line");
    assert_values(fields, "iec103.link.address", "1|1|1|2");
    assert_values(fields, "gridwire.line", "script|script (2)|script|script (2)|script|script (2)");
    assert_no_warnings(fields);
}

static void
test_unrelated_traffic(void)
{
    GRand *random = g_rand_new_with_seed(1);
    GString *script = g_string_new("");

    for (unsigned packet = 0; packet < 2000; packet++) {
        g_string_append(script, packet % 2 ? "\n<" : "\n>");
        for (int length = g_rand_int_range(random, 1, packet % 3 ? 12 : 300); length > 0; length--) {
            g_string_append_printf(script, "%02x", (unsigned)g_rand_int_range(random, 0, packet % 5 ? 256 : 17));
        }
    }
    for (const char *const *carrier = (const char *[]){ "tcp", "udp", "usb", NULL }; *carrier; carrier++) {
        assert_count(tshark_fields(script_capture(*carrier, script->str), "", "gridwire.line"), "gridwire.line", 0);
    }
    /* A stream that was given up is looked at again later. */
    for (unsigned round = 0; round < 1500; round++) {
        g_string_append(script, "\n" EXCHANGES);
    }
    g_assert_cmpuint(field_count(tshark_fields(script_capture("tcp", script->str), "", "iec103.dpi"), "iec103.dpi"), >,
                     500);
    g_string_free(script, true);
    g_rand_free(random);
}

int
main(int argc, char **argv)
{
    support_init(&argc, &argv);
    g_test_add_func("/carriers/choosing-a-protocol", test_choosing_a_protocol);
    g_test_add_func("/carriers/the-users-choice-wins", test_the_users_choice_wins);
    g_test_add_func("/carriers/last-user-link-type", test_last_user_link_type);
    g_test_add_func("/carriers/tcp-retransmission", test_tcp_retransmission);
    g_test_add_func("/carriers/tcp-lost-segment", test_tcp_lost_segment);
    g_test_add_func("/carriers/rtac-events", test_rtac_events);
    g_test_add_func("/carriers/lines-stay-apart", test_lines_stay_apart);
    g_test_add_func("/carriers/unrelated-traffic", test_unrelated_traffic);
    return support_run();
}
