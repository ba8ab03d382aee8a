/* IEC 60870-5-103 traffic that this project did not make.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include <string.h>

#include "tests/iec103-script.h"

#define FORCED "-o gridwire.protocol:iec103"

static void
assert_every(const fields_t *fields, const char *name, size_t count, double value)
{
    assert_count(fields, name, count);
    for (size_t i = 0; i < count; i++) {
        g_assert_cmpfloat(field_number(fields, name, i), ==, value);
    }
}

static void
test_siprotec(void)
{
    const char *capture = corpus_path("iec103/siprotec-7sj63-usb.pcapng");

    if (!capture) {
        return;
    }
    assert_every(tshark_fields(capture, "", "iec103.asdu.type"), "iec103.asdu.type", 105, 160);

    const fields_t *fields = tshark_fields(capture, FORCED, "iec103.start iec103.checksum.status");

    assert_count(fields, "iec103.start", 1107);
    assert_every(fields, "iec103.checksum.status", 1107, 1);
    assert_no_warnings(fields);
}

static void
test_open103(void)
{
    const char *capture = corpus_path("iec103/disturbance-rtac.pcap");

    if (!capture) {
        return;
    }

    const fields_t *fields =
        tshark_fields(capture, "-2",
                      "iec103.start iec103.manufacturer iec103.gi.messages iec103.command.request_in "
                      "iec103.sdv iec103.sdv.secondary iec103.sdv.primary iec103.record.complete");

    assert_count(fields, "iec103.start", 84);
    assert_values(fields, "iec103.manufacturer", "SCRIPTED");
    assert_values(fields, "iec103.gi.messages", "3");
    assert_values(fields, "iec103.command.request_in", "17");
    assert_values(fields, "iec103.record.complete", "1");
    assert_count(fields, "iec103.sdv", 80);
    g_assert_cmpfloat(field_number(fields, "iec103.sdv", 5), ==, 16384);
    g_assert_cmpfloat(field_number(fields, "iec103.sdv.secondary", 5), ==, 16);
    g_assert_cmpfloat(field_number(fields, "iec103.sdv.primary", 5), ==, 6400);
    g_assert_cmpfloat(field_number(fields, "iec103.sdv.secondary", 45), ==, 128);
    g_assert_cmpfloat(field_number(fields, "iec103.sdv.primary", 45), ==, 14080);
    assert_no_warnings(fields);
}

static void
test_iec101(void)
{
    const char *capture = corpus_path("iec103/not-103-iec101-rtac.pcap");

    if (capture) {
        assert_count(tshark_fields(capture, "", "iec103.start"), "iec103.start", 0);
    }
}

/* The rows of frames.tsv whose origin matches, a packet each. A bare ASDU is given a frame. NULL without the corpus. */
static const char *
capture_of_rows(const char *origin_pattern)
{
    enum {
        DIRECTION = 1,
        HEX,
        CHECKSUM,
        ORIGIN,
        COLUMNS
    };
    const char *table = corpus_path("iec103/frames.tsv");

    if (!table) {
        return NULL;
    }

    char **rows = g_strsplit(file_contents(table), "\n", 0);
    const char *script = "";

    for (char **row = rows + 1; *row; row++) {
        char **cells = g_strsplit(*row, "\t", 0);

        if (g_strv_length(cells) >= COLUMNS && g_regex_match_simple(origin_pattern, cells[ORIGIN], 0, 0)) {
            const char *link = strcmp(cells[DIRECTION], "control") == 0 ? "44 01" : "08 01";
            bool bare = strstr(cells[CHECKSUM], "ASDU only");

            script =
                text_printf("%s%s\n", script, bare ? ft12_frame(text_printf("%s %s", link, cells[HEX])) : cells[HEX]);
        }
        g_strfreev(cells);
    }
    g_strfreev(rows);
    return script_capture("dlt", script);
}

static void
test_peer_vectors(void)
{
    const char *capture = capture_of_rows("peer vector");

    if (!capture) {
        return;
    }

    const fields_t *fields = tshark_fields(
        capture, "",
        "iec103.dpi iec103.dco iec103.ret iec103.fan iec103.scl iec103.scn iec103.time iec103.time.weekday "
        "iec103.mea.raw "
        "iec103.mea.ov iec103.mea.er iec103.manufacturer iec103.software iec103.sof.tp iec103.sof.test iec103.too "
        "iec103.noc "
        "iec103.noe iec103.int iec103.rpv iec103.rfa iec103.tap iec103.tag.inf iec103.nfe iec103.sdv iec103.gid.text "
        "iec103.gid.float iec103.gid.uint iec103.gid.text_number iec103.gid.index iec103.grc iec103.bad_length");

    assert_values(fields, "iec103.dpi", "2|2|2|1");
    assert_values(fields, "iec103.dco", "1");
    assert_values(fields, "iec103.ret", "258|7");
    assert_values(fields, "iec103.fan", "772|8|513|258|2|2|2|258|2|2|2");
    assert_values(fields, "iec103.scl", "1.5");
    assert_values(fields, "iec103.scn", "42|42");
    assert_values(
        fields, "iec103.time",
        "10:20:30.405|10:20:30.405|10:20:30.405|1995-01-01 12:05:01.999|1995-01-01 12:05:01.999|10:20:30.405");
    assert_values(fields, "iec103.time.weekday", "7|7");
    assert_values(fields, "iec103.mea.raw", "1|-1|4095|-4096|0");
    assert_values(fields, "iec103.mea.ov", "0|0|1|0|0");
    assert_values(fields, "iec103.mea.er", "0|1|0|0|0");
    assert_values(fields, "iec103.manufacturer", "ACME");
    assert_values(fields, "iec103.software", "01020304");
    assert_values(fields, "iec103.sof.tp", "1");
    assert_values(fields, "iec103.sof.test", "1");
    assert_values(fields, "iec103.too", "1|66|35");
    assert_values(fields, "iec103.noc", "4");
    assert_values(fields, "iec103.noe", "1280");
    assert_values(fields, "iec103.int", "1000");
    assert_values(fields, "iec103.rpv", "1000");
    assert_values(fields, "iec103.rfa", "2");
    assert_values(fields, "iec103.tap", "256");
    assert_values(fields, "iec103.tag.inf", "84|68");
    assert_values(fields, "iec103.nfe", "25");
    assert_values(fields, "iec103.sdv", "1|-1");
    assert_values(fields, "iec103.gid.text",
                  "System data|Measurands|Overcurrent Settings|Fault records|Measurands|Ia|%|OFF|Tap position");
    assert_values(fields, "iec103.gid.float", "63.5|5");
    assert_values(fields, "iec103.gid.uint", "3|3|0|0|9|3|0|4");
    assert_values(fields, "iec103.gid.text_number", "32768");
    assert_values(fields, "iec103.gid.index", "2|2");
    assert_values(fields, "iec103.grc", "2");
    assert_count(fields, "iec103.bad_length", 0);
}

static void
test_field_notes(void)
{
    const char *capture = capture_of_rows("real-device|log$|log-format|vendor-manual");

    if (!capture) {
        return;
    }

    const fields_t *fields = tshark_fields(
        capture, FORCED, "iec103.asdu.type iec103.gid.float iec103.gid.int iec103.time iec103.bad_length");

    assert_values(fields, "iec103.asdu.type",
                  "140|17|140|171|140|171|21|21|21|10|10|10|10|10|10|10|10|43|43|10|6|6|10|10|6");
    assert_values(fields, "iec103.gid.float", "3.14");
    assert_values(fields, "iec103.gid.int", "10922|10922");
    assert_values(fields, "iec103.time", "14:08:28.952|2014-06-07 09:50:49.781|2014-06-07 09:50:53.992");
    /* The type 10 under FUN 252. */
    assert_count(fields, "iec103.bad_length", 1);
}

static void
test_faulty_peers(void)
{
    const char *capture = capture_of_rows("NON-CONFORMING");

    if (!capture) {
        return;
    }

    const fields_t *fields =
        tshark_fields(capture, "", "iec103.bad_length iec103.dpi iec103.dco iec103.time iec103.manufacturer");

    assert_packets(fields, "iec103.bad_length", "1|2|3|4");
    assert_values(fields, "iec103.dpi", "2");
    assert_values(fields, "iec103.dco", "2");
    assert_count(fields, "iec103.time", 0);
    assert_count(fields, "iec103.manufacturer", 0);
    assert_count(tshark_fields(capture_of_rows("NEGATIVE"), "", "iec103.start"), "iec103.start", 0);
}

int
main(int argc, char **argv)
{
    support_init(&argc, &argv);
    g_test_add_func("/iec103/corpus/siprotec", test_siprotec);
    g_test_add_func("/iec103/corpus/open103", test_open103);
    g_test_add_func("/iec103/corpus/iec101", test_iec101);
    g_test_add_func("/iec103/corpus/peer-vectors", test_peer_vectors);
    g_test_add_func("/iec103/corpus/field-notes", test_field_notes);
    g_test_add_func("/iec103/corpus/faulty-peers", test_faulty_peers);
    return support_run();
}
