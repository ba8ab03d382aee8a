/* A device server on Ethernet. The master is the client.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "carrier.h"

enum {
    ETHERNET = 1,
    PROTOCOL_TCP = 6,
    PROTOCOL_UDP = 17,
    FIN = 0x01,
    SYN = 0x02,
    RST = 0x04,
    PSH = 0x08,
    ACK = 0x10,
    CLIENT_PORT = 50200,
    CLIENT_PORTS = 4000, /* Wireshark gives none of these to a protocol */
    NEARBY_SERVERS = 90,
    MODBUS_PORT = 502,
    DATAGRAM_PORT = 50100,
    ACK_AFTER = 16384,
    IAC = 0xFF,
};

#define CLIENT_ADDRESS   0xC0A80164 /* 192.168.1.100 */
#define FIRST_SERVER     0xC0A8010A /* 192.168.1.10 */
#define FIRST_FAR_SERVER 0xAC100000 /* 172.16.0.0 */
#define FIRST_STRANGER   0x0A000001 /* 10.0.0.1 */

typedef struct {
    uint32_t address;
    unsigned port;
} end_t;

static end_t
end_of(const wire_t *wire, sender_t sender)
{
    return sender == MASTER ? (end_t){ CLIENT_ADDRESS, CLIENT_PORT + (wire->number + wire->connection) % CLIENT_PORTS }
                            : (end_t){ wire->server_address, wire->server_port };
}

static void
choose_server(wire_t *wire)
{
    wire->server_address = (wire->number < NEARBY_SERVERS ? FIRST_SERVER : FIRST_FAR_SERVER) + wire->number;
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
send_ip(wire_t *wire, sender_t sender, unsigned protocol, GByteArray *segment)
{
    unsigned header_length = protocol == PROTOCOL_TCP ? 20 : 8;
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
    g_byte_array_append(frame, segment->data, header_length);
    wire_write(wire, sender, frame, segment->data + header_length, segment->len - header_length);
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
    wire->sequence[sender] += (uint32_t)length + (flags & (SYN | FIN) ? 1 : 0);
}

/* As of a clock, the first sequence numbers rise from one connection to the next. */
static void
shake_hands(wire_t *wire)
{
    wire->sequence[MASTER] = 1000 + wire->connection * 100003;
    wire->sequence[DEVICE] = 0xFFFFFFC0 + wire->connection * 100003; /* wraps early on */
    wire->unacknowledged = 0;
    send_segment(wire, MASTER, SYN, NULL, 0);
    send_segment(wire, DEVICE, SYN | ACK, NULL, 0);
    send_segment(wire, MASTER, ACK, NULL, 0);
}

static void
open_tcp(wire_t *wire)
{
    choose_server(wire);
    shake_hands(wire);
}

void
tcp_close(wire_t *wire)
{
    send_segment(wire, MASTER, FIN | ACK, NULL, 0);
    send_segment(wire, DEVICE, FIN | ACK, NULL, 0);
    send_segment(wire, MASTER, ACK, NULL, 0);
}

void
tcp_reset(wire_t *wire)
{
    send_segment(wire, DEVICE, RST | ACK, NULL, 0);
}

static void
send_part(wire_t *wire, sender_t sender, uint32_t first_sequence, const uint8_t *bytes, size_t from, size_t to)
{
    wire->sequence[sender] = first_sequence + (uint32_t)from;
    send_segment(wire, sender, PSH | ACK, bytes + from, to - from);
}

static void
send_roughly(wire_t *wire, sender_t sender, const uint8_t *bytes, size_t length)
{
    uint32_t first = wire->sequence[sender];

    if (length > 1 && strikes(wire->roughness, REORDER)) {
        size_t middle = throw_dice(wire->roughness, 1, length - 1);

        send_part(wire, sender, first, bytes, middle, length);
        send_part(wire, sender, first, bytes, 0, middle);
    } else if (length > 1 && strikes(wire->roughness, OVERLAP)) {
        size_t middle = throw_dice(wire->roughness, 1, length - 1);
        bool from_start = throw_dice(wire->roughness, 0, 1);
        uint64_t rest = (length - middle) * wire->character_time;

        wire->time -= rest;
        send_part(wire, sender, first, bytes, 0, middle);
        wire->time += rest;
        send_part(wire, sender, first, bytes, from_start ? 0 : throw_dice(wire->roughness, 0, middle - 1), length);
    } else {
        send_part(wire, sender, first, bytes, 0, length);
    }
    wire->sequence[sender] = first + (uint32_t)length;
}

/* Without a direction the server only listens to the line, and forwards all that it hears. */
static void
send_tcp(wire_t *wire, sender_t sender, const uint8_t *bytes, size_t length)
{
    sender = wire->no_direction ? DEVICE : sender;
    send_roughly(wire, sender, bytes, length);
    wire->unacknowledged = sender == DEVICE ? wire->unacknowledged + (uint32_t)length : 0;
    if (wire->unacknowledged > ACK_AFTER) {
        send_segment(wire, MASTER, ACK, NULL, 0);
        wire->unacknowledged = 0;
    }
}

static void
open_modbus_tcp(wire_t *wire)
{
    wire->server_port = MODBUS_PORT;
    open_tcp(wire);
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
    open_tcp(wire);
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

/* Port control without binary mode. */
static void
open_telnet(wire_t *wire)
{
    open_tcp(wire);
    send_telnet_hex(wire, MASTER, "fffb2c");
    send_telnet_hex(wire, DEVICE, "fffd2c");
}

static void
send_telnet(wire_t *wire, sender_t sender, const uint8_t *bytes, size_t length)
{
    GByteArray *stuffed = stuff_with_nul(bytes, length, '\r');

    send_rfc2217(wire, sender, stuffed->data, stuffed->len);
    g_byte_array_unref(stuffed);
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
open_datagrams(wire_t *wire)
{
    wire->server_port = DATAGRAM_PORT;
    choose_server(wire);
    wire->no_direction = true;
}

static void
choose_stranger(wire_t *wire)
{
    wire->server_address = FIRST_STRANGER + wire->connection;
}

static void
open_tcp_flow(wire_t *wire)
{
    choose_stranger(wire);
    shake_hands(wire);
}

const carrier_t tcp_flows_carrier = { "tcp-flows", ETHERNET, true, open_tcp_flow, send_tcp, ON_TCP, true };
const carrier_t udp_flows_carrier = { "udp-flows", ETHERNET, true, choose_stranger, send_udp, ON_UDP, true };
const carrier_t tcp_carrier = { "tcp", ETHERNET, true, open_tcp, send_tcp, ON_TCP, false };
const carrier_t rfc2217_carrier = { "rfc2217", ETHERNET, true, open_rfc2217, send_rfc2217, ON_TCP, false };
const carrier_t telnet_carrier = { "telnet", ETHERNET, true, open_telnet, send_telnet, ON_TCP, false };
const carrier_t udp_carrier = { "udp", ETHERNET, true, choose_server, send_udp, ON_UDP, false };
const carrier_t datagram_carrier = { "datagrams", ETHERNET, true, open_datagrams, send_udp, ON_UDP, false };
const carrier_t modbus_tcp_carrier = { "modbus-tcp", ETHERNET, true, open_modbus_tcp, send_tcp, ON_TCP, false };
