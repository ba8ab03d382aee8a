/* The serial line in real tshark: pieces, columns, pairing, damaged captures and limits.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "relay-frames.h"
#include "support.h"

#include <string.h>

#define AS_103 "-o gridwire.protocol:iec103"

static const char *
repeated(const char *text, unsigned count)
{
    GString *all = g_string_new("");

    while (count-- > 0) {
        g_string_append(all, text);
    }
    const char *result = text_printf("%s", all->str);
    g_string_free(all, true);
    return result;
}

static void
test_pieces_are_linked(void)
{
    const char *capture = script_capture("pdu", "> 105a; < e5; > 01; > 5b16 107a; > 017b16");
    const fields_t *fields = tshark_fields(capture, AS_103 " -2", "gridwire.piece gridwire.reassembled_in");

    assert_values(fields, "gridwire.piece", "1|3|4|4|5");
    assert_packets(fields, "gridwire.piece", "4|4|4|5|5");
    assert_values(fields, "gridwire.reassembled_in", "4|4|5");
    assert_packets(fields, "gridwire.reassembled_in", "1|3|4");
}

static void
test_stations_are_named(void)
{
    const char *capture = script_capture("dlt", "<" EVENT ";" EXCHANGES);

    g_assert_cmpstr(run_ok("tshark -r '%s' -Y 'frame.number > 3' -o 'gui.column.format:s,%%s,d,%%d'", capture), ==,
                    "      Master → Relay 1     \n     Relay 1 → Master      \n");
    assert_contains(run_ok("tshark -r '%s' -q -z conv,gridwire | tr -s ' '", capture),
                    "Relay 1 <-> Master 2 10 bytes 3 ");
    assert_packets(tshark_fields(capture, "-Y 'gridwire.src == \"Master\"'", ""), "frame.number", "2|4");
}

static void
test_station_filter_keeps_its_faults(void)
{
    const char *capture = script_capture("pdu", EXCHANGES "> 105a025c16; > " POLL_0 "; < " NO_DATA);

    assert_packets(tshark_fields(capture, "-Y 'gridwire.station == \"Relay 2\"'", "iec103.no_response"),
                   "iec103.no_response", "6");
}

static void
test_frames_before_recognition(void)
{
    const char *idle = "> " POLL_0 "; < " NO_DATA "; > " POLL_1 "; < " NO_DATA ";";
    const char *capture = script_capture("tcp", text_printf("%s" EXCHANGES, repeated(idle, 5)));
    const fields_t *fields = tshark_fields(capture, "", "iec103.start");

    assert_count(fields, "iec103.start", 24);
    assert_no_warnings(fields);
    assert_contains(run_ok("tshark -r '%s' -Y iec103.dpi", capture), "[21 earlier frames] | Relay 1  General trip");
    /* A later pass shows each in its own packet; the first three are TCP's handshake. */
    assert_packets(tshark_fields(capture, "-2", "iec103.start"), "iec103.start",
                   "4|5|6|7|8|9|10|11|12|13|14|15|16|17|18|19|20|21|22|23|24|25|26|27");

    /* Past the limit the oldest go, and the frame that this cuts in two is no noise. */
    const char *script = scratch_file("long", text_printf("%s" EXCHANGES, repeated(idle, 200)), -1);
    fields = tshark_fields(emit_capture(text_printf("--script '%s' --carrier tcp --cut bytewise", script)), "",
                           "iec103.start");
    g_assert_cmpuint(field_count(fields, "iec103.start"), >, 200);
    g_assert_cmpuint(field_count(fields, "iec103.start"), <, 2048 / 5 + 4);
    assert_no_warnings(fields);
}

/* As when two captures of one link type are joined. */
static void
test_line_changes_its_protocol(void)
{
    const char *modbus = "> 010300000001840a; < 0103020001 7984;";
    const fields_t *fields = tshark_fields(script_capture("dlt", text_printf(EXCHANGES "%s", repeated(modbus, 4))), "",
                                           "iec103.start modbus_rtu.address");

    assert_values(fields, "iec103.start", STARTS);
    g_assert_cmpuint(field_count(fields, "modbus_rtu.address"), >=, 7);
}

static void
test_idle_hides_no_event(void)
{
    const char *capture = script_capture("dlt", POLL_0 EVENT ";" POLL_1 NO_DATA ";" POLL_0 "; " POLL_0 "; e5 00");

    assert_packets(tshark_fields(capture, "", "gridwire.idle"), "gridwire.idle", "2|3");
}

static void
test_thousands_of_frames_in_a_packet(void)
{
    const char *capture = script_capture("dlt", repeated("010300000001840a 0103020001 7984", 1000));
    const fields_t *fields = tshark_fields(capture, "", "modbus.regval_uint16");

    assert_count(fields, "modbus.regval_uint16", 1000);
    assert_no_warnings(fields);
}

/* A read filter gives the numbers of the packets that it removes to later ones. */
static void
test_read_filter(void)
{
    const char *capture = script_capture("pdu", "<" EVENT ";" EXCHANGES EXCHANGES);

    assert_packets(tshark_fields(capture, "-2 -R iec103.dpi", "iec103.start"), "iec103.start", "1|2|3");
}

static void
test_snap_length(void)
{
    const char *capture = edit_capture("snapped.pcapng", "-s 8", script_capture("dlt", EXCHANGES), "");
    const fields_t *fields = tshark_fields(capture, AS_103, "iec103.start gridwire.bytes_missing iec103.no_response");

    assert_packets(fields, "iec103.start", "1|3|4");
    assert_packets(fields, "gridwire.bytes_missing", "2");
    assert_count(fields, "iec103.no_response", 0);
}

static void
test_time_runs_backwards(void)
{
    const char *capture = script_capture("pdu", EXCHANGES);
    const char *joined = scratch_path("backwards.pcapng");

    run_ok("mergecap -a -w '%s' '%s' '%s'", joined, edit_capture("first.pcapng", "-r -t 3600", capture, "1"),
           edit_capture("rest.pcapng", "", capture, "1"));
    const fields_t *fields = tshark_fields(joined, AS_103, "iec103.request_in iec103.response_time");
    assert_values(fields, "iec103.request_in", "1|3");
    assert_packets(fields, "iec103.response_time", "4");
    assert_no_warnings(fields);
}

static void
test_damage_ends_a_pairing(void)
{
    const char *capture = script_capture("dlt", POLL_0 "; 1009010b16; 107a017c16;" NO_DATA ";" POLL_0);
    const fields_t *fields =
        tshark_fields(capture, AS_103, "iec103.checksum.status iec103.request_in iec103.no_response");

    assert_values(fields, "iec103.checksum.status", "1|0|0|1|1");
    assert_count(fields, "iec103.request_in", 0);
    assert_count(fields, "iec103.no_response", 0);
}

/* With the protocol named, links to later packets are all that a second pass may add. */
static void
test_passes_give_one_tree(void)
{
    static const char *const protocols[] = { "iec103", "simeas", "siemens_3964", "profibus", "modbus_rtu" };
    const char *filter = "grep -vE '^ *\\[[^]]* in( frame)?: [0-9]+\\]$'";

    for (size_t i = 0; i < G_N_ELEMENTS(protocols); i++) {
        const char *tshark =
            text_printf("tshark -r '%s' -o gridwire.protocol:%s",
                        emit_capture(text_printf("%s --carrier pdu --cut random", protocols[i])), protocols[i]);

        run_ok("%s -V | %s >'%s'", tshark, filter, scratch_path("one"));
        run_ok("%s -V -2 | %s >'%s'", tshark, filter, scratch_path("two"));
        assert_contains(file_contents(scratch_path("one")), "[Response time: ");
        g_assert_cmpstr(run("diff '%s' '%s' | head -n 20", scratch_path("one"), scratch_path("two")).out, ==, "");
        /* And the Info column is the same whether or not a tree is built. */
        g_assert_cmpstr(run_ok("%s", tshark), ==, run_ok("%s -2 -Y frame", tshark));
    }
}

static void
test_station_limit(void)
{
    GString *script = g_string_new("");

    for (unsigned address = 0; address < 0xFFFF; address++) {
        g_string_append_printf(script, "1049%02x%02x%02x16%s", address & 0xFF, address >> 8,
                               (0x49 + address + (address >> 8)) & 0xFF, address % 200 == 199 ? ";" : "");
    }
    const char *capture = script_capture("dlt", script->str);
    const char *twice = scratch_path("twice.pcapng");
    run_ok("mergecap -a -I none -w '%s' '%s' '%s'", twice, capture, edit_capture("some.pcapng", "-r", capture, "1"));
    const fields_t *fields = tshark_fields(twice, AS_103 " -o iec103.link_address_size:2 -Y gridwire.station_limit",
                                           "gridwire.station_limit");
    assert_count(fields, "gridwire.station_limit", 0xFFFF + 200 - 65536);
    g_string_free(script, true);
}

int
main(int argc, char **argv)
{
    support_init(&argc, &argv);
    g_test_add_func("/line/pieces-are-linked", test_pieces_are_linked);
    g_test_add_func("/line/stations-are-named", test_stations_are_named);
    g_test_add_func("/line/station-filter-keeps-its-faults", test_station_filter_keeps_its_faults);
    g_test_add_func("/line/frames-before-recognition", test_frames_before_recognition);
    g_test_add_func("/line/changes-its-protocol", test_line_changes_its_protocol);
    g_test_add_func("/line/idle-hides-no-event", test_idle_hides_no_event);
    g_test_add_func("/line/thousands-of-frames-in-a-packet", test_thousands_of_frames_in_a_packet);
    g_test_add_func("/line/read-filter", test_read_filter);
    g_test_add_func("/line/snap-length", test_snap_length);
    g_test_add_func("/line/time-runs-backwards", test_time_runs_backwards);
    g_test_add_func("/line/damage-ends-a-pairing", test_damage_ends_a_pairing);
    g_test_add_func("/line/passes-give-one-tree", test_passes_give_one_tree);
    g_test_add_func("/line/station-limit", test_station_limit);
    return support_run();
}
