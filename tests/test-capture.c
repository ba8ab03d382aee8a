/* "gridwire capture" and the extcap, on ptys.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for ptys and memmem() */

#include <errno.h>
#include <sys/ioctl.h>
#include <sys/stat.h>

#include "tests/test-capture.h"

#define BYTES_PER_SECOND 187500 /* 1.5 Mbit/s of payload, which is more than a UART at that rate delivers */

static const uint8_t poll_frame[] = { 0x10, 0x5B, 0x03, 0x5E, 0x16 };
static const uint8_t reply_frame[] = { 0x10, 0x09, 0x03, 0x0C, 0x16 };

static uint8_t
pattern_byte(size_t position)
{
    return (uint8_t)(position + position / 256 + position / 65536);
}

static uint8_t *
new_pattern(size_t count)
{
    uint8_t *bytes = g_malloc(count);

    for (size_t i = 0; i < count; i++) {
        bytes[i] = pattern_byte(i);
    }
    return bytes;
}

static void
assert_holds_pattern(const char *path, size_t count)
{
    const char *hex = run_ok("tshark -r '%s' -T fields -e exported_pdu.exported_pdu", path);
    size_t matching = 0;

    for (; *hex; hex++) {
        if (g_ascii_isxdigit(*hex)) {
            if (g_ascii_xdigit_value(hex[0]) * 16 + g_ascii_xdigit_value(hex[1]) != pattern_byte(matching)) {
                break;
            }
            matching++;
            hex++;
        }
    }
    g_assert_cmpuint(matching, ==, count);
    g_assert_cmpint(*hex, ==, '\0');
}

static void
send_and_await(pty_t pty, const uint8_t *bytes, size_t count, const char *path)
{
    write_bytes(pty.master, bytes, count);
    WAIT_UNTIL(file_holds(path, bytes, count));
}

static void
test_every_byte_and_no_echo(void)
{
    pty_t pty = pty_new();
    const char *path = scratch_path("bytes.pcapng");
    g_autofree uint8_t *bytes = new_pattern(1024);
    gint64 before = g_get_real_time();
    process_t capture = capture_start(text_printf("%s --baud 187500 --parity odd --bytes 1024", pty.name), path);

    write_bytes(pty.master, bytes, 1024);
    result_t result = process_end(capture, 0);
    g_assert_cmpint(result.status, ==, 0);
    assert_contains(result.err, "Captured 1024 bytes");
    assert_holds_pattern(path, 1024);

    /* Anything that the capture had written or echoed would arrive before this. */
    char first = 0;
    write_bytes(pty.slave, "!", 1);
    g_assert_cmpint(read(pty.master, &first, 1), ==, 1);
    g_assert_cmpint(first, ==, '!');

    const fields_t *fields = tshark_fields(
        path, "-c 1", "frame.time_epoch frame.interface_name frame.interface_description exported_pdu.p2p_dir");
    assert_values(fields, "frame.interface_name", pty.name);
    assert_values(fields, "frame.interface_description", "187500 8O1");
    assert_count(fields, "exported_pdu.p2p_dir", 0);
    g_assert_cmpfloat(field_number(fields, "frame.time_epoch", 0), >, (double)before / 1e6 - 1);
    g_assert_cmpfloat(field_number(fields, "frame.time_epoch", 0), <, (double)g_get_real_time() / 1e6 + 1);
    assert_contains(run_ok("capinfos '%s'", path), "Speed = 187500");
    pty_close(pty);
}

static void
test_y_cable_and_kill(void)
{
    pty_t master = pty_new();
    pty_t device = pty_new();
    const char *path = scratch_path("y.pcapng");
    process_t capture = capture_start(text_printf("%s %s --protocol iec103", master.name, device.name), path);
    static const uint8_t next_poll[] = { 0x10, 0x7B, 0x03, 0x7E, 0x16 };

    send_and_await(master, poll_frame, sizeof poll_frame, path);
    send_and_await(device, reply_frame, sizeof reply_frame, path);
    send_and_await(master, next_poll, sizeof next_poll, path);
    g_assert_cmpint(process_end(capture, SIGKILL).status, ==, 128 + SIGKILL);

    const fields_t *fields = tshark_fields(
        path, "", "exported_pdu.p2p_dir frame.interface_id frame.interface_description iec103.link.function");
    assert_values(fields, "exported_pdu.p2p_dir", "0|1|0");
    assert_values(fields, "frame.interface_id", "0|0|0");
    assert_values(fields, "iec103.link.function", "11|9|11");
    g_assert_cmpstr(field_text(fields, "frame.interface_description", 0), ==, "9600 8E1");
    pty_close(master);
    pty_close(device);
}

/* A pty has no parity. So the test turns off the system's escapes, and writes those that a UART would cause. */
static void
test_damaged_byte(void)
{
    pty_t pty = pty_new();
    const char *path = scratch_path("damaged.pcapng");
    process_t capture = capture_start(text_printf("%s --protocol simeas", pty.name), path);
    struct termios modes;

    g_assert_cmpint(tcgetattr(pty.slave, &modes), ==, 0);
    g_assert_cmpuint(modes.c_iflag, ==, INPCK | PARMRK);
    g_assert_cmpuint(cfgetispeed(&modes), ==, B2400);
    modes.c_iflag = 0;
    g_assert_cmpint(tcsetattr(pty.slave, TCSANOW, &modes), ==, 0);

    write_bytes(pty.master, "one\xFF\x00X two\xFF", 11);
    WAIT_UNTIL(file_holds(path, " two", 4));
    write_bytes(pty.master, "\xFFthree\xFF\x00", 8);
    WAIT_UNTIL(file_holds(path, "three", 5));
    write_bytes(pty.master,
                "\xFF"
                "four",
                5);
    WAIT_UNTIL(file_holds(path, "four", 4));
    result_t result = process_end(capture, SIGINT);
    g_assert_cmpint(result.status, ==, 0);
    assert_contains(result.err, "2 parity or framing errors");

    const fields_t *fields = tshark_fields(path, "", "exported_pdu.exported_pdu frame.packet_flags_symbol_error");
    assert_values(fields, "exported_pdu.exported_pdu", "6f6e6558|2074776f|ff7468726565|ff|666f7572");
    assert_packets(fields, "frame.packet_flags_symbol_error", "1|4");
    assert_values(fields, "frame.packet_flags_symbol_error", "1|1");
    pty_close(pty);
}

static void
test_unplugged(void)
{
    pty_t pty = pty_new();
    const char *path = scratch_path("unplugged.pcapng");
    process_t capture = capture_start(text_printf("%s -p iec103", pty.name), path);

    send_and_await(pty, poll_frame, sizeof poll_frame, path);
    pty_close(pty);
    result_t result = process_end(capture, 0);
    g_assert_cmpint(result.status, ==, 1);
    assert_contains(result.err, "unplugged");
    assert_values(tshark_fields(path, "", "iec103.link.address"), "iec103.link.address", "3");
}

static void
assert_refused(const char *command, int status, const char *cure)
{
    const char *path = scratch_file("kept.pcapng", "old", -1);
    result_t result = run("%s -w '%s'", command, path);

    g_assert_cmpint(result.status, ==, status);
    assert_contains(result.err, cure);
    g_assert_cmpstr(file_contents(path), ==, "old");
}

static void
test_refusals(void)
{
    pty_t pty = pty_new();
    const char *command = text_printf("gridwire capture --duration 0.1 %s", pty.name);

    assert_refused(text_printf("gridwire capture '%s'", scratch_path("ttyUSB9")), 1, "plugged in");
    assert_refused(text_printf("gridwire capture '%s'", scratch_file("plain", "x", -1)), 1, "gridwire import");
    assert_refused("gridwire capture", 2, "name one port");
    assert_refused(text_printf("%s %s", command, pty.name), 2, "named twice");
    assert_refused(text_printf("%s --baud fast", command), 2, "--baud takes a number");
    assert_refused(text_printf("%s --parity mark", command), 2, "none, even or odd");
    assert_refused(text_printf("%s --protocol dnp3", command), 2, "modbus_rtu");

    result_t onto_port = run("%s -w %s", command, pty.name);
    g_assert_cmpint(onto_port.status, ==, 2);
    assert_contains(onto_port.err, "never writes");

    process_t first = capture_start(pty.name, scratch_path("first.pcapng"));
    assert_refused(command, 1, "is busy. Close the program");
    assert_contains(process_end(first, SIGTERM).err, "Nothing came");

    g_assert_cmpint(ioctl(pty.slave, TIOCEXCL), ==, 0);
    assert_refused(command, 1, "is busy. Close the program");
    pty_close(pty);
}

static void
test_forbidden(void)
{
    pty_t pty = pty_new();
    /* Without its capabilities, root too is bound by the mode. */
    const char *as_user = geteuid() == 0 ? "setpriv --bounding-set=-all --inh-caps=-all" : "";

    g_assert_cmpint(fchmod(pty.slave, 0), ==, 0);
    if (run("%s true", as_user).status != 0) {
        g_test_skip("setpriv cannot drop the privileges of root here");
    } else {
        assert_refused(text_printf("%s gridwire capture --duration 0.1 %s", as_user, pty.name), 1, "sudo setfacl");
    }
    pty_close(pty);
}

static bool
terminal_shows(pty_t terminal, GString *screen, const char *text)
{
    struct pollfd polled = { .fd = terminal.master, .events = POLLIN };
    char buffer[256];

    if (poll(&polled, 1, 0) > 0) {
        ssize_t count = read(terminal.master, buffer, sizeof buffer);
        g_string_append_len(screen, buffer, MAX(count, 0));
    }
    return strstr(screen->str, text);
}

static void
test_terminal(void)
{
    pty_t pty = pty_new();
    pty_t terminal = pty_new();
    g_autoptr(GString) screen = g_string_new(NULL);
    process_t capture = process_start(
        text_printf("gridwire capture %s -w '%s' 2>%s", pty.name, scratch_path("count.pcapng"), terminal.name));

    WAIT_UNTIL(terminal_shows(terminal, screen, "Capturing on"));
    write_bytes(pty.master, poll_frame, sizeof poll_frame);
    WAIT_UNTIL(terminal_shows(terminal, screen, "\r5 bytes in"));
    g_assert_cmpint(process_end(capture, SIGINT).status, ==, 0);

    result_t result = run("gridwire capture %s >%s", pty.name, terminal.name);
    g_assert_cmpint(result.status, ==, 2);
    assert_contains(result.err, "-w FILE");
    pty_close(terminal);
    pty_close(pty);
}

/* The pty and the pipe hold far less than this, so the writes end only if the port is read meanwhile. */
static void
test_stalled_output(void)
{
    const size_t count = 500000;
    pty_t pty = pty_new();
    const char *fifo = scratch_path("stalled");
    const char *path = scratch_path("stalled.pcapng");
    g_autofree uint8_t *bytes = new_pattern(count);

    g_assert_cmpint(mkfifo(fifo, 0600), ==, 0);
    int unread = open(fifo, O_RDONLY | O_NONBLOCK);
    process_t capture = capture_start(text_printf("%s --bytes %zu", pty.name, count), fifo);
    write_bytes(pty.master, bytes, count);
    run_ok("cat '%s' >'%s'", fifo, path);
    g_assert_cmpint(process_end(capture, 0).status, ==, 0);
    assert_holds_pattern(path, count);
    close(unread);
    pty_close(pty);
}

/* A pty makes its writer wait, where a UART would lose bytes. So "-m perf", which runs for a minute, also demands
 * that it never had to. */
static void
test_speed(void)
{
    const size_t count = (size_t)BYTES_PER_SECOND * (g_test_perf() ? 60 : 1);
    pty_t pty = pty_new();
    const char *path = scratch_path("speed.pcapng");
    g_autofree uint8_t *bytes = new_pattern(count);
    process_t capture = capture_start(text_printf("%s --baud 1500000 --bytes %zu", pty.name, count), path);
    gint64 start = g_get_monotonic_time();
    unsigned waits = 0;

    g_assert_cmpint(fcntl(pty.master, F_SETFL, O_NONBLOCK), ==, 0);
    for (size_t sent = 0; sent < count && !process_has_ended(capture); g_usleep(1000)) {
        size_t due = MIN(count, (size_t)((g_get_monotonic_time() - start) * BYTES_PER_SECOND / G_USEC_PER_SEC));
        size_t part = MIN(due - sent, 1024); /* if this test is held up, it catches up gradually */
        ssize_t written = write(pty.master, bytes + sent, part);
        waits += written != (ssize_t)part;
        sent += (size_t)MAX(written, 0);
    }
    double seconds = (double)(g_get_monotonic_time() - start) / G_USEC_PER_SEC;
    g_assert_cmpint(process_end(capture, 0).status, ==, 0);
    assert_holds_pattern(path, count);
    if (g_test_perf()) {
        g_test_message("%zu bytes in %.2f s, %.3f Mbit/s; the pty was full %u times", count, seconds,
                       (double)count * 8 / seconds / 1e6, waits);
        g_assert_cmpuint(waits, ==, 0);
    }
    pty_close(pty);
}

static const char *
listed_interface(pty_t pty)
{
    g_autofree char *name = g_strdelimit(g_strdup(pty.name + strlen("/dev/")), "/", '-');
    return text_printf("gridwire-%s", name);
}

static void
test_extcap_dialog(void)
{
    pty_t pty = pty_new();
    const char *with_port = text_printf("GRIDWIRE_PORTS=%s", pty.name);
    const char *interfaces = run_ok("%s tshark -D", with_port);

    assert_contains(run_ok("%s gridwire ports", with_port), pty.name);
    assert_contains(interfaces, text_printf("%s (Serial port %s)", listed_interface(pty), pty.name));
    assert_contains(interfaces, "gridwire-import (");

    const char *dialog = run_ok("%s gridwire --extcap-interface %s --extcap-config", with_port, listed_interface(pty));
    assert_contains(dialog, "{value=iec103}{display=IEC 60870-5-103 (9600 8E1)}");
    const char *preferences = run_ok("tshark -G defaultprefs");
    static const char *const names[] = { "gridwire.port",       "gridwire.baud",     "gridwire.databits",
                                         "gridwire.parity",     "gridwire.stopbits", "gridwire.protocol",
                                         "gridwire_import.file" };
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++) {
        assert_contains(preferences, text_printf("#extcap.%s:", names[i]));
    }
    assert_contains(run_ok("gridwire --extcap-interface gridwire-import --extcap-config"), "{type=fileselect}");
    assert_contains(run_ok("gridwire --extcap-interface gridwire --extcap-capture-filter tcp"), "display filter");
    pty_close(pty);
}

static bool
is_configured(pty_t pty)
{
    struct termios modes;
    return tcgetattr(pty.slave, &modes) == 0 && (modes.c_iflag & PARMRK);
}

/* Polls, as a master does, until tshark has had its packets. */
static void
assert_tshark_captures(pty_t pty, const char *command, const char *expected)
{
    const char *out = scratch_path("live.txt");
    process_t tshark = process_start(text_printf(
        "%s -c 3 -T fields -E occurrence=f -e frame.interface_description -e iec103.link.address >'%s'", command, out));

    WAIT_UNTIL(is_configured(pty) || process_has_ended(tshark));
    g_assert_cmpint(fcntl(pty.master, F_SETFL, O_NONBLOCK), ==, 0);
    WAIT_UNTIL(process_has_ended(tshark) || (write(pty.master, poll_frame, sizeof poll_frame) < 0 && errno != EAGAIN));
    result_t result = process_end(tshark, 0);
    if (result.status != 0 || strstr(result.err, "extcap")) {
        fail_test("%s", result.err);
    }
    assert_contains(file_contents(out), expected);
}

static bool
can_run_dumpcap(void)
{
    if (run("dumpcap --version").status != 0) {
        g_test_skip("this user may not run dumpcap, which tshark needs for an extcap");
        return false;
    }
    return true;
}

static void
test_extcap_capture(void)
{
    if (!can_run_dumpcap()) {
        return;
    }
    pty_t named = pty_new();
    pty_t listed = pty_new();
    g_autofree char *preference = g_strdelimit(g_strdup(listed_interface(listed)), "-", '_');

    assert_tshark_captures(named,
                           text_printf("tshark -i gridwire -o extcap.gridwire.port:%s -o extcap.gridwire.baud:19200 "
                                       "-o extcap.gridwire.protocol:iec103",
                                       named.name),
                           "19200 8E1\t3\n");
    assert_tshark_captures(listed,
                           text_printf("env GRIDWIRE_PORTS=%s tshark -i %s -o extcap.%s.protocol:iec103", listed.name,
                                       listed_interface(listed), preference),
                           "9600 8E1\t3\n");
    result_t missing = run("tshark -i gridwire -o 'extcap.gridwire.port:%s'", scratch_path("ttyUSB9"));
    assert_contains(missing.err, "plugged in");
    pty_close(named);
    pty_close(listed);
}

/* On a busy machine, dumpcap opens its end after the extcap has failed. It would then wait for a writer for ever. */
static void
test_extcap_late_reader(void)
{
    const char *fifo = scratch_path("late");

    g_assert_cmpint(mkfifo(fifo, 0600), ==, 0);
    process_t extcap = process_start(text_printf(
        "gridwire --extcap-interface gridwire --capture --fifo '%s' --port '%s'", fifo, scratch_path("ttyUSB9")));
    g_usleep(G_USEC_PER_SEC / 2);
    if (process_has_ended(extcap)) {
        fail_test("the extcap ended before its pipe had a reader");
        return;
    }
    g_assert_cmpstr(run_ok("cat '%s'", fifo), ==, "");
    result_t result = process_end(extcap, 0);
    g_assert_cmpint(result.status, ==, 1);
    assert_contains(result.err, "plugged in");
}

static void
test_extcap_import(void)
{
    if (!can_run_dumpcap()) {
        return;
    }
    const char *log = scratch_file("a relay.log", "TX 10 5B 03 5E 16\nRX 10 09 03 0C 16\n", -1);
    result_t result = run("tshark -i gridwire-import -o 'extcap.gridwire_import.file:%s' "
                          "-o extcap.gridwire_import.protocol:iec103 -T fields -e iec103.link.function",
                          log);

    g_assert_cmpint(result.status, ==, 0);
    g_assert_cmpstr(result.out, ==, "11\n9\n");
    g_assert_null(strstr(result.err, "extcap"));
    assert_contains(run("tshark -i gridwire-import").err, "no file is chosen");
}

int
main(int argc, char **argv)
{
    support_init(&argc, &argv);
    g_test_add_func("/capture/every-byte-and-no-echo", test_every_byte_and_no_echo);
    g_test_add_func("/capture/y-cable-and-kill", test_y_cable_and_kill);
    g_test_add_func("/capture/damaged-byte", test_damaged_byte);
    g_test_add_func("/capture/unplugged", test_unplugged);
    g_test_add_func("/capture/refusals", test_refusals);
    g_test_add_func("/capture/forbidden", test_forbidden);
    g_test_add_func("/capture/terminal", test_terminal);
    g_test_add_func("/capture/stalled-output", test_stalled_output);
    g_test_add_func("/capture/speed", test_speed);
    g_test_add_func("/extcap/dialog", test_extcap_dialog);
    g_test_add_func("/extcap/capture", test_extcap_capture);
    g_test_add_func("/extcap/late-reader", test_extcap_late_reader);
    g_test_add_func("/extcap/import", test_extcap_import);
    return support_run();
}
