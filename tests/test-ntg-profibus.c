/* The NTG-3000 as a DP slave, in captures that begin after the start-up: when it is recognised, and when it is not.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "tests/support/support.h"

#include <string.h>

/* Factors I and U of 1, the given sampling time factor, H, XQ, options and reserved bytes of 0, and f0 of 60 Hz. */
#define SETTINGS(command, sampling) command "0000803f 0000803f" sampling "00000000 00000000 00 000000 00007042"
/* Zeros up to the configuration byte. */
#define INPUTS(cb) "00000000 00000000 00000000 000000000000" cb
/* Mode 2 with a frequency of 1 per unit. */
#define RATED_INPUTS INPUTS("30") "00 0000 00000000 00000000 00000000 0000803f"

/* An SD2 frame whose data starts with `hex` and is filled up with zeros. */
static const char *
frame(const char *head, const char *hex, unsigned length)
{
    GString *body = g_string_new(head);
    unsigned sum = 0;

    for (const char *digit = hex; *digit; digit++) {
        if (*digit != ' ') {
            g_string_append_c(body, *digit);
        }
    }
    while (body->len < 2 * (3 + length)) {
        g_string_append_c(body, '0');
    }
    for (size_t i = 0; i < body->len; i++) {
        sum += (unsigned)g_ascii_xdigit_value(body->str[i]) << (i % 2 ? 0 : 4);
    }
    const char *text = text_printf("68%02x%02x68%s%02x16", 3 + length, 3 + length, body->str, sum & 0xFF);
    g_string_free(body, TRUE);
    return text;
}

/* Two packets. */
static const char *
cycle(unsigned slave, const char *outputs, const char *inputs, unsigned input_length)
{
    return text_printf("> %s; < %s;", frame(text_printf("%02x026d", slave), outputs, 70),
                       frame(text_printf("02%02x08", slave), inputs, input_length));
}

static void
test_recognition(void)
{
    const char *script =
        text_printf("%s%s%s%s%s%s%s%s",
                    /* Its sizes with nothing but zeros, with other outputs, and with a reserved bit in the inputs. */
                    cycle(3, "", "", 22), cycle(3, "", "", 22), cycle(4, "00 01 02 03 04 05 06 07", RATED_INPUTS, 51),
                    cycle(5, "", INPUTS("34"), 51),
                    /* Blank settings: mode 2 at once, mode 1 when the alive bit toggles. */
                    cycle(6, "", RATED_INPUTS, 51), cycle(7, "", INPUTS("00"), 22), cycle(7, "", INPUTS("80"), 22),
                    /* Settings that speak for themselves. */
                    cycle(8, SETTINGS("00", "00"), INPUTS("00"), 22));
    const char *capture = script_capture("dlt", script);
    const fields_t *fields = tshark_fields(capture, "-2", "ntg.cb ntg.settings.f0 ntg.settings.sampling_time");

    assert_packets(fields, "ntg.cb", "10|14|16");
    assert_packets(fields, "ntg.settings.f0", "15");
    /* The mode is not known yet. */
    assert_packets(fields, "ntg.settings.sampling_time", "");
    assert_no_warnings(fields);

    fields = tshark_fields(capture, "-o 'uat:gridwire_devices:\"profibus\",\"3\",\"ntg\",\"\"'", "ntg.cb");
    assert_packets(fields, "ntg.cb", "2|4|10|14|16");
}

static void
test_writes(void)
{
    const char *script = text_printf(
        "%s%s%s%s", cycle(1, SETTINGS("5a", "fe"), RATED_INPUTS, 51), cycle(2, SETTINGS("00", "00"), RATED_INPUTS, 51),
        cycle(2, SETTINGS("5a", "ff"), RATED_INPUTS, 51), cycle(1, SETTINGS("5a", "fe"), RATED_INPUTS, 51));
    const char *capture = script_capture("dlt", script);
    const fields_t *fields =
        tshark_fields(capture, "",
                      "ntg.f ntg.settings.write ntg.settings.write_unseen ntg.settings.f0_unwritten "
                      "ntg.settings.invalid ntg.settings.sampling_time gridwire.command");

    assert_values(fields, "ntg.f", "60|50|60|60");
    assert_packets(fields, "ntg.settings.write_unseen", "1");
    assert_packets(fields, "ntg.settings.f0_unwritten", "3");
    assert_packets(fields, "ntg.settings.write", "5");
    assert_packets(fields, "gridwire.command", "5");
    assert_packets(fields, "ntg.settings.invalid", "5");
    assert_values(fields, "ntg.settings.sampling_time", "0.1275");

    const char *values = run_ok("tshark -q -r '%s' -z gridwire,values", capture);
    assert_contains(values, "ntg.settings.f0");
    g_assert_true(strstr(values, "ntg.settings.f0") == g_strrstr(values, "ntg.settings.f0"));
}

/* The good frequencies in the values CSV, and the assumed ones in brackets. */
static const char *
frequencies(const char *script, const char *options)
{
    return run_ok(
        "tshark -q -r '%s' %s -z gridwire,values | "
        "sed -n 's/.*,ntg[.]f,\\([0-9.]*\\),Hz,good.*/\\1/p; s/.*,ntg[.]f,\\([0-9.]*\\),Hz,assumed.*/(\\1)/p' | xargs",
        script_capture("dlt", script), options);
}

static void
test_missed_write(void)
{
    const char *idle = cycle(1, SETTINGS("00", "00"), RATED_INPUTS, 51);
    const char *write = cycle(1, SETTINGS("5a", "00"), RATED_INPUTS, 51);
    const char *only_reply = strchr(idle, '<');

    g_assert_cmpstr(frequencies(text_printf("%s%s%s%s%s%s", idle, write, idle, only_reply, idle, write), ""), ==,
                    "(50) 60 60 (60) (60) 60\n");
}

static void
test_two_rows(void)
{
    const char *script = text_printf("%s%s", cycle(1, "", RATED_INPUTS, 51), cycle(2, "", RATED_INPUTS, 51));

    g_assert_cmpstr(
        frequencies(script, "-o ntg.f0:400 -o 'uat:gridwire_devices:\"profibus\",\"2\",\"ntg\",\"f0=16.7\"'"), ==,
        "(400) 16.7\n");
}

int
main(int argc, char **argv)
{
    support_init(&argc, &argv);
    g_test_add_func("/ntg-profibus/recognition", test_recognition);
    g_test_add_func("/ntg-profibus/writes", test_writes);
    g_test_add_func("/ntg-profibus/missed-write", test_missed_write);
    g_test_add_func("/ntg-profibus/two-rows", test_two_rows);
    return support_run();
}
