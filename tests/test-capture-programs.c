/* Traffic between real programs: mbpoll and libmodbus tapped by socat, and a relay behind ser2net.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for ptys and memmem() */

#include <arpa/inet.h>
#include <sys/socket.h>
#include <sys/stat.h>
#ifdef HAVE_LIBMODBUS
#include <modbus.h>
#endif

#include "tests/test-capture.h"

#define IAC 0xFF /* Telnet's escape */

static bool
have_program(const char *name)
{
    if (run("PATH=$PATH:/usr/sbin command -v %s", name).status != 0) {
        g_test_skip(text_printf("%s is not installed", name));
        return false;
    }
    return true;
}

#ifdef HAVE_LIBMODBUS
#define SLAVE    17
#define REQUESTS 3

static void *
serve_modbus(void *server)
{
    modbus_mapping_t *registers = modbus_mapping_new(0, 0, 10, 0);
    uint8_t request[MODBUS_RTU_MAX_ADU_LENGTH];

    registers->tab_registers[0] = 230;
    registers->tab_registers[1] = 0xFFFF;
    for (int i = 0; i < REQUESTS; i++) {
        int length = modbus_receive(server, request);
        if (length > 0) {
            modbus_reply(server, request, length, registers);
        }
    }
    modbus_mapping_free(registers);
    return NULL;
}

static void
assert_modbus_session(const char *path)
{
    const fields_t *fields = tshark_fields(path, "-2",
                                           "modbus_rtu.address modbus_rtu.is_response modbus_rtu.checksum.status "
                                           "modbus.regval_uint16 modbus.exception_code");

    assert_values(fields, "modbus_rtu.address", "17|17|17|17|17|17");
    assert_values(fields, "modbus_rtu.is_response", "0|1|0|1|0|1");
    assert_values(fields, "modbus_rtu.checksum.status", "1|1|1|1|1|1");
    assert_values(fields, "modbus.regval_uint16", "4660|4881|230|65535|4660|4881");
    assert_values(fields, "modbus.exception_code", "2");
}

static void
test_mbpoll(void)
{
    if (!have_program("socat") || !have_program("mbpoll")) {
        return;
    }
    const char *master = scratch_path("master"), *slave = scratch_path("slave"), *tap = scratch_path("tap");
    const char *wire = scratch_path("wire"), *live = scratch_path("live.pcapng");

    /* As on RS-485, the tap hears both directions. */
    g_assert_cmpint(mkfifo(wire, 0600), ==, 0);
    int held_open = open(wire, O_RDWR); /* so that neither socat waits for the other */
    process_t tapper = process_start(text_printf("socat -u 'PIPE:%s' 'PTY,rawer,link=%s'", wire, tap));
    WAIT_UNTIL(access(tap, F_OK) == 0);
    process_t bus = process_start(
        text_printf("socat -x -r '%s' -R '%s' 'PTY,rawer,link=%s' 'PTY,rawer,link=%s'", wire, wire, master, slave));
    WAIT_UNTIL(access(master, F_OK) == 0 && access(slave, F_OK) == 0);
    int frames = (13 + 8) + (8 + 13) + (8 + 5);
    process_t capture = capture_start(text_printf("'%s' --baud 19200 --parity none --bytes %d", tap, frames), live);

    modbus_t *server = modbus_new_rtu(slave, 19200, 'N', 8, 1);
    modbus_set_slave(server, SLAVE);
    modbus_set_indication_timeout(server, PATIENCE, 0);
    g_assert_cmpint(modbus_connect(server), ==, 0);
    GThread *thread = g_thread_new("modbus", serve_modbus, server);

    const char *mbpoll = text_printf("mbpoll -m rtu -b 19200 -P none -a %d -0 -1 -o 10", SLAVE);
    run_ok("%s -r 2 '%s' 4660 4881", mbpoll, master);
    assert_contains(run_ok("%s -r 0 -c 4 '%s'", mbpoll, master), "230");
    assert_contains(run("%s -r 100 '%s'", mbpoll, master).err, "Illegal data address");
    g_thread_join(thread);
    g_assert_cmpint(process_end(capture, 0).status, ==, 0);
    process_end(bus, SIGTERM);
    process_end(tapper, SIGTERM);
    close(held_open);
    modbus_close(server);
    modbus_free(server);

    assert_modbus_session(live);
    const char *imported = scratch_path("imported.pcapng");
    run_ok("gridwire import '%s' -w '%s'", bus.err, imported);
    assert_modbus_session(imported);
}
#else
static void
test_mbpoll(void)
{
    g_test_skip("the tests were built without libmodbus");
}
#endif

/* A general interrogation of relay 3. Both variable frames hold FF, which Telnet doubles. */
static const struct {
    bool from_master;
    size_t length;
    uint8_t bytes[15];
} interrogation[] = {
    { true, 5, { 0x10, 0x40, 0x03, 0x43, 0x16 } },
    { false, 5, { 0x10, 0x20, 0x03, 0x23, 0x16 } },
    { true, 15, { 0x68, 9, 9, 0x68, 0x73, 0x03, 7, 0x81, 9, 0x03, 0xFF, 0, 5, 0x0E, 0x16 } },
    { false, 5, { 0x10, 0x20, 0x03, 0x23, 0x16 } },
    { true, 5, { 0x10, 0x5A, 0x03, 0x5D, 0x16 } },
    { false, 15, { 0x68, 9, 9, 0x68, 0x08, 0x03, 8, 0x81, 10, 0x03, 0xFF, 0, 5, 0xA5, 0x16 } },
    { true, 5, { 0x10, 0x7B, 0x03, 0x7E, 0x16 } },
    { false, 5, { 0x10, 0x09, 0x03, 0x0C, 0x16 } },
};

static struct sockaddr_in
free_loopback_address(void)
{
    struct sockaddr_in address = { .sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK) };
    socklen_t size = sizeof address;
    int probe = socket(AF_INET, SOCK_STREAM, 0);

    g_assert_cmpint(bind(probe, (struct sockaddr *)&address, size), ==, 0);
    g_assert_cmpint(getsockname(probe, (struct sockaddr *)&address, &size), ==, 0);
    close(probe);
    return address;
}

static bool
try_connect(const struct sockaddr_in *address, int *fd)
{
    *fd = socket(AF_INET, SOCK_STREAM, 0);
    if (connect(*fd, (const struct sockaddr *)address, sizeof *address) == 0) {
        return true;
    }
    close(*fd);
    return false;
}

static bool
has_received(int fd, GByteArray *received, const GByteArray *expected)
{
    struct pollfd polled = { .fd = fd, .events = POLLIN };
    uint8_t buffer[256];

    if (poll(&polled, 1, 0) > 0) {
        ssize_t count = read(fd, buffer, sizeof buffer);
        g_byte_array_append(received, buffer, (guint)MAX(count, 0));
    }
    return received->len > 0 && memmem(received->data, received->len, expected->data, expected->len);
}

static GByteArray *
encode(const uint8_t *bytes, size_t count, bool telnet)
{
    GByteArray *encoded = g_byte_array_new();

    for (size_t i = 0; i < count; i++) {
        for (int copies = telnet && bytes[i] == IAC ? 2 : 1; copies > 0; copies--) {
            g_byte_array_append(encoded, &bytes[i], 1);
        }
    }
    return encoded;
}

static void
interrogate(int client, int relay, bool telnet)
{
    /* WILL and DO binary, WILL com-port, and SET-BAUDRATE 19200 (RFC 856, RFC 2217). */
    static const uint8_t greeting[] = {
        IAC, 251, 0, IAC, 253, 0, IAC, 251, 44, IAC, 250, 44, 1, 0, 0, 0x4B, 0, IAC, 240
    };

    if (telnet) {
        write_bytes(client, greeting, sizeof greeting);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(interrogation); i++) {
        bool from_master = interrogation[i].from_master;
        g_autoptr(GByteArray) sent = encode(interrogation[i].bytes, interrogation[i].length, telnet && from_master);
        g_autoptr(GByteArray) expected =
            encode(interrogation[i].bytes, interrogation[i].length, telnet && !from_master);
        g_autoptr(GByteArray) received = g_byte_array_new();

        write_bytes(from_master ? client : relay, sent->data, sent->len);
        WAIT_UNTIL(has_received(from_master ? relay : client, received, expected));
    }
}

static void
test_ser2net(const void *accepter)
{
    if (!have_program("ser2net")) {
        return;
    }
    bool telnet = strstr(accepter, "telnet");
    struct sockaddr_in address = free_loopback_address();
    unsigned port = ntohs(address.sin_port);
    const char *path = scratch_path(text_printf("ser2net-%u.pcapng", port));
    process_t dumpcap =
        process_start(text_printf("dumpcap -i lo -f 'host 127.0.0.1 and tcp port %u' -w - >'%s'", port, path));

    if (!process_says(dumpcap, "File:")) {
        g_test_skip("this user may not capture on the loopback interface");
        process_end(dumpcap, 0);
        return;
    }
    pty_t relay = pty_new();
    const char *configuration = text_printf("connection: &relay\n"
                                            "  accepter: %s,127.0.0.1,%u\n"
                                            "  connector: serialdev(nouucplock),%s,9600n81,local\n",
                                            (const char *)accepter, port, relay.name);
    process_t ser2net = process_start(text_printf("env PATH=\"$PATH:/usr/sbin\" ser2net -n -u -c '%s'",
                                                  scratch_file("ser2net.yaml", configuration, -1)));
    int client;
    WAIT_UNTIL(try_connect(&address, &client));
    interrogate(client, relay.master, telnet);
    WAIT_UNTIL(file_holds(path, interrogation[G_N_ELEMENTS(interrogation) - 1].bytes, 5));
    close(client);
    process_end(dumpcap, SIGTERM);
    process_end(ser2net, SIGTERM);
    pty_close(relay);

    /* The port is chosen by chance, and a few belong to other dissectors. */
    bool port_is_taken = *run_ok("tshark -G decodes | awk '$1 == \"tcp.port\" && $2 == %u'", port);
    const fields_t *fields = tshark_fields(path, port_is_taken ? text_printf("-d tcp.port==%u,gridwire", port) : "",
                                           "iec103.asdu.type iec103.asdu.fun iec103.checksum.status gridwire.noise");
    assert_values(fields, "iec103.asdu.type", "7|8");
    assert_values(fields, "iec103.asdu.fun", "255|255");
    assert_values(fields, "iec103.checksum.status", "1|1|1|1|1|1|1|1");
    assert_count(fields, "gridwire.noise", 0);
}

int
main(int argc, char **argv)
{
    support_init(&argc, &argv);
    g_test_add_func("/programs/mbpoll", test_mbpoll);
    g_test_add_data_func("/programs/ser2net-raw", "tcp", test_ser2net);
    g_test_add_data_func("/programs/ser2net-rfc2217", "telnet(rfc2217),tcp", test_ser2net);
    return support_run();
}
