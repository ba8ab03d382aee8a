/* What the tests of the outputs share: Modbus traffic whose every time is scripted, and ways to read the results.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef TEST_OUTPUTS_H
#define TEST_OUTPUTS_H

#include <string.h>

#include "encoders/modbus.h"
#include "support.h"

#define READ_TWO "03 0000 0002"

static const char meter_points[] = "block,address,name,type,scale,unit,values\n"
                                   "holding,0,Power,i16,0.1,W,\n"
                                   "holding,1,Breaker,u16,,,0=open|1=closed\n";

static GString *traffic;

static inline void
begin_packet(unsigned gap_ms, char side)
{
    g_string_append_printf(traffic, "\n+%u %c ", gap_ms, side);
}

static inline void
add_frame(unsigned address, const char *pdu, bool damaged)
{
    GByteArray *bytes = g_byte_array_new();

    put_modbus_rtu(bytes, address, modbus_pdu_hex(pdu));
    bytes->data[bytes->len - 1] ^= damaged;
    for (unsigned i = 0; i < bytes->len; i++) {
        g_string_append_printf(traffic, "%02x", bytes->data[i]);
    }
    g_byte_array_unref(bytes);
}

static inline void
packet(unsigned gap_ms, char side, unsigned address, const char *pdu)
{
    begin_packet(gap_ms, side);
    add_frame(address, pdu, false);
}

/* The arguments with which tshark reads the script so far. */
static inline const char *
finish_script(const char *carrier, const char *points)
{
    static unsigned count;
    const char *capture = script_capture(carrier, traffic->str);
    const char *list = scratch_file(text_printf("points-%u.csv", ++count), points, -1);

    g_string_truncate(traffic, 0);
    return text_printf(
        "-q -r '%s' -o gridwire.protocol:modbus_rtu -o 'uat:gridwire_devices:\"modbus\",\"*\",\"%s\",\"\"'", capture,
        list);
}

/* Slave 1 is healthy. Slave 2 refuses, is silent, and answers the repeat with a bad CRC. Slave 3 is dead. */
static inline const char *
troubled_line(void)
{
    static const char *arguments;

    if (arguments == NULL) {
        packet(100, '>', 1, READ_TWO);
        packet(10, '<', 1, "03 04 0901 0001");
        packet(100, '>', 2, READ_TWO);
        packet(20, '<', 2, "83 02");
        packet(100, '>', 1, READ_TWO); /* frame 5 */
        packet(30, '<', 1, "03 04 ff85 0000");
        packet(100, '>', 2, READ_TWO);
        packet(500, '>', 2, READ_TWO);
        begin_packet(20, '<');
        add_frame(2, "03 04 0001 0001", true);
        packet(100, '>', 3, READ_TWO); /* frame 10 */
        packet(500, '>', 1, READ_TWO);
        packet(20, '<', 1, "03 04 0064 0000");
        packet(100, '>', 1, "06 0064 0007");
        packet(20, '<', 1, "06 0064 0007");
        arguments = finish_script("pdu", meter_points);
    }
    return arguments;
}

static inline const char *
replace(const char *text, const char *pattern, const char *replacement)
{
    GRegex *regex = g_regex_new(pattern, G_REGEX_MULTILINE, 0, NULL);
    char *replaced = g_regex_replace(regex, text, -1, 0, replacement, 0, NULL);
    const char *kept = text_printf("%s", replaced);

    g_free(replaced);
    g_regex_unref(regex);
    return kept;
}

/* Each row of the tree as "name count [mean min max]". */
static inline const char *
station_tree(const char *arguments)
{
    const char *tree = replace(run_ok("tshark %s", arguments), " +[0-9.]+ +[0-9.]+% .*$", "");

    return replace(tree, "(?<=\\S) +", " ");
}

/* The report's text, with "|" after each cell. */
static inline const char *
text_of(const char *html)
{
    return replace(replace(html, "</t[dh]>", "|"), "<[^>]*>", "");
}

static inline const char *
report(const char *arguments, const char *filter)
{
    const char *path = scratch_path("a report, with a comma.html");

    run_ok("tshark %s -z 'gridwire,report,%s%s'", arguments, path, filter);
    return file_contents(path);
}

static inline void
assert_lacks(const char *text, const char *part)
{
    if (strstr(text, part) != NULL) {
        fail_test("\"%s\" should not be in:\n%.3000s", part, text);
    }
}

#endif
