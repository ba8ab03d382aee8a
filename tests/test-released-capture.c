/* A capture that users have kept still opens whole. gridwire 0.1 wrote released-format-1.pcapng from this log, with
 * `import -p iec103 -b 2400 --parity even`. Never write it anew.
 *
 *     10:20:00.100 TX: 10 5B 03 5E 16
 *     10:20:00.250 RX: 68 1A 1A 68 08 03 09 09 02 03 A0 94 00 20 00 20 00 20
 *     10:20:00.310 RX: 00 20 00 20 00 20 00 20 00 20 00 20 76 16
 *     10:20:00.500 TX: 10 7A 03 7D 16
 *     10:20:00.620 RX: 68 12 12 68 08 03 02 81 01 03 A0 44 02 23 00 07 00 C5 76 14 0A 00 FB 16
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "support.h"

static void
test_format_1(void)
{
    const fields_t *fields =
        tshark_fields(source_path("tests/released-format-1.pcapng"), "",
                      "gridwire.line gridwire.direction iec103.start iec103.mea.raw iec103.ret iec103.response_time");

    g_assert_cmpstr(field_text(fields, "gridwire.line", 0), ==, "relay.log");
    assert_values(fields, "gridwire.direction", "0|1|1|0|1");
    /* The file names the protocol, so the first poll needs no evidence. */
    assert_packets(fields, "iec103.start", "1|3|4|5");
    assert_values(fields, "iec103.mea.raw", "1024|1024|1024|1024|1024|1024|1024|1024|1024");
    assert_values(fields, "iec103.ret", "35");
    assert_values(fields, "iec103.response_time", "0.15|0.12");
    /* Both replies would be late if the file's baud rate were not read. */
    assert_no_warnings(fields);
}

int
main(int argc, char **argv)
{
    support_init(&argc, &argv);
    g_test_add_func("/released-capture/format-1", test_format_1);
    return support_run();
}
