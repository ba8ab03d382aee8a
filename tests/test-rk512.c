/* 3964 and RK512: other implementations' traffic, and the cases that the scenarios do not reach.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "tests/support/support.h"

#include <string.h>

#define FORCED "-o gridwire.protocol:siemens_3964 "

/* Whole 3964 exchanges without a BCC, for scripts. */
#define FROM_MASTER(block) "> 02; < 10; > " block " 10 03; < 10;"
#define FROM_DEVICE(block) "< 02; > 10; < " block " 10 03; > 10;"

#define LINK_FIELDS                                                                                                    \
    "siemens_3964.data siemens_3964.role siemens_3964.variant siemens_3964.attempt siemens_3964.checksum "             \
    "siemens_3964.checksum.status siemens_3964.nak siemens_3964.gave_up siemens_3964.conflict "                        \
    "siemens_3964.ack_timeout siemens_3964.character_timeout siemens_3964.retransmission siemens_3964.no_response "    \
    "siemens_3964.broken_off siemens_3964.too_long siemens_3964.wrong_answer gridwire.cause.echo "                     \
    "gridwire.cause.one_direction gridwire.noise "                                                                     \
    "data.data "
#define JOB_FIELDS                                                                                                     \
    "siemens_rk512.data siemens_rk512.db siemens_rk512.count siemens_rk512.error siemens_rk512.job.db "                \
    "siemens_rk512.segment_in siemens_rk512.request_in siemens_rk512.response_in siemens_rk512.response_time "         \
    "siemens_rk512.not_captured siemens_rk512.late_response siemens_rk512.retransmission deif.unit_id "

static const fields_t *
read_script(const char *carrier, const char *options, const char *script)
{
    return tshark_fields(script_capture(carrier, script), options, LINK_FIELDS JOB_FIELDS);
}

/* NULL without the corpus. No option helps: the protocol has to be recognised. */
static const fields_t *
read_log(const char *name)
{
    const char *log = corpus_path(text_printf("rk512/%s.log", name));
    const char *capture = scratch_path(text_printf("%s.pcapng", name));

    if (!log) {
        return NULL;
    }
    run_ok("gridwire import '%s' -w '%s'", log, capture);
    return tshark_fields(capture, "", LINK_FIELDS JOB_FIELDS);
}

static void
test_corpus_refused_fetch(void)
{
    const fields_t *fields = read_log("send-and-refused-fetch");

    if (fields) {
        assert_values(fields, "siemens_3964.checksum.status", "1|1|1|1");
        assert_values(fields, "siemens_rk512.db", "10|10");
        assert_values(fields, "siemens_rk512.count", "2|6");
        assert_values(fields, "siemens_rk512.data", "012e0010");
        assert_values(fields, "siemens_rk512.error", "0x00|0x16");
        assert_values(fields, "deif.unit_id", "");
        assert_expert_says(fields, "Refused with error 0x16: Bad command letter");
        g_assert_cmpuint(warning_count(fields), ==, 1);
    }
}

static void
test_corpus_follow_ups(void)
{
    const fields_t *fields = read_log("follow-up-telegrams");

    if (fields) {
        g_autoptr(GString) expected = g_string_new("");

        for (unsigned i = 0; i < 300; i++) {
            g_string_append_printf(expected, "%02x", i % 256);
        }
        assert_count(fields, "siemens_rk512.data", 1);
        g_assert_cmpstr(field_text(fields, "siemens_rk512.data", 0), ==, expected->str);
        assert_values(fields, "siemens_rk512.segment_in", "3|10|17");
        assert_no_warnings(fields);
    }
}

static void
test_corpus_bcc(void)
{
    const fields_t *fields = read_log("bcc-edge-cases");

    if (fields) {
        assert_values(fields, "siemens_3964.data", "303132|03|10|100310|11|06");
        assert_values(fields, "data.data", "303132|03|10|100310|11|06");
        assert_values(fields, "siemens_3964.checksum", "0x20|0x10|0x13|0x10|0x02|0x15");
        assert_no_warnings(fields);
    }
}

static void
test_corpus_conflict(void)
{
    const fields_t *fields = read_log("init-conflict");

    if (fields) {
        assert_count(fields, "siemens_3964.conflict", 1);
        assert_values(fields, "siemens_3964.data", "48494748");
        assert_values(fields, "siemens_3964.role", "1|11|2|8|1|3|6");
    }
}

static void
test_corpus_no_partner(void)
{
    const fields_t *fields = read_log("no-partner");

    if (fields) {
        assert_values(fields, "siemens_3964.attempt", "2|3|4|5|6");
        assert_count(fields, "siemens_3964.no_response", 6);
        assert_count(fields, "siemens_3964.ack_timeout", 6);
        assert_packets(fields, "siemens_3964.gave_up", "13");
        assert_expert_says(fields, "gives up after 6 attempts");
    }
}

static void
test_variant(void)
{
    /* 10 after DLE ETX is this block's BCC, and plain 3964's acknowledgement. */
    const char *capture = script_capture("dlt", "02 10 03 10 03 10 10 02 10 03 10 03 10 10");

    assert_values(tshark_fields(capture, FORCED, LINK_FIELDS), "siemens_3964.variant", "2|2");
    assert_values(tshark_fields(capture, FORCED "-o siemens_3964.variant:3964", LINK_FIELDS), "siemens_3964.variant",
                  "1|1");

    const fields_t *fields = read_script("dlt", FORCED "-o siemens_3964.variant:3964r", "02 10 41 10 03 10 15");
    assert_values(fields, "siemens_3964.checksum.status", "0");
    assert_values(fields, "siemens_3964.data", "");

    /* A line first taken for plain 3964 shows its BCCs. */
    fields = read_script("dlt", FORCED, "02 10 41 10 03 10  02 10 41 10 03 52 10  02 10 42 10 03 51 10");
    assert_values(fields, "siemens_3964.variant", "1|1|2");
    assert_no_warnings(fields);
}

static void
test_timeouts(void)
{
    const char *script = FROM_MASTER("41") "> 02; +700 < 10; > 42; +300 > 43 10 03; +400 < 10";
    const fields_t *fields = read_script("pdu", FORCED, script);

    assert_packets(fields, "siemens_3964.ack_timeout", "6");
    assert_packets(fields, "siemens_3964.character_timeout", "8");
    assert_values(fields, "siemens_3964.data", "41|4243");
    assert_no_warnings(
        read_script("pdu", FORCED "-o siemens_3964.ack_timeout:800 -o siemens_3964.character_timeout:0", script));

    /* 3964R allows 2 s. And 400 bytes in one packet explain the time before it. */
    g_autoptr(GString) slow = g_string_new("> 02; < 10; > 41 10 03 52; +700 < 10; > 02; < 10; > 41; +420 > ");
    for (unsigned i = 0; i < 400; i++) {
        g_string_append(slow, "00 ");
    }
    assert_no_warnings(read_script("pdu", FORCED, g_string_append(slow, "10 03 52; < 10")->str));
}

static void
test_refused_requests(void)
{
    const char *script = "> 02; < 15; > 02; < 41; > 02; < 15; > 15;" FROM_MASTER("41");
    const fields_t *fields = read_script("pdu", FORCED, script);

    assert_values(fields, "siemens_3964.role", "1|5|1|13|1|5|9|1|2|3|4");
    assert_values(fields, "siemens_3964.attempt", "2|3");
    assert_expert_says(fields, "gives up after 3 attempts");
    assert_expert_says(fields, "0x41 where DLE or NAK was due");

    /* At the end a sender tries so fast that its second STX looks like a conflict. */
    fields = read_script("dlt", FORCED "-o siemens_3964.attempts:2",
                         "02; 15; 02; 15; 15; 02; 10; 41 10 03; 10; 02; 02; 02; 15");
    assert_values(fields, "siemens_3964.role", "1|5|1|5|9|1|2|3|4|1|11|1|9");
    assert_values(fields, "siemens_3964.attempt", "2|3");
}

static void
test_interrupted_blocks(void)
{
    const fields_t *fields = read_script("pdu", FORCED,
                                         /* an acknowledgement overtakes the block's end, and then its BCC */
                                         "> 02; < 10; > 41 10; < 10; > 10 42 10 03 10;"
                                         "> 02; < 10; > 43 10 03; < 10; > 50");

    assert_values(fields, "siemens_3964.data", "411042|43");
    assert_values(fields, "siemens_3964.checksum.status", "1|1");
    assert_no_warnings(fields);

    for (int i = 0; i < 2; i++) {
        fields = read_script(i ? "pdu" : "dlt", FORCED, "> 02; < 10; > 41 42;" FROM_MASTER("41 42 43"));
        assert_values(fields, "siemens_3964.data", "414243");
        assert_count(fields, "siemens_3964.broken_off", 1);
    }
}

static void
test_partial_captures(void)
{
    /* It starts inside a block that holds 02, 15 and a doubled 10, and ends inside another. */
    const char *script = "> 41 02 00 15 10 10 02 07 10 03; < 10;" FROM_DEVICE("00 00 00 00")
        FROM_MASTER("00 00 41 44 01 00 00 01 ff ff aa bb") "< 02; > 10; < 00 00";

    for (int i = 0; i < 2; i++) {
        const fields_t *fields = read_script(i ? "pdu" : "dlt", FORCED, script);

        assert_values(fields, "siemens_3964.data", "00000000|0000414401000001ffffaabb");
        assert_count(fields, "siemens_rk512.not_captured", 1);
        assert_values(fields, "gridwire.noise", "41020015101002071003");
        g_assert_cmpuint(warning_count(fields), <=, 1);

        /* A tap on one wire only. */
        fields = read_script(i ? "tcp" : "dlt", "",
                             "02; 00 00 41 44 01 00 00 01 ff ff aa bb 10 03; 10; 10;"
                             "02; 00 00 41 44 01 00 00 01 ff ff aa bb 10 03; 10; 10");
        assert_values(fields, "siemens_rk512.data", "aabb|aabb");
        g_assert_cmpuint(warning_count(fields), ==, field_count(fields, "gridwire.cause.one_direction"));
        g_assert_true(i == 1 || field_count(fields, "gridwire.cause.one_direction") == 1);
    }
}

static void
test_one_wire(void)
{
    const fields_t *fields = read_script(
        "dlt", FORCED, "02; 41 10 03; 02; 10 10 10 03; 10; 10; 02; 02 10 10 15 10 03; 02; 15 02 41 10 03; 10");

    assert_values(fields, "siemens_3964.data", "41|10|021015|150241");
    assert_count(fields, "gridwire.cause.one_direction", 1);
    g_assert_cmpuint(warning_count(fields), ==, 1);
}

/* The capture lacks a FETCH with its acknowledgement, and the STX of the reply. */
static void
test_gap(void)
{
    const char *job = FROM_MASTER("00 00 45 44 01 00 00 01 ff ff") FROM_DEVICE("00 00 00 00 11 22");
    const char *whole = script_capture("tcp", text_printf("%s%s%s", job, job, job));
    const fields_t *fields = tshark_fields(whole, "", "siemens_rk512.db");
    unsigned second = field_packet(fields, "siemens_rk512.db", 1);

    fields = tshark_fields(edit_capture("gap.pcapng", "", whole, text_printf("%u-%u", second, second + 2)),
                           "-o tcp.analyze_sequence_numbers:FALSE", LINK_FIELDS JOB_FIELDS "gridwire.bytes_missing");
    assert_values(fields, "siemens_rk512.data", "1122|1122");
    g_assert_cmpuint(warning_count(fields), ==, field_count(fields, "gridwire.bytes_missing"));
}

static void
test_foreign_streams(void)
{
    static const char *const scripts[] = {
        /* Allen-Bradley DF1 frames with DLE STX and DLE ETX, and acknowledges with DLE ACK. */
        "> 10 02 01 00 0f 00 00 00 a2 0a 10 03 44; < 10 06; < 10 02 00 01 4f 00 00 00 ca 28 10 03 be; > 10 06;"
        "> 10 02 01 00 0f 00 01 00 a2 0a 10 03 43; < 10 06; < 10 02 00 01 4f 00 01 00 b4 5f 10 03 9c; > 10 06;"
        "> 10 02 01 00 0f 00 02 00 a2 0a 10 03 42; < 10 06; < 10 02 00 01 4f 00 02 00 d4 f7 10 03 e3; > 10 06",
        /* Runs of 02 and 15 among other data. */
        "01 41 02 02 02 02 41 48 00 00 15 02 15 02 02 15 33; 02 02 41 48 02 02 02 00 21",
        /* Modbus: slave 2 is written to, and slave 16 is read, all with a wrong CRC. */
        "07 03 00 01 00 01 55 55; 02 10 00 01 00 01 02 00 07 55 55; 10 03 00 01 00 01 55 55; 10 03 02 00 07 55 55",
    };

    for (size_t i = 0; i < G_N_ELEMENTS(scripts); i++) {
        assert_count(read_script("pdu", "", scripts[i]), "siemens_3964.role", 0);
        assert_count(read_script("dlt", "", scripts[i]), "siemens_3964.role", 0);
    }
}

/* A FETCH and its reply, through an adapter on the master's side that hears itself. */
#define ECHOED(bytes)           "> " bytes "; < " bytes ";"
#define ECHOED_COMMAND(bcc)     ECHOED("02") "< 10;" ECHOED("00 00 45 44 01 00 00 01 ff ff 10 03" bcc) "< 10;"
#define ECHOED_REPLY(bcc, last) "< 02;" ECHOED("10") "< 00 00 00 00 10 10 22 10 03" bcc ";" ECHOED(last)

static void
test_echo(void)
{
    static const struct {
        const char *script;
        const char *data;
    } cases[] = {
        { ECHOED_COMMAND("") ECHOED_REPLY("", "10") ECHOED_COMMAND("") ECHOED_REPLY("", "10"), "1022|1022" },
        { ECHOED_COMMAND(" 12") ECHOED_REPLY(" 31", "10") ECHOED_COMMAND(" 12") ECHOED_REPLY(" 31", "10"),
          "1022|1022" },
        /* The capture starts with the other partner's block. */
        { ECHOED_REPLY("", "10") ECHOED_COMMAND("") ECHOED_REPLY("", "10"), "1022" },
        /* The acknowledgement and the next STX are sent in one go. */
        { ECHOED_COMMAND("") ECHOED_REPLY("", "10 02") "< 10;" ECHOED(
              "00 00 45 44 01 00 00 01 ff ff 10 03") "< 10;" ECHOED_REPLY("", "10"),
          "1022|1022" },
    };

    for (size_t i = 0; i < 2 * G_N_ELEMENTS(cases); i++) {
        const fields_t *fields = read_script(i % 2 ? "pdu" : "dlt", "", cases[i / 2].script);

        assert_values(fields, "siemens_rk512.data", cases[i / 2].data);
        assert_count(fields, "gridwire.cause.echo", 1);
        assert_no_warnings(fields);
    }

    /* What looks like an echo in the first exchange is a conflict if the block does not come back. */
    const fields_t *fields = read_script("pdu", FORCED, "> 02; < 02; < 10; > 41 10 03; < 10; > 02; < 02");
    assert_packets(fields, "siemens_3964.conflict", "5|7");
}

static void
test_endless_block(void)
{
    g_autoptr(GString) script = g_string_new("> 02; < 10;");

    for (unsigned i = 1; i <= 9000; i++) {
        g_string_append(script, i % 1000 == 0 ? "41;" : "41 ");
    }
    const fields_t *fields = read_script("dlt", FORCED, g_string_append(script, FROM_MASTER("42"))->str);
    assert_count(fields, "siemens_3964.too_long", 1);
    assert_values(fields, "siemens_3964.data", "42");
}

static void
test_pairing(void)
{
    /* Both partners have a FETCH open at once. Then one is asked twice, and answered late. */
    const char *script = FROM_MASTER("00 00 45 44 01 00 00 01 ff ff") FROM_DEVICE("00 00 45 44 02 00 00 02 ff ff")
        FROM_DEVICE("00 00 00 00 11 11") FROM_MASTER("00 00 00 00 22 22 22 22")
            FROM_MASTER("00 00 45 44 03 00 00 01 ff ff")
                FROM_MASTER("00 00 45 44 03 00 00 01 ff ff") "+6000 " FROM_DEVICE("00 00 00 00 33 33");
    const fields_t *fields = read_script("pdu", "-2", script);

    assert_values(fields, "siemens_rk512.data", "1111|22222222|3333");
    assert_values(fields, "siemens_rk512.job.db", "1|2|1|2|3|3|3");
    assert_count(fields, "siemens_rk512.request_in", 3);
    assert_packets(fields, "siemens_rk512.response_in", "4|7|23");
    assert_values(fields, "siemens_rk512.response_in", "11|15|27");
    assert_packets(fields, "siemens_rk512.retransmission", "23");
    assert_packets(fields, "siemens_rk512.late_response", "27");
    g_assert_cmpfloat_with_epsilon(field_number(fields, "siemens_rk512.response_time", 2), 6.006, 1e-6);
}

static void
test_lost_and_replaced_blocks(void)
{
    /* The tap garbles a reply and the next command, which the partners accept: the next reply is not DB 1's. */
    const fields_t *fields = read_script("pdu", "",
                                         "> 02; < 10; > 00 00 45 44 01 00 00 01 ff ff 10 03 12; < 10;"
                                         "< 02; > 10; < 00 00 00 00 11 11 10 03 77; > 10;"
                                         "> 02; < 10; > 00 00 45 44 02 00 00 01 ff ff 10 03 77; < 10;"
                                         "< 02; > 10; < 00 00 00 00 22 22 10 03 13; > 10");

    assert_values(fields, "siemens_3964.checksum.status", "1|0|0|1");
    assert_values(fields, "siemens_rk512.data", "");
    assert_count(fields, "siemens_rk512.not_captured", 1);

    /* Plain 3964 cannot show the parity error for which a reply is refused. Its repeat belongs to the same job. */
    fields = read_script(
        "pdu", "",
        FROM_MASTER("00 00 45 44 01 00 00 01 ff ff") "< 02; > 10; < 00 00 00 00 11 10 03; > 15;" FROM_DEVICE(
            "00 00 00 00 11 22"));
    assert_values(fields, "siemens_rk512.data", "1122");
    assert_values(fields, "siemens_3964.attempt", "2");
}

static void
test_repeated_command(void)
{
    /* It takes three attempts and 6 s to get through, and is then answered at once. */
    const char *capture = script_capture("pdu", "> 02; < 10; > 00 00 45 44 01 00 00 01 ff ff 10 03 12;"
                                                "+3000 > 02; < 10; > 00 00 45 44 01 00 00 01 ff ff 10 03 12;"
                                                "+3000 > 02; < 10; > 00 00 45 44 01 00 00 01 ff ff 10 03 12; < 10;"
                                                "< 02; > 10; < 00 00 00 00 22 22 10 03 13; > 10");
    const fields_t *fields = tshark_fields(capture, "", JOB_FIELDS "siemens_rk512.no_response");

    assert_values(fields, "siemens_rk512.data", "2222");
    assert_values(fields, "siemens_rk512.request_in", "9");
    assert_count(fields, "siemens_rk512.late_response", 0);
    assert_count(fields, "siemens_rk512.no_response", 0);
    assert_count(fields, "siemens_rk512.retransmission", 0);
    assert_packets(tshark_fields(capture, "-Y '!gridwire.idle'", LINK_FIELDS), "siemens_3964.ack_timeout", "4|7");
}

static void
test_odd_jobs(void)
{
    /* Three bytes padded to four, an unknown type, and other data between the telegrams. */
    const fields_t *fields = read_script(
        "pdu", "",
        FROM_MASTER("00 00 45 4d 00 01 00 03 ff ff") FROM_MASTER("48 69 21 0a") FROM_DEVICE("00 00 00 00 01 02 03 00")
            FROM_MASTER("00 00 45 51 00 01 00 09 ff ff") FROM_DEVICE("00 00 00 00 0a 0b"));

    assert_values(fields, "siemens_rk512.data", "010203|0a0b");
    assert_values(fields, "data.data", "4869210a");
    assert_expert_says(fields, "Unknown data type 0x51 ('Q')");
    g_assert_cmpuint(warning_count(fields), ==, 1);
}

static void
test_point_list(void)
{
    const char *list = scratch_file("db7.csv", "block,address,name,type,scale\n7,3,Level,u16,0.1\n", -1);
    const char *capture =
        script_capture("pdu", FROM_MASTER("00 00 45 44 07 02 00 02 ff ff") FROM_DEVICE("00 00 00 00 00 01 04 d2")
                                  FROM_MASTER("00 00 4f 44 07 03 00 01 ff ff 00 05"));
    const char *options = text_printf("-o 'uat:gridwire_devices:\"rk512\",\"7\",\"%s\",\"\"'", list);

    assert_values(tshark_fields(capture, options, "gridwire.point.level"), "gridwire.point.level", "123.4");
}

static void
test_extension_points(void)
{
    static const char lua[] = "local p = Proto('site', 'Site')\n"
                              "local job = ProtoField.bytes('site.job')\n"
                              "local block = ProtoField.bytes('site.block')\n"
                              "p.fields = { job, block }\n"
                              "function p.dissector(tvb, pinfo, tree) tree:add(job, tvb()) end\n"
                              "DissectorTable.get('siemens_rk512.db'):add(7, p)\n"
                              "p:register_heuristic('siemens_3964', function(tvb, pinfo, tree)\n"
                              "    if tvb(0, 1):uint() ~= 0x48 then return false end\n"
                              "    tree:add(block, tvb())\n"
                              "    return true\n"
                              "end)\n";

    if (!strstr(run_ok("tshark --version | tr '\\n' ' '"), "with Lua")) {
        g_test_skip("This tshark has no Lua");
        return;
    }
    const char *capture = script_capture("pdu", FROM_MASTER("00 00 41 44 07 00 00 01 ff ff aa bb") FROM_MASTER("48 69")
                                                    FROM_MASTER("49 69"));
    const fields_t *fields = tshark_fields(
        capture, text_printf("-X 'lua_script:%s'", scratch_file("site.lua", lua, -1)), "site.job site.block data.data");
    assert_values(fields, "site.job", "aabb");
    assert_values(fields, "site.block", "4869");
    assert_values(fields, "data.data", "4969");
}

int
main(int argc, char **argv)
{
    support_init(&argc, &argv);
    g_test_add_func("/rk512/corpus/refused-fetch", test_corpus_refused_fetch);
    g_test_add_func("/rk512/corpus/follow-ups", test_corpus_follow_ups);
    g_test_add_func("/rk512/corpus/bcc", test_corpus_bcc);
    g_test_add_func("/rk512/corpus/conflict", test_corpus_conflict);
    g_test_add_func("/rk512/corpus/no-partner", test_corpus_no_partner);
    g_test_add_func("/rk512/variant", test_variant);
    g_test_add_func("/rk512/timeouts", test_timeouts);
    g_test_add_func("/rk512/refused-requests", test_refused_requests);
    g_test_add_func("/rk512/interrupted-blocks", test_interrupted_blocks);
    g_test_add_func("/rk512/partial-captures", test_partial_captures);
    g_test_add_func("/rk512/one-wire", test_one_wire);
    g_test_add_func("/rk512/gap", test_gap);
    g_test_add_func("/rk512/foreign-streams", test_foreign_streams);
    g_test_add_func("/rk512/echo", test_echo);
    g_test_add_func("/rk512/endless-block", test_endless_block);
    g_test_add_func("/rk512/pairing", test_pairing);
    g_test_add_func("/rk512/lost-and-replaced-blocks", test_lost_and_replaced_blocks);
    g_test_add_func("/rk512/repeated-command", test_repeated_command);
    g_test_add_func("/rk512/odd-jobs", test_odd_jobs);
    g_test_add_func("/rk512/point-list", test_point_list);
    g_test_add_func("/rk512/extension-points", test_extension_points);
    return support_run();
}
