/* A device server on Ethernet. The master is the client.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "carrier.h"

enum {
    ETHERNET = 1,
    PROTOCOL_TCP = 6,
    PROTOCOL_UDP = 17,
    SYN = 0x02,
    PSH = 0x08,
    ACK = 0x10,
    CLIENT_PORT = 50200,
    SERIAL_PORT = 4001,
    MODBUS_PORT = 502,
    DATAGRAM_PORT = 50100,
    ACK_AFTER = 16384,
    IAC = 0xFF,
};

typedef struct {
    uint32_t address;
    unsigned port;
} end_t;

static end_t
end_of(const wire_t *wire, sender_t sender)
{
    return sender == MASTER ? (end_t){ 0xC0A80164, CLIENT_PORT + wire->interface } /* 192.168.1.100 */
                            : (end_t){ 0xC0A8010A + wire->interface, wire->server_port };
}

static void
set_checksum(GByteArray *bytes, size_t at, uint32_t sum)
{
    for (size_t i = 0; i < bytes->len; i++) {
        sum += (uint32_t)bytes->data[i] << (i % 2 == 0 ? 8 : 0);
    }
    sum = sum % 0xFFFF == 0 ? 0xFFFF : 0xFFFF - sum % 0xFFFF;
    bytes->data[at] = (uint8_t)(sum >> 8);
    bytes->data[at + 1] = (uint8_t)sum;
}

static GByteArray *
begin_transport(const wire_t *wire, sender_t sender)
{
    GByteArray *segment = g_byte_array_new();

    put_be16(segment, end_of(wire, sender).port);
    put_be16(segment, end_of(wire, !sender).port);
    return segment;
}

/* Frees the segment. */
static void
send_ip(const wire_t *wire, sender_t sender, unsigned protocol, GByteArray *segment)
{
    uint32_t source = end_of(wire, sender).address;
    uint32_t destination = end_of(wire, !sender).address;
    GByteArray *ip = g_byte_array_new();
    GByteArray *frame = g_byte_array_new();

    set_checksum(segment, protocol == PROTOCOL_TCP ? 16 : 6,
                 source % 0xFFFF + destination % 0xFFFF + protocol + segment->len);
    put_hex(ip, "45 00");
    put_be16(ip, 20 + segment->len);
    put_hex(ip, "0000 4000 40"); /* not fragmented; time to live */
    put_u8(ip, protocol);
    put_be16(ip, 0);
    put_be32(ip, source);
    put_be32(ip, destination);
    set_checksum(ip, 10, 0);

    put_hex(frame, "02 00"); /* locally administered */
    put_be32(frame, destination);
    put_hex(frame, "02 00");
    put_be32(frame, source);
    put_hex(frame, "0800");
    g_byte_array_append(frame, ip->data, ip->len);
    wire_write(wire, frame, segment->data, segment->len);
    g_byte_array_unref(ip);
    g_byte_array_unref(segment);
}

static void
send_segment(wire_t *wire, sender_t sender, unsigned flags, const uint8_t *bytes, size_t length)
{
    GByteArray *segment = begin_transport(wire, sender);

    put_be32(segment, wire->sequence[sender]);
    put_be32(segment, flags & ACK ? wire->sequence[!sender] : 0);
    put_u8(segment, 0x50);
    put_u8(segment, flags);
    put_hex(segment, "ffff 0000 0000"); /* window, checksum, urgent pointer */
    if (length > 0) {
        g_byte_array_append(segment, bytes, (unsigned)length);
    }
    send_ip(wire, sender, PROTOCOL_TCP, segment);
    wire->sequence[sender] += (uint32_t)length + (flags & SYN ? 1 : 0);
}

static void
connect_to(wire_t *wire, unsigned port)
{
    wire->server_port = port;
    wire->sequence[MASTER] = 1000;
    wire->sequence[DEVICE] = 0xFFFFFFC0; /* wraps early on */
    send_segment(wire, MASTER, SYN, NULL, 0);
    send_segment(wire, DEVICE, SYN | ACK, NULL, 0);
    send_segment(wire, MASTER, ACK, NULL, 0);
}

/* Without a direction the server only listens to the line, and forwards all that it hears. */
static void
send_tcp(wire_t *wire, sender_t sender, const uint8_t *bytes, size_t length)
{
    sender = wire->no_direction ? DEVICE : sender;
    send_segment(wire, sender, PSH | ACK, bytes, length);
    wire->unacknowledged = sender == DEVICE ? wire->unacknowledged + (uint32_t)length : 0;
    if (wire->unacknowledged > ACK_AFTER) {
        send_segment(wire, MASTER, ACK, NULL, 0);
        wire->unacknowledged = 0;
    }
}

static void
open_tcp(wire_t *wire)
{
    connect_to(wire, SERIAL_PORT);
}

static void
open_modbus_tcp(wire_t *wire)
{
    connect_to(wire, MODBUS_PORT);
}

static void
send_telnet_hex(wire_t *wire, sender_t sender, const char *hex)
{
    GByteArray *bytes = g_byte_array_new();

    put_hex(bytes, hex);
    send_segment(wire, sender, PSH | ACK, bytes->data, bytes->len);
    g_byte_array_unref(bytes);
}

/* Binary mode and port control, then 9600 baud, 8 bits, even parity, 1 stop bit. */
static void
open_rfc2217(wire_t *wire)
{
    connect_to(wire, SERIAL_PORT);
    send_telnet_hex(wire, DEVICE, "fffb00 fffd00 fffd2c");
    send_telnet_hex(wire, MASTER, "fffd00 fffb00 fffb2c");
    send_telnet_hex(wire, MASTER, "fffa2c01 00002580 fff0  fffa2c02 08 fff0  fffa2c03 03 fff0  fffa2c04 01 fff0");
    send_telnet_hex(wire, DEVICE, "fffa2c65 00002580 fff0  fffa2c66 08 fff0  fffa2c67 03 fff0  fffa2c68 01 fff0");
}

/* A doubled FF at the end of the bytes is split over two segments, as a full buffer would do. */
static void
send_rfc2217(wire_t *wire, sender_t sender, const uint8_t *bytes, size_t length)
{
    GByteArray *escaped = g_byte_array_new();
    unsigned split = bytes[length - 1] == IAC;

    for (size_t i = 0; i < length; i++) {
        put_u8(escaped, bytes[i]);
        if (bytes[i] == IAC) {
            put_u8(escaped, IAC);
        }
    }
    send_tcp(wire, sender, escaped->data, escaped->len - split);
    if (split) {
        send_tcp(wire, sender, &bytes[length - 1], 1);
    }
    g_byte_array_unref(escaped);
}

static void
send_udp(wire_t *wire, sender_t sender, const uint8_t *bytes, size_t length)
{
    sender = wire->no_direction ? DEVICE : sender;
    GByteArray *datagram = begin_transport(wire, sender);

    put_be16(datagram, 8 + (unsigned)length);
    put_be16(datagram, 0);
    if (length > 0) {
        g_byte_array_append(datagram, bytes, (unsigned)length);
    }
    send_ip(wire, sender, PROTOCOL_UDP, datagram);
}

static void
open_udp(wire_t *wire)
{
    wire->server_port = SERIAL_PORT;
}

static void
open_datagrams(wire_t *wire)
{
    wire->server_port = DATAGRAM_PORT;
    wire->no_direction = true;
}

const carrier_t tcp_carrier = { "tcp", ETHERNET, true, open_tcp, send_tcp };
const carrier_t rfc2217_carrier = { "rfc2217", ETHERNET, true, open_rfc2217, send_rfc2217 };
const carrier_t udp_carrier = { "udp", ETHERNET, true, open_udp, send_udp };
const carrier_t datagram_carrier = { "datagrams", ETHERNET, true, open_datagrams, send_udp };
const carrier_t modbus_tcp_carrier = { "modbus-tcp", ETHERNET, true, open_modbus_tcp, send_tcp };
