/* The CSP2's map. Addresses are from SEG's "Modbus RTU CSP", edition 08.02, chapter 6.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "tests/support/support.h"

#define OPTIONS(settings)                                                                                              \
    "-d tcp.port==4001,mbtcp -o mbtcp.tcp.port:4001 -o 'uat:gridwire_devices:\"modbus\",\"5\",\"csp2\",\"" settings    \
    "\"'"

/* Each row is read on its own, and every register holds 2: two of them are 131074, and F8 doubles that. */
static const struct {
    unsigned address;
    unsigned count;
    const char *field;
    const char *value;
} legible_rows[] = {
    { 10000, 1, "rating.f", "2" },
    { 10003, 1, "rating.ct_secondary", "2" },
    { 10005, 1, "rating.earth_ct_primary", "2" },
    { 10007, 1, "rating.earth_ct_direction", "2" },
    { 10014, 2, "rating.earth_vt_primary", "131074" },
    { 11002, 2, "i_l2", "131.074" },
    { 11006, 2, "i_e", "131.074" },
    { 11014, 2, "u_l2_n", "131.074" },
    { 11018, 2, "u_l1_l2", "131.074" },
    { 11022, 2, "u_l3_l1", "131.074" },
    { 11026, 2, "f", "131.074" },
    { 11031, 3, "q", "262148000" },
    { 11035, 2, "id_l1", "131.074" },
    { 11039, 2, "id_l3", "131.074" },
    { 11043, 2, "is_l2", "131.074" },
    { 11047, 2, "m_l1", "131.074" },
    { 11051, 2, "m_l3", "131.074" },
    { 11503, 3, "wp_negative", "262148000" },
    { 11509, 3, "wq_negative", "262148000" },
    { 11522, 2, "max.i_l3", "131.074" },
    { 11526, 2, "avg.u_l2_n", "131.074" },
    { 11530, 2, "avg.u_l1_l2", "131.074" },
    { 11534, 2, "avg.u_l3_l1", "131.074" },
    { 11538, 2, "max.u_l2_n", "131.074" },
    { 11542, 2, "max.u_l1_l2", "131.074" },
    { 11546, 2, "max.u_l3_l1", "131.074" },
    { 11550, 2, "max.f", "131.074" },
    { 11554, 2, "avg.p_negative.raw", "131074" },
    { 11558, 2, "max.p_negative.raw", "131074" },
    { 11562, 2, "avg.q_negative.raw", "131074" },
    { 11566, 2, "max.q_negative.raw", "131074" },
    { 11570, 2, "max.id_l2", "131.074" },
    { 11574, 2, "max.is_l1", "131.074" },
    { 11578, 2, "max.is_l3", "131.074" },
    { 11582, 2, "max.m_l2", "131.074" },
    { 11702, 2, "switchgear1.operations", "131074" },
    { 11706, 2, "switchgear3.operations", "131074" },
    { 11714, 1, "switchgear1.cleared_current_word", "0x0002" },
    { 16000, 1, "switchgear_status0", "0x0002" },
    { 16002, 1, "switchgear_status2", "0x0002" },
    { 16101, 1, "software_version", "0x0002" },
    { 16107, 2, "device_status", "0x00020002" },
    { 16109, 1, "release_bits", "0x0002" },
    { 16110, 1, "output_functions", "0x0002" },
};

static const char *
read_script(unsigned address, unsigned count)
{
    const char *script = text_printf("> 0001 0000 0006 05 04 %04x %04x; < 0001 0000 %04x 05 04 %02x", address, count,
                                     3 + 2 * count, 2 * count);

    for (unsigned i = 0; i < count; i++) {
        script = text_printf("%s 0002", script);
    }
    return script;
}

static void
test_legible_rows(void)
{
    g_autoptr(GString) script = g_string_new("");
    g_autoptr(GString) names = g_string_new("gridwire.partial");

    for (size_t i = 0; i < G_N_ELEMENTS(legible_rows); i++) {
        g_string_append_printf(script, "%s\n", read_script(legible_rows[i].address, legible_rows[i].count));
        g_string_append_printf(names, " csp2.%s", legible_rows[i].field);
    }
    const fields_t *fields = tshark_fields(script_capture("tcp", script->str), OPTIONS(""), names->str);

    for (size_t i = 0; i < G_N_ELEMENTS(legible_rows); i++) {
        assert_values(fields, text_printf("csp2.%s", legible_rows[i].field), legible_rows[i].value);
    }
    assert_count(fields, "gridwire.partial", 0);
    assert_no_warnings(fields);
}

/* A line of the packet list. From Wireshark 4.2 on, the field _ws.col.Info lacks what a postdissector adds. */
static const char *
row_of(const char *capture, const char *filter, unsigned number)
{
    return run_ok("tshark -r '%s' " OPTIONS("") " -Y '%s' | sed -n %up", capture, filter, number);
}

static void
test_assumptions_are_marked(void)
{
    const char *capture = script_capture("tcp", text_printf("%s; %s", read_script(11035, 4), read_script(11008, 4)));
    const char *replies = "csp2 && tcp.srcport == 4001";

    assert_contains(row_of(capture, replies, 1), "Id L1 131.07 A (assumed)  Id L2 131.07 A (assumed)");
    g_assert_true(g_str_has_suffix(row_of(capture, replies, 2), "Read Input Registers\n"));
}

static void
test_demand_format(void)
{
    const char *capture = script_capture("tcp", read_script(11562, 2));
    const char *field = "csp2.avg.q_negative";

    assert_values(tshark_fields(capture, OPTIONS(""), field), field, "");
    assert_values(tshark_fields(capture, OPTIONS("demand_format=f3"), field), field, "131074000");
    assert_values(tshark_fields(capture, OPTIONS("demand_format=f6"), field), field, "131074");
}

static void
test_commands(void)
{
    const char *capture = script_capture("tcp", "> 0009 0000 0006 05 03 2b1b 0002;"
                                                "> 0001 0000 0006 05 06 7531 0002;"
                                                "> 0002 0000 000d 05 10 7532 0003 06 0001 0003 0000;"
                                                "> 0003 0000 0006 05 06 7596 0004;"
                                                "> 0004 0000 000b 05 10 2b1b 0002 04 0000 0001");
    const fields_t *fields =
        tshark_fields(capture, OPTIONS("") " -Y mbtcp", "csp2.switching csp2.reserved_command csp2.id_l1");

    assert_contains(row_of(capture, "mbtcp", 2), "COMMAND: Switchgear 2 ON");
    assert_contains(row_of(capture, "mbtcp", 3), "COMMAND: Switchgear 3 OFF (assumed)");
    assert_contains(row_of(capture, "mbtcp", 4), "COMMAND: Reset, acknowledge or change parameter set 0x0004");
    assert_count(fields, "csp2.switching", 2);
    assert_count(fields, "csp2.reserved_command", 1);
    /* What a master writes is no measurement. */
    assert_count(fields, "csp2.id_l1", 0);
}

int
main(int argc, char **argv)
{
    support_init(&argc, &argv);
    g_test_add_func("/csp2/legible-rows", test_legible_rows);
    g_test_add_func("/csp2/assumptions-are-marked", test_assumptions_are_marked);
    g_test_add_func("/csp2/demand-format", test_demand_format);
    g_test_add_func("/csp2/commands", test_commands);
    return support_run();
}
