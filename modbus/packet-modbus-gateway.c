/* Device maps and point lists over Modbus/TCP and Modbus/UDP, which Wireshark dissects itself.
 *
 *     transaction (2)  protocol (2)  length (2)  unit  PDU
 *
 * Wireshark has no table through which registers could reach another dissector, and reading its fields would force a
 * tree on every packet of every capture. So a postdissector notices a conversation's first Modbus packet, and from then
 * on the conversation's payload passes through here on its way to Wireshark's dissector, unchanged. Nothing is added
 * to a packet unless its unit has a device.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "modbus/message.h"

#include <epan/conversation.h>
#include <epan/proto_data.h>
#include <epan/to_str.h>

#include "modbus/framer.h"
#include "modbus/bus.h"
#include "plugins/site/device.h"
#include "plugins/line/pdu.h"
#include "plugins/line/timeline.h"

void proto_register_modbus_gateway(void);
void proto_reg_handoff_modbus_gateway(void);

enum {
    MBAP_PROTOCOL = 2,
    MBAP_LENGTH = 4,
    MBAP_UNIT = 6,
    MBAP_SIZE = 7,
    TCP_DATA_OFFSET = 12,
    UDP_HEADER_SIZE = 8,
    MAX_HEADERS = 512, /* bytes before a TCP or UDP header, tunnels included */
    /* Beyond this many requests without a reply in one conversation, the oldest is forgotten. */
    MAX_OPEN_REQUESTS = 256,
};

/* Replies may come in any order, so a new request proves nothing about an open one until that is this old. */
#define PATIENCE (1000 * GW_MILLISECOND)

typedef struct {
    const char *carrier_name; /* filter names */
    const char *name;
    const char *port_table;
    const char *title;
    int carrier_proto;
    int proto;
    dissector_handle_t handle;
    dissector_handle_t rtu_handle;
    dissector_table_t ports;
} transport_t;

static transport_t transports[] = {
    { .carrier_name = "tcp", .name = "mbtcp", .port_table = "tcp.port", .title = "Modbus/TCP" },
    { .carrier_name = "udp", .name = "mbudp", .port_table = "udp.port", .title = "Modbus/UDP" },
};

typedef struct {
    uint16_t transaction;
    uint8_t unit;
    uint8_t function;
    modbus_range_t range;
    bool ambiguous; /* an unanswered request for other registers had the same identifiers */
    bool given_up;
    gw_time_t time;
} request_t;

typedef struct {
    const transport_t *transport;
    uint32_t first_packet;
    address server;
    uint32_t server_port;
    gw_line_t *line;
    wmem_list_t *open_requests; /* oldest first */
} connection_t;

/* What the first pass found out about a reply that has a request. */
typedef struct {
    modbus_range_t range;
    uint32_t response_time; /* microseconds, or UINT32_MAX */
} answer_t;

typedef struct {
    wmem_map_t *lines;       /* by name: a server is one line however often its clients reconnect */
    gw_timeline_t first_ids; /* by packet: the id of its first PDU */
    gw_timeline_t answers;   /* by id */
    gw_timeline_t silences;  /* by the id of a request: the unit that left an earlier one unanswered */
    uint32_t last_id;
} capture_t;

/* The id from which the traffic shows a device at a unit, or 0. Only such units, and those in the device table, are
 * reported to the outputs. */
typedef struct {
    uint32_t known_from;
} unit_t;

static int proto_modbus_gateway = -1;
static dissector_handle_t relay_handle;
static capture_t capture;

static void
start_capture(void)
{
    capture = (capture_t){ .lines = wmem_map_new(wmem_file_scope(), g_str_hash, g_str_equal) };
}

static uint32_t
next_id(packet_info *pinfo)
{
    uint32_t earlier = GPOINTER_TO_UINT(p_get_proto_data(pinfo->pool, pinfo, proto_modbus_gateway, 0));

    p_set_proto_data(pinfo->pool, pinfo, proto_modbus_gateway, 0, GUINT_TO_POINTER(earlier + 1));
    if (!PINFO_FD_VISITED(pinfo)) {
        capture.last_id++;
        if (earlier == 0) {
            *(uint32_t *)gw_timeline_add(&capture.first_ids, pinfo->num, sizeof(uint32_t)) = capture.last_id;
        }
        return capture.last_id;
    }
    const uint32_t *first = gw_timeline_at(&capture.first_ids, pinfo->num);
    return first != NULL ? *first + earlier : 0;
}

/* Removes the open request with these identifiers, if there is one. */
static bool
take_request(connection_t *connection, unsigned transaction, unsigned unit, request_t *taken)
{
    for (wmem_list_frame_t *i = wmem_list_tail(connection->open_requests); i != NULL; i = wmem_list_frame_prev(i)) {
        request_t *request = wmem_list_frame_data(i);

        if (request->transaction == transaction && request->unit == unit) {
            *taken = *request;
            wmem_list_remove_frame(connection->open_requests, i);
            wmem_free(wmem_file_scope(), request);
            return true;
        }
    }
    return false;
}

/* It stays open, since a late reply still names its request. */
static void
give_up_a_request(const connection_t *connection, unsigned transaction, unsigned unit, const gw_frame_t *frame)
{
    for (wmem_list_frame_t *i = wmem_list_head(connection->open_requests); i != NULL; i = wmem_list_frame_next(i)) {
        request_t *request = wmem_list_frame_data(i);
        bool replaced = request->transaction == transaction && request->unit == unit;

        if (!request->given_up && request->unit != MODBUS_BROADCAST &&
            (replaced || gw_span(request->time, frame->start) >= PATIENCE)) {
            request->given_up = true;
            *(uint8_t *)gw_timeline_add(&capture.silences, frame->id, sizeof(uint8_t)) = request->unit;
            return;
        }
    }
}

static void
note_request(connection_t *connection, unsigned transaction, const modbus_message_t *message, const gw_frame_t *frame)
{
    request_t *request = wmem_new(wmem_file_scope(), request_t);
    request_t earlier;

    *request = (request_t){ .transaction = (uint16_t)transaction,
                            .unit = (uint8_t)message->address,
                            .function = message->pdu[0],
                            .range = message->range,
                            .time = frame->end };
    give_up_a_request(connection, transaction, message->address, frame);
    if (take_request(connection, transaction, message->address, &earlier)) {
        request->ambiguous = earlier.function == request->function && earlier.range.count == request->range.count &&
                             (earlier.range.first != request->range.first || earlier.ambiguous);
    }
    if (wmem_list_count(connection->open_requests) == MAX_OPEN_REQUESTS) {
        wmem_free(wmem_file_scope(), wmem_queue_pop(connection->open_requests));
    }
    wmem_list_append(connection->open_requests, request);
}

static void
note_reply(connection_t *connection, unsigned transaction, const modbus_message_t *message, const gw_frame_t *frame)
{
    request_t request;

    if (take_request(connection, transaction, message->address, &request) && !request.ambiguous &&
        request.function == (message->pdu[0] & ~MODBUS_EXCEPTION)) {
        gw_time_t span = gw_span(request.time, frame->start);
        answer_t *answer = gw_timeline_add(&capture.answers, frame->id, sizeof *answer);

        answer->range = request.range;
        answer->response_time = span < 0 ? UINT32_MAX : (uint32_t)MIN(span / GW_MICROSECOND, UINT32_MAX);
    }
}

static void
pair(connection_t *connection, unsigned transaction, modbus_message_t *message, gw_frame_t *frame)
{
    if (!message->is_reply) {
        frame->flags |= GW_FRAME_REQUEST;
        message->range = modbus_request_range(message->pdu, message->length);
        message->has_range = true;
        if (frame->first_pass) {
            note_request(connection, transaction, message, frame);
        }
        const uint8_t *silent = gw_timeline_at(&capture.silences, frame->id);
        if (silent != NULL && gw_devices_named(&modbus_bus, frame->line, *silent)) {
            frame->unanswered = gw_station(frame, "Unit", *silent);
        }
        return;
    }
    frame->flags |= GW_FRAME_REPLY;
    if (frame->first_pass) {
        note_reply(connection, transaction, message, frame);
    }
    const answer_t *answer = gw_timeline_at(&capture.answers, frame->id);
    if (answer != NULL) {
        message->range = answer->range;
        message->has_range = true;
        if (answer->response_time != UINT32_MAX) {
            frame->flags |= GW_FRAME_TIMED;
            frame->response_time = answer->response_time * GW_MICROSECOND;
        }
    }
}

static void
dissect_pdu(connection_t *connection, unsigned transaction, modbus_message_t *message, packet_info *pinfo,
            proto_tree *tree)
{
    modbus_shape_t shape = message->is_reply ? modbus_reply_shape(message->pdu, message->length)
                                             : modbus_request_shape(message->pdu, message->length);
    uint32_t id = shape.length == message->length ? next_id(pinfo) : 0;

    if (id == 0) {
        return;
    }
    gw_frame_t *frame = gw_pdu_begin(pinfo, connection->line, connection->transport->name, id);
    pair(connection, transaction, message, frame);
    frame->station = gw_station(frame, "Unit", message->address);
    if (frame->station == NULL) {
        return;
    }
    unit_t *unit = gw_station_state(frame->station, &capture, sizeof *unit);
    bool decoded = modbus_dissect_registers(message, frame, tree);

    if (decoded && frame->first_pass && unit->known_from == 0) {
        unit->known_from = id;
    }
    if ((unit->known_from != 0 && unit->known_from <= id) ||
        gw_devices_named(&modbus_bus, frame->line, message->address)) {
        modbus_report(message, frame);
        gw_pdu_end(frame, tree, message->tvb);
    }
}

static bool
starts_pdu(tvbuff_t *tvb, int offset)
{
    return tvb_bytes_exist(tvb, offset, MBAP_SIZE + 1) && tvb_get_ntohs(tvb, offset + MBAP_PROTOCOL) == 0 &&
           tvb_get_ntohs(tvb, offset + MBAP_LENGTH) > 1;
}

/* Takes the whole PDUs. TCP brings a PDU that continues in a later segment here again. */
static int
dissect_pdus(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data)
{
    connection_t *connection = data;
    int offset = 0;
    bool from_server = pinfo->srcport == connection->server_port && addresses_equal(&pinfo->src, &connection->server);

    while (starts_pdu(tvb, offset)) {
        int length = tvb_get_ntohs(tvb, offset + MBAP_LENGTH) - 1;

        if (!tvb_bytes_exist(tvb, offset + MBAP_SIZE, length)) {
            break;
        }
        modbus_message_t message = {
            .tvb = tvb_new_subset_length(tvb, offset + MBAP_SIZE, length),
            .pdu = tvb_get_ptr(tvb, offset + MBAP_SIZE, length),
            .length = (size_t)length,
            .address = tvb_get_uint8(tvb, offset + MBAP_UNIT),
            .is_reply = from_server,
        };
        dissect_pdu(connection, tvb_get_ntohs(tvb, offset), &message, pinfo, tree);
        offset += MBAP_SIZE + length;
    }
    return offset;
}

static int
relay_payload(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data)
{
    const conversation_t *conversation = find_conversation_pinfo(pinfo, 0);
    connection_t *connection =
        conversation != NULL ? conversation_get_proto_data(conversation, proto_modbus_gateway) : NULL;

    if (connection == NULL) {
        return 0;
    }
    /* Each call takes one off, and this one must not count. */
    pinfo->can_desegment = pinfo->saved_can_desegment;
    int consumed = call_dissector_only(connection->transport->handle, tvb, pinfo, tree, data);
    if (consumed > 0 && !pinfo->flags.in_error_pkt) {
        dissect_pdus(tvb, pinfo, tree, connection);
    }
    return consumed;
}

static bool
is_server_port(const transport_t *transport, uint32_t port)
{
    return dissector_get_uint_handle(transport->ports, port) == transport->handle;
}

/* Wireshark's dissector is no layer of a packet that holds only the start of a PDU. */
static bool
went_elsewhere(const transport_t *transport, const packet_info *pinfo)
{
    wmem_list_frame_t *carrier = wmem_list_find(pinfo->layers, GINT_TO_POINTER(transport->carrier_proto));
    wmem_list_frame_t *next = carrier != NULL ? wmem_list_frame_next(carrier) : NULL;

    return next != NULL && GPOINTER_TO_INT(wmem_list_frame_data(next)) != transport->proto;
}

static gw_line_t *
server_line(const connection_t *connection, wmem_allocator_t *scope)
{
    bool ipv6 = connection->server.type == AT_IPv6;
    const char *name =
        wmem_strdup_printf(scope, "%s %s%s%s:%u", connection->transport->title, ipv6 ? "[" : "",
                           address_to_str(scope, &connection->server), ipv6 ? "]" : "", connection->server_port);
    gw_line_t *line = wmem_map_lookup(capture.lines, name);

    if (line == NULL) {
        line = gw_line_new(name, false);
        wmem_map_insert(capture.lines, wmem_strdup(wmem_file_scope(), name), line);
    }
    return line;
}

static connection_t *
adopt(conversation_t *conversation, const transport_t *transport, packet_info *pinfo)
{
    connection_t *connection = wmem_new0(wmem_file_scope(), connection_t);
    bool to_server = is_server_port(transport, pinfo->destport);

    connection->transport = transport;
    connection->first_packet = pinfo->num;
    copy_address_wmem(wmem_file_scope(), &connection->server, to_server ? &pinfo->dst : &pinfo->src);
    connection->server_port = to_server ? pinfo->destport : pinfo->srcport;
    connection->line = server_line(connection, pinfo->pool);
    connection->open_requests = wmem_list_new(wmem_file_scope());
    conversation_add_proto_data(conversation, proto_modbus_gateway, connection);
    conversation_set_dissector_from_frame_number(conversation, pinfo->num + 1, relay_handle);
    return connection;
}

/* A device server on Modbus/TCP's port may just pass the serial line's bytes on. Ethernet's padding may follow them. */
static bool
starts_rtu_request(tvbuff_t *tvb, int offset)
{
    if (!tvb_bytes_exist(tvb, offset, 1 + MODBUS_RTU_OVERHEAD)) {
        return false;
    }
    size_t available = (size_t)tvb_captured_length_remaining(tvb, offset);
    const uint8_t *bytes = tvb_get_ptr(tvb, offset, (int)available);
    modbus_shape_t shape = modbus_request_shape(bytes + 1, available - 1);
    size_t length = shape.length + MODBUS_RTU_OVERHEAD;

    return shape.plausible && length <= available && modbus_rtu_crc(bytes, length) == 0;
}

/* A postdissector is given the whole packet. The payload is behind the header that starts with the two ports. Gives
 * -1 unless it starts as expected. */
static int
find_payload(tvbuff_t *tvb, const packet_info *pinfo, bool (*starts_right)(tvbuff_t *tvb, int offset))
{
    uint32_t ports = pinfo->srcport << 16 | pinfo->destport;

    for (int at = 0; at < MAX_HEADERS && tvb_bytes_exist(tvb, at, TCP_DATA_OFFSET + 1); at++) {
        int header = pinfo->ptype == PT_TCP ? 4 * (tvb_get_uint8(tvb, at + TCP_DATA_OFFSET) >> 4) : UDP_HEADER_SIZE;

        if (tvb_get_ntohl(tvb, at) == ports && starts_right(tvb, at + header)) {
            return at + header;
        }
    }
    return -1;
}

static int
watch_packet(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data _U_)
{
    const transport_t *transport = &transports[pinfo->ptype == PT_UDP];

    if ((pinfo->ptype != PT_TCP && pinfo->ptype != PT_UDP) ||
        !(is_server_port(transport, pinfo->destport) || is_server_port(transport, pinfo->srcport))) {
        return 0;
    }
    conversation_t *conversation = find_conversation_pinfo(pinfo, 0);
    connection_t *connection =
        conversation != NULL ? conversation_get_proto_data(conversation, proto_modbus_gateway) : NULL;
    bool is_new =
        conversation != NULL && connection == NULL && !PINFO_FD_VISITED(pinfo) && !went_elsewhere(transport, pinfo);

    if (is_new && find_payload(tvb, pinfo, starts_rtu_request) >= 0) {
        conversation_set_dissector_from_frame_number(conversation, pinfo->num + 1, transport->rtu_handle);
        return 0;
    }
    int payload = is_new || (connection != NULL && connection->first_packet == pinfo->num)
                      ? find_payload(tvb, pinfo, starts_pdu)
                      : -1;

    if (payload >= 0) {
        dissect_pdus(tvb_new_subset_remaining(tvb, payload), pinfo, tree,
                     is_new ? adopt(conversation, transport, pinfo) : connection);
    }
    return 0;
}

void
proto_register_modbus_gateway(void)
{
    proto_modbus_gateway = proto_register_protocol("Devices behind Modbus/TCP", "Modbus gateway", "modbus_gateway");
    register_init_routine(start_capture);

    /* A protocol in name only is spared the cost of becoming a layer of every packet. */
    int watcher = proto_register_protocol_in_name_only("Watch for Modbus/TCP", "Modbus watch", "modbus_gateway.watch",
                                                       proto_modbus_gateway, FT_BYTES);
    register_postdissector(register_dissector("modbus_gateway", watch_packet, watcher));
}

void
proto_reg_handoff_modbus_gateway(void)
{
    /* Without a protocol, so that it is no layer of the packet. */
    relay_handle = create_dissector_handle(relay_payload, -1);
    for (size_t i = 0; i < array_length(transports); i++) {
        transports[i].carrier_proto = proto_get_id_by_filter_name(transports[i].carrier_name);
        transports[i].proto = proto_get_id_by_filter_name(transports[i].name);
        transports[i].ports = find_dissector_table(transports[i].port_table);
        transports[i].handle = find_dissector(transports[i].name);
        transports[i].rtu_handle =
            find_dissector(wmem_strconcat(wmem_epan_scope(), "modbus_rtu.", transports[i].carrier_name, NULL));
    }
}
