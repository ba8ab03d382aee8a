/* The Wireshark profile. tshark reads its columns and colours; the filters of its buttons and graphs are tried here.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include <string.h>

#include "support.h"

/* IEC 103: an empty poll and its answer, a command in two pieces and its ACK, a trip, a bad checksum. */
#define SCRIPT                                                                                                         \
    "> 10 7b 03 7e 16; < 10 09 03 0c 16\n"                                                                             \
    "> 68 0a 0a 68 53 03; > 14 81 14 03 80 13 02 01 98 16; +5 < 10 20 03 23 16\n"                                      \
    "> 10 7a 03 7d 16; < 68 0e 0e 68 08 03 01 81 01 03 80 44 02 c576140a 00 b0 16\n"                                   \
    "> 10 5b 03 5e 16; < 10 09 03 0d 16; > 10 5b 03 5e 16; < 10 09 03 0c 16"

static const char *tshark;

/* The rows of one of Wireshark's tables, each with its cells. */
static char ***
read_table(const char *name)
{
    char **lines = g_strsplit(file_contents(source_path(text_printf("profile/gridwire/%s", name))), "\n", -1);
    GPtrArray *rows = g_ptr_array_new();

    for (char **line = lines; *line != NULL; line++) {
        if (**line == '"') {
            char **cells = g_strsplit(*line + 1, "\",\"", -1);

            for (char **cell = cells; *cell != NULL; cell++) {
                GString *text = g_string_new(*cell);

                g_string_replace(text, "\\x22", "\"", 0);
                g_free(*cell);
                *cell = g_string_free(text, FALSE);
            }
            g_ptr_array_add(rows, cells);
        }
    }
    g_strfreev(lines);
    g_ptr_array_add(rows, NULL);
    return (char ***)g_ptr_array_free(rows, FALSE);
}

static void
test_columns_and_colours(void)
{
    result_t colours = run("%s --color -T fields -e frame.coloring_rule.name | paste -s -d '|'", tshark);
    result_t columns = run("%s -T tabs -Y frame.number==5", tshark);

    g_assert_cmpstr(colours.out, ==,
                    "Idle polling|Idle polling|Idle polling|Command|Data|Idle polling|Trip|Idle "
                    "polling|Damaged|Fault|Idle polling\n");
    g_assert_null(strstr(colours.err, "filter"));
    g_assert_null(strstr(columns.err, "preferences"));
    assert_contains(columns.out, "IEC 103\t0.005000000\tRelay 3");
}

static void
test_buttons(void)
{
    static const char *const expected[][2] = {
        { "Faults", "9 10\n" }, { "Trips and events", "7\n" }, { "Commands", "4\n" }, { "Hide idle", "4 5 7 9 10\n" }
    };
    char ***buttons = read_table("dfilter_buttons");
    size_t count = 0;

    for (; buttons[count] != NULL && count < G_N_ELEMENTS(expected); count++) {
        g_assert_cmpstr(buttons[count][1], ==, expected[count][0]);
        g_assert_cmpstr(run_ok("%s -Y '%s' -T fields -e frame.number | xargs", tshark, buttons[count][2]), ==,
                        expected[count][1]);
        g_strfreev(buttons[count]);
    }
    g_assert_cmpuint(count, ==, G_N_ELEMENTS(expected));
    g_free(buttons);
}

/* tshark refuses a filter with a name that it does not know. */
static void
test_graphs(void)
{
    enum {
        FILTER = 2,
        FIELD = 6
    };
    char ***graphs = read_table("io_graphs");
    GString *all = g_string_new("frame");

    g_assert_nonnull(graphs[0]);
    for (char ***graph = graphs; *graph != NULL; graph++) {
        g_string_append_printf(all, " || (%s)", *(*graph)[FILTER] != '\0' ? (*graph)[FILTER] : (*graph)[FIELD]);
        g_strfreev(*graph);
    }
    run_ok("%s -Y '%s'", tshark, all->str);
    g_string_free(all, TRUE);
    g_free(graphs);
}

int
main(int argc, char **argv)
{
    support_init(&argc, &argv);
    run_ok("mkdir \"$WIRESHARK_CONFIG_DIR/profiles\" && cp -R '%s' \"$WIRESHARK_CONFIG_DIR/profiles\"",
           source_path("profile/gridwire"));
    tshark = text_printf("tshark -C gridwire -o gridwire.protocol:iec103 -r '%s'", script_capture("pdu", SCRIPT));
    g_test_add_func("/profile/columns-and-colours", test_columns_and_colours);
    g_test_add_func("/profile/buttons", test_buttons);
    g_test_add_func("/profile/graphs", test_graphs);
    return support_run();
}
