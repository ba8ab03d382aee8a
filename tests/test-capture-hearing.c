/* What "gridwire capture" says about a line, and --scan. The pty's other end plays the UART.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for ptys and memmem() */

#include "tests/test-capture.h"

#define IDLE_BITS   40   /* between frames */
#define BURST_BYTES 1000 /* more than a trial listens to */
#define MAX_REPEATS 400

typedef struct {
    unsigned baud;
    char parity; /* N, E or O */
} form_t;

typedef struct {
    const char *frames[2]; /* in hex */
    form_t form;
    bool inverted; /* A and B are exchanged */
} wire_t;

#define IEC103_POLL  "105B035E16"
#define IEC103_EVENT "680E0E6828030181010380440210270A0B00C316"
#define MODBUS_READ  "010300000001840A"
#define MODBUS_REPLY "0103020007F986"

static uint8_t
hex_byte(const char *hex)
{
    return (uint8_t)(g_ascii_xdigit_value(hex[0]) * 16 + g_ascii_xdigit_value(hex[1]));
}

static void
send_hex(pty_t pty, const char *hex)
{
    uint8_t bytes[64];
    size_t count = 0;

    for (; *hex; hex += 2) {
        bytes[count++] = hex_byte(hex);
    }
    write_bytes(pty.master, bytes, count);
}

static bool
parity_bit(unsigned byte, char parity)
{
    return __builtin_parity(byte) != (parity == 'O');
}

/* The wire's level, '0' or '1', for each bit time. */
static GString *
levels_of(const wire_t *wire)
{
    GString *levels = g_string_new(NULL);

    for (unsigned i = 0; i < MAX_REPEATS; i++) {
        for (unsigned idle = 0; idle < IDLE_BITS; idle++) {
            g_string_append_c(levels, '1');
        }
        for (const char *hex = wire->frames[i % 2]; *hex; hex += 2) {
            g_string_append_c(levels, '0');
            for (unsigned bit = 0; bit < 8; bit++) {
                g_string_append_c(levels, hex_byte(hex) >> bit & 1 ? '1' : '0');
            }
            if (wire->form.parity != 'N') {
                g_string_append_c(levels, parity_bit(hex_byte(hex), wire->form.parity) ? '1' : '0');
            }
            g_string_append_c(levels, '1');
        }
    }
    for (size_t i = 0; wire->inverted && i < levels->len; i++) {
        levels->str[i] ^= 1;
    }
    return levels;
}

static bool
level_at(const GString *levels, double time)
{
    return (size_t)time >= levels->len || levels->str[(size_t)time] == '1';
}

/* What a UART gets that waits for a falling edge and samples the middle of each bit, with the escapes of PARMRK. */
static GByteArray *
sample(const wire_t *wire, form_t uart)
{
    GString *levels = levels_of(wire);
    GByteArray *bytes = g_byte_array_new();
    double bit = (double)wire->form.baud / uart.baud;
    double stop = uart.parity == 'N' ? 9.5 : 10.5;

    for (size_t edge = 1, count = 0; edge < levels->len && count < BURST_BYTES; edge++) {
        double start = (double)edge;
        uint8_t byte = 0;

        if (!level_at(levels, start - 1) || level_at(levels, start) || level_at(levels, start + bit / 2)) {
            continue;
        }
        for (unsigned i = 0; i < 8; i++) {
            byte |= (uint8_t)(level_at(levels, start + (1.5 + i) * bit) << i);
        }
        if (!level_at(levels, start + stop * bit) ||
            (uart.parity != 'N' && level_at(levels, start + 9.5 * bit) != parity_bit(byte, uart.parity))) {
            g_byte_array_append(bytes, (const uint8_t[]){ 0xFF, 0x00 }, 2);
        } else if (byte == 0xFF) {
            g_byte_array_append(bytes, &byte, 1);
        }
        g_byte_array_append(bytes, &byte, 1);
        count++;
        edge = (size_t)(start + stop * bit);
    }
    g_string_free(levels, true);
    return bytes;
}

/* A pty keeps the rate that it is given, but no parity. So the settings are taken from what gridwire says. */
static bool
next_trial(process_t capture, size_t *read_so_far, form_t *form)
{
    char *said = NULL;

    g_assert_true(g_file_get_contents(capture.err, &said, NULL, NULL));
    const char *line = strstr(said + *read_so_far, " at ");
    bool whole = line && strchr(line, '\n');

    if (whole) {
        char *rest;

        form->baud = (unsigned)strtoul(line + strlen(" at "), &rest, 10);
        form->parity = rest[2];
        *read_so_far = (size_t)(strchr(line, '\n') - said);
    }
    g_free(said);
    return whole;
}

static void
play_uart(pty_t pty, const wire_t *wire, form_t form)
{
    GByteArray *bytes = sample(wire, form);
    struct termios modes;

    g_assert_cmpint(tcgetattr(pty.slave, &modes), ==, 0);
    g_assert_cmpint(cfgetispeed(&modes) == B9600, ==, form.baud == 9600);
    g_assert_cmpint(cfgetispeed(&modes) == B19200, ==, form.baud == 19200);
    g_assert_cmpint((modes.c_cflag & PARODD) != 0, ==, form.parity == 'O');
    modes.c_iflag = 0; /* or the pty would escape the escapes */
    g_assert_cmpint(tcsetattr(pty.slave, TCSANOW, &modes), ==, 0);
    write_bytes(pty.master, bytes->data, bytes->len);
    g_byte_array_unref(bytes);
}

static result_t
scan(const wire_t *wire, const char *options, const char *path)
{
    pty_t pty = pty_new();
    process_t capture =
        process_start(text_printf("gridwire capture %s --scan --bytes 100 %s -w '%s'", pty.name, options, path));
    size_t read_so_far = 0;
    bool recording = false;
    form_t form;

    while (!recording) {
        bool has_trial = false;

        WAIT_UNTIL((has_trial = next_trial(capture, &read_so_far, &form)) || process_has_ended(capture));
        if (!has_trial) {
            break;
        }
        recording = file_holds(capture.err, "Found", strlen("Found"));
        if (!recording || process_says(capture, "Capturing on")) {
            play_uart(pty, wire, form);
        }
    }
    result_t result = process_end(capture, 0);

    /* Anything that the scan had written or echoed would arrive before this. */
    char first = 0;
    write_bytes(pty.slave, "!", 1);
    g_assert_cmpint(read(pty.master, &first, 1), ==, 1);
    g_assert_cmpint(first, ==, '!');
    pty_close(pty);
    return result;
}

static void
test_scan(void)
{
    static const struct {
        wire_t wire;
        const char *options, *title, *settings, *field, *value;
    } cases[] = {
        { { { IEC103_POLL, IEC103_EVENT }, { 19200, 'E' }, false },
          "",
          "IEC 60870-5-103",
          "19200 8E1",
          "iec103.link.address",
          "3" },
        { { { IEC103_POLL, IEC103_EVENT }, { 9600, 'O' }, false },
          "",
          "IEC 60870-5-103",
          "9600 8O1",
          "iec103.link.address",
          "3" },
        { { { MODBUS_READ, MODBUS_REPLY }, { 38400, 'N' }, false },
          "",
          "Modbus RTU",
          "38400 8N1",
          "modbus.func_code",
          "3" },
        { { { MODBUS_READ, MODBUS_REPLY }, { 2400, 'E' }, false },
          "-p modbus_rtu --parity even",
          "Modbus RTU",
          "2400 8E1",
          "modbus.func_code",
          "3" },
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        const char *path = scratch_path("scan.pcapng");
        result_t result = scan(&cases[i].wire, cases[i].options, path);

        g_assert_cmpint(result.status, ==, 0);
        assert_contains(result.err, text_printf("Found %s at %s.", cases[i].title, cases[i].settings));
        g_assert_null(strstr(result.err, "warning"));
        const fields_t *fields = tshark_fields(path, "", text_printf("frame.interface_description %s", cases[i].field));
        g_assert_cmpstr(field_text(fields, "frame.interface_description", 0), ==, cases[i].settings);
        g_assert_cmpstr(field_text(fields, cases[i].field, 0), ==, cases[i].value);
    }
}

static void
test_scan_fails(void)
{
    static const wire_t exchanged = { { MODBUS_READ, MODBUS_REPLY }, { 19200, 'E' }, true };
    const char *path = scratch_file("kept.pcapng", "old", -1);
    result_t garbage = scan(&exchanged, "--baud 19200", path);
    pty_t pty = pty_new();
    result_t silence = run("gridwire capture %s --scan --duration 0.3 -w '%s'", pty.name, path);

    g_assert_cmpint(garbage.status, ==, 1);
    assert_contains(garbage.err, "no setting gave good frames. Try exchanging A and B");
    g_assert_null(strstr(garbage.err, "9600"));
    g_assert_cmpint(silence.status, ==, 1);
    assert_contains(silence.err, "nothing came");
    g_assert_cmpstr(file_contents(path), ==, "old");
    pty_close(pty);
}

/* Twelve exchanges, with one reply damaged in the second and in the tenth: before and after the protocol is known. */
static result_t
hear_modbus(const char *options)
{
    const size_t count = 12 * (strlen(MODBUS_READ) + strlen(MODBUS_REPLY)) / 2;
    pty_t pty = pty_new();
    process_t capture =
        capture_start(text_printf("%s %s --bytes %zu", pty.name, options, count), scratch_path("counts"));

    for (unsigned i = 1; i <= 12; i++) {
        send_hex(pty, MODBUS_READ);
        send_hex(pty, i == 2 || i == 10 ? "0103020008F986" : MODBUS_REPLY);
    }
    result_t result = process_end(capture, 0);
    pty_close(pty);
    return result;
}

static void
test_counts(void)
{
    result_t recognised = hear_modbus("");

    assert_contains(recognised.err, "Heard Modbus RTU, 22 good frames, 2 bad.");
    g_assert_null(strstr(recognised.err, "warning"));
    assert_contains(hear_modbus("-p iec103").err, "not IEC 60870-5-103. Record with --protocol modbus_rtu");
}

static void
test_silence_garbage_and_cure(void)
{
    static const wire_t fast = { { IEC103_POLL, IEC103_EVENT }, { 19200, 'E' }, false };
    pty_t pty = pty_new();
    process_t capture = capture_start(pty.name, scratch_path("garbage.pcapng"));

    g_assert_true(process_says(capture, "Nothing has come so far. Check the wiring"));
    play_uart(pty, &fast, (form_t){ 9600, 'E' });
    play_uart(pty, &fast, (form_t){ 9600, 'E' });
    g_assert_true(process_says(capture, "warning: only garbage"));
    play_uart(pty, &fast, (form_t){ 9600, 'E' });
    for (unsigned i = 0; i < 200; i++) {
        send_hex(pty, IEC103_POLL IEC103_EVENT);
    }
    g_assert_true(process_says(capture, "Hearing IEC 60870-5-103."));
    assert_contains(process_end(capture, SIGINT).err, "bytes in no frame");
    pty_close(pty);
}

#ifdef BUILT_IN_UART
static void
test_built_in_clock(void)
{
    pty_t pty = pty_new();
    const char *command =
        text_printf("ASAN_OPTIONS=verify_asan_link_order=0 LD_PRELOAD=/proc/self/fd/9 gridwire capture %s "
                    "--duration 0.1 -w /dev/null 9<'" BUILT_IN_UART "' --baud",
                    pty.name);
    result_t refused = run("%s 93750", command);

    g_assert_cmpint(refused.status, ==, 1);
    assert_contains(refused.err, "cannot do 93750 8E1: the nearest rate that its clock can make is 115200");
    assert_contains(run("%s 45450", command).err, "can make is 38400");
    assert_contains(run("%s 187500 --scan", command).err, "can make is 115200");
    g_assert_cmpint(run("%s 57600", command).status, ==, 0);
    g_assert_cmpint(run("%s 14400", command).status, ==, 0);
    pty_close(pty);
}
#endif

int
main(int argc, char **argv)
{
    support_init(&argc, &argv);
    g_test_add_func("/hearing/counts", test_counts);
    g_test_add_func("/hearing/silence-garbage-and-cure", test_silence_garbage_and_cure);
    g_test_add_func("/scan/finds", test_scan);
    g_test_add_func("/scan/fails", test_scan_fails);
#ifdef BUILT_IN_UART
    g_test_add_func("/capture/built-in-clock", test_built_in_clock);
#endif
    return support_run();
}
