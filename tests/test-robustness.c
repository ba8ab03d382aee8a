/* Captures that no healthy line produces, read under a cap on memory and time; and state across captures.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "batch.h"

#include <string.h>

#include "test-captures/emitter/encoders/modbus.h"

/* For each link protocol, its first scenario in the tour that needs no options. */
static GPtrArray *
healthy_scenarios(void)
{
    GPtrArray *found = g_ptr_array_new();
    GHashTable *protocols = g_hash_table_new(g_str_hash, g_str_equal);

    for (const listed_t *scenario = listed_scenarios(); scenario->name; scenario++) {
        if (has_flag(scenario, "tour") && !has_own_carrier(scenario) && !*scenario->options &&
            g_hash_table_add(protocols, (char *)scenario->protocol)) {
            g_ptr_array_add(found, (void *)scenario);
        }
    }
    g_hash_table_unref(protocols);
    return found;
}

static batch_t *
batch_of_one(const char *arguments)
{
    GPtrArray *cases = g_ptr_array_new();

    g_ptr_array_add(cases, (char *)arguments);
    batch_t *batch = batch_emit(cases);
    g_ptr_array_unref(cases);
    return batch;
}

static void
assert_all_decoded(const fields_t *fields, const batch_line_t *line)
{
    assert_as_sent(fields, line, line->arguments);
}

/* Each is an opening, and then 200,000 bytes that never finish it. */
static const char *
flood_script(unsigned *packets)
{
    static const struct {
        const char *opening;
        const char *filling;
    } floods[] = { { "68f0f068", "68f0f068" }, { "0210", "41424344" }, { "0210", "10101010" },
                   { "02", "30313233" },       { "3a", "30313033" },   { "0103", "fa0103fa" } };
    GString *script = g_string_new("");

    for (size_t i = 0; i < G_N_ELEMENTS(floods); i++) {
        g_string_append_printf(script, "+5000 %s", floods[i].opening);
        for (unsigned word = 0; word < 50000; word++) {
            g_string_append_printf(script, "%s%s", word % 250 ? "" : "\n", floods[i].filling);
        }
        g_string_append_c(script, '\n');
    }
    *packets = G_N_ELEMENTS(floods) * (1 + 50000 / 250);
    const char *path = scratch_file("floods", script->str, -1);
    g_string_free(script, true);
    return path;
}

/* The floods are reported, and healthy traffic after them on the same line loses nothing. */
static void
test_endless_frames(void)
{
    unsigned packets;
    const char *floods = emit_capture(text_printf("--script '%s' --carrier dlt --name line", flood_script(&packets)));
    GPtrArray *scenarios = healthy_scenarios();
    const char *joined = scratch_path("joined.pcapng");

    for (unsigned i = 0; i <= scenarios->len; i++) {
        const listed_t *scenario = scenarios->pdata[i % scenarios->len];
        bool is_chosen = i < scenarios->len;
        const batch_t *batch = batch_of_one(text_printf("%s --carrier dlt --name line", scenario->name));

        run_ok("mergecap -a -w '%s' '%s' '%s'", joined, floods,
               edit_capture("later.pcapng", "-t 100", batch->capture, ""));
        const fields_t *fields =
            tshark_fields(joined, text_printf("-o gridwire.protocol:%s", is_chosen ? scenario->protocol : "auto"),
                          batch->sent_fields);
        if (is_chosen) {
            g_assert_cmpuint(warning_count(fields_of_packets(fields, 1, 20)), >, 0);
        }
        assert_all_decoded(fields_of_packets(fields, packets + 1, G_MAXINT), batch_line(batch, 0));
    }
    g_ptr_array_unref(scenarios);
}

/* One round of scripts/fuzz, without the sanitizers: no dissector may give up, both passes must agree, most replies of
 * a damaged line are still paired, and the lines after them are untouched. */
static void
test_damage_behind_checksums(void)
{
    GPtrArray *scenarios = healthy_scenarios();
    GPtrArray *cases = g_ptr_array_new();
    const char *times = "";

    for (unsigned i = 0; i < scenarios->len; i++) {
        const listed_t *scenario = scenarios->pdata[i];

        g_ptr_array_add(cases, (char *)text_printf("%s --frames 400 --damage 10 --seed 9", scenario->name));
        g_ptr_array_add(cases, (char *)text_printf("%s --frames 400", scenario->name));
        times = text_printf("%s %s.response_time", times, scenario->protocol);
    }
    batch_t *batch = batch_emit(cases);
    const fields_t *fields = batch_read(batch, "", text_printf("%s%s", times, batch->sent_fields));
    for (unsigned i = 0; i < scenarios->len; i++) {
        const char *paired = text_printf("%s.response_time", ((const listed_t *)scenarios->pdata[i])->protocol);
        const batch_line_t *damaged = batch_line(batch, 2 * i);
        const batch_line_t *clean = batch_line(batch, 2 * i + 1);
        const fields_t *of_clean = fields_of_packets(fields, clean->first_packet, clean->last_packet);

        assert_all_decoded(of_clean, clean);
        g_assert_cmpuint(field_count(fields_of_packets(fields, damaged->first_packet, damaged->last_packet), paired), >,
                         field_count(of_clean, paired) * 2 / 3);
    }
    g_ptr_array_unref(cases);
    g_ptr_array_unref(scenarios);

    const char *capture = emit_capture("all --name-protocol --frames 150 --damage 30 --seed 9");
    /* Wireshark's own reassembly of Modbus/TCP says more on a second pass. */
    const char *one_pass = run_ok(CAPPED "tshark -r '%s' -Y '!tcp' 2>&1", capture);
    assert_contains(one_pass, "General trip");
    g_assert_null(strstr(one_pass, "Dissector bug"));
    g_assert_true(g_str_equal(one_pass, run_ok(CAPPED "tshark -2 -r '%s' -Y '!tcp' 2>&1", capture)));
}

/* Frames that fit are all decoded, and those that are cut give no values. The headers take 54 bytes. */
static void
test_snap_lengths(void)
{
    const char *capture = emit_capture("tour --carrier tcp");
    const char *names = "ntg.u_beta simeas.p _ws.malformed";

    for (unsigned room = 2; room < 46; room += 21) {
        const char *snapped = edit_capture("snapped.pcapng", text_printf("-s %u", 54 + room), capture, "");
        const fields_t *fields = tshark_fields(snapped, "", names);

        assert_count(fields, "ntg.u_beta", 0);
        assert_count(fields, "simeas.p", 0);
        assert_count(fields, "_ws.malformed", 0);
    }
    capture = emit_capture("iec103 --carrier tcp");
    for (unsigned room = 5; room < 46; room += 20) {
        const char *snapped = edit_capture("snapped.pcapng", text_printf("-s %u", 54 + room), capture, "");
        const fields_t *fields = tshark_fields(snapped, "-d tcp.port==4001,iec103", "tcp.len iec103.link.prm");
        size_t fitting = 0;

        for (size_t i = 0; i < field_count(fields, "tcp.len"); i++) {
            /* A lone E5 has no control field. */
            fitting += field_number(fields, "tcp.len", i) > 1 && field_number(fields, "tcp.len", i) <= room;
        }
        g_assert_cmpuint(fitting, >, 20);
        assert_count(fields, "iec103.link.prm", fitting);
    }
}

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

/* A frame of FT1.2 or FDL whose body is the head and then zeros. */
static const char *
long_frame(const char *head, unsigned length)
{
    GByteArray *body = g_byte_array_new();

    put_hex(body, head);
    const char *frame = text_printf("68 %02x %02x 68 %s %s %02x 16", length, length, head,
                                    repeated("00", length - body->len), sum_from(body, 0));
    g_byte_array_unref(body);
    return frame;
}

/* Function 23 with a byte count of 255. */
static const char *
long_modbus_request(void)
{
    GByteArray *frame = g_byte_array_new();

    put_modbus_rtu(frame, 1, modbus_pdu_hex(text_printf("17 0000 0001 0000 007f ff %s", repeated("00", 255))));
    g_assert_cmpuint(frame->len, ==, 268);
    const char *hex = text_printf("01 17 0000 0001 0000 007f ff %s %02x%02x", repeated("00", 255), frame->data[266],
                                  frame->data[267]);
    g_byte_array_unref(frame);
    return hex;
}

static const char *
long_telegram(unsigned length)
{
    char *text = g_strdup_printf("01z0%03u%s", length, repeated("0", length));
    GByteArray *body = g_byte_array_new_take((uint8_t *)text, strlen(text));
    unsigned sum = sum_from(body, 0);
    const char *hex = text_printf("02 30317a30 3%u3%u3%u %s 3%u3%u3%u 03", length / 100, length / 10 % 10, length % 10,
                                  repeated("30", length), sum / 100, sum / 10 % 10, sum % 10);

    g_byte_array_unref(body);
    return hex;
}

/* The longest frames of docs/limits.md are read, a byte at a time. */
static void
test_longest_frames(void)
{
    const struct {
        const char *protocol;
        const char *script;
    } cases[] = {
        { "iec103", text_printf("< %s", long_frame("08 01 cd 81 01 01 a0 00", 255)) },
        { "profibus", text_printf("> %s", long_frame("05 02 44", 249)) },
        { "modbus_rtu", text_printf("> %s", long_modbus_request()) },
        { "simeas", text_printf("< %s", long_telegram(999)) },
        /* 4,096 doubled DLEs leave the BCC at that of DLE ETX. */
        { "siemens_3964", text_printf("> 02; < 10; > %s 1003 13; < 10", repeated("1010", 4096)) },
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        const char *capture =
            emit_capture(text_printf("--script '%s' --cut bytewise", scratch_file("script", cases[i].script, -1)));
        const char *status = text_printf("%s.checksum.status", cases[i].protocol);
        const fields_t *fields = tshark_fields(capture, text_printf("-o gridwire.protocol:%s", cases[i].protocol),
                                               text_printf("%s gridwire.noise", status));

        assert_values(fields, status, "1");
        assert_count(fields, "gridwire.noise", 0);
    }
}

/* A SEND of 65,535 words, in telegrams of 128 bytes, on 3964 without a BCC. */
static void
test_longest_job(void)
{
    const char *block = "> 02; < 10; > ";
    const char *answer = " 1003; < 10; < 02; > 10; < ";
    const char *follow_up = text_printf("%s ff00 4144 %s %s ff000000 1003; > 10;", block, repeated("41", 128), answer);
    const char *script =
        text_printf("%s 0000 4144 0100 ffff ffff %s %s 00000000 1003; > 10; %s %s ff00 4144 %s %s ff000000 1003; > 10",
                    block, repeated("41", 128), answer, repeated(follow_up, 1022), block, repeated("41", 126), answer);
    const fields_t *fields = tshark_fields(script_capture("pdu", script), "-o gridwire.protocol:siemens_3964",
                                           "siemens_rk512.count siemens_rk512.data");

    g_assert_cmpstr(field_text(fields, "siemens_rk512.count", 0), ==, "65535");
    assert_count(fields, "siemens_rk512.data", 1);
    g_assert_cmpuint(strlen(field_text(fields, "siemens_rk512.data", 0)), ==, 2 * (size_t)131070);
}

/* More streams than are recognised at one time, and then one of ours. */
static void
test_many_strangers(void)
{
    GPtrArray *cases = g_ptr_array_new();

    g_ptr_array_add(cases, "foreign-random --carrier udp-flows --frames 20000");
    g_ptr_array_add(cases, "foreign-text --carrier tcp-flows --frames 10000");
    g_ptr_array_add(cases, "iec103 --carrier tcp --cut random");
    batch_t *batch = batch_emit(cases);
    const fields_t *fields = batch_read(batch, "", text_printf("gridwire.line%s", batch->sent_fields));
    const batch_line_t *ours = batch_line(batch, 2);

    assert_count(fields_of_packets(fields, 1, ours->first_packet - 1), "gridwire.line", 0);
    assert_all_decoded(fields, ours);
    g_ptr_array_unref(cases);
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
    g_test_add_func("/robustness/longest-frames", test_longest_frames);
    g_test_add_func("/robustness/longest-job", test_longest_job);
    g_test_add_func("/robustness/many-strangers", test_many_strangers);
    g_test_add_func("/robustness/reload-keeps-nothing", test_reload_keeps_nothing);
    return support_run();
}
