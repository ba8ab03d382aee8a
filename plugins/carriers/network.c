/* A serial line behind a device server: one TCP connection or UDP flow.
 *
 * Wireshark's TCP reassembly is not used: it needs to be told where frames end, which after a fault only later bytes
 * can show. The sequence numbers are followed here instead.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugins/carriers/network.h"

#include <epan/dissectors/packet-tcp.h>
#include <epan/to_str.h>

#include "plugins/carriers/carriers.h"
#include "plugins/carriers/rfc2217.h"
#include "plugins/line/packet-gridwire.h"

typedef struct {
    gw_serial_t *serial; /* NULL if the flow is another dissector's */
    address server;
    uint32_t server_port;
    bool has_dissector;
} flow_t;

typedef struct {
    flow_t flow;
    bool started[2];
    uint32_t next_sequence[2];
    gw_timeline_t repeated_bytes; /* by packet */
    gw_telnet_t telnet;
} connection_t;

/* How a packet came to us. */
typedef struct {
    int link;
    bool by_port;
} route_t;

static dissector_handle_t recognised_dissector;

const char *
gw_flow_name(packet_info *pinfo, const address *device, uint32_t port)
{
    bool brackets = device->type == AT_IPv6;

    return wmem_strdup_printf(pinfo->pool, "%s %s%s%s:%u", pinfo->ptype == PT_TCP ? "TCP" : "UDP", brackets ? "[" : "",
                              address_to_str(pinfo->pool, device), brackets ? "]" : "", port);
}

static const char *
name_flow(packet_info *pinfo, const void *user)
{
    const flow_t *flow = user;

    return gw_flow_name(pinfo, &flow->server, flow->server_port);
}

bool
gw_flow_is_taken(const packet_info *pinfo, conversation_t *conversation)
{
    dissector_table_t ports = find_dissector_table(pinfo->ptype == PT_TCP ? "tcp.port" : "udp.port");

    return conversation_get_dissector(conversation, pinfo->num) ||
           (dissector_is_uint_changed(ports, pinfo->srcport) && dissector_get_uint_handle(ports, pinfo->srcport)) ||
           (dissector_is_uint_changed(ports, pinfo->destport) && dissector_get_uint_handle(ports, pinfo->destport));
}

static flow_t *
find_flow(packet_info *pinfo, conversation_t *conversation, route_t route, size_t size)
{
    flow_t *flow = conversation_get_proto_data(conversation, proto_gridwire);

    if (flow || PINFO_FD_VISITED(pinfo)) {
        return flow;
    }
    bool from_server = route.by_port ? pinfo->destport != pinfo->match_uint : pinfo->srcport < pinfo->destport;
    flow = wmem_alloc0(wmem_file_scope(), size);
    copy_address_wmem(wmem_file_scope(), &flow->server, from_server ? &pinfo->src : &pinfo->dst);
    flow->server_port = from_server ? pinfo->srcport : pinfo->destport;
    if (route.by_port || !gw_flow_is_taken(pinfo, conversation)) {
        flow->serial = gw_serial_new(route.link, false, name_flow, flow);
    }
    conversation_add_proto_data(conversation, proto_gridwire, flow);
    return flow;
}

/* Gives how many of the segment's first bytes were seen before, and notes in the chunk what never was. */
static unsigned
follow_sequence(connection_t *connection, const packet_info *pinfo, const struct tcpinfo *tcp, unsigned length,
                gw_chunk_t *chunk)
{
    gw_side_t side = chunk->side;
    gw_side_t other = side == GW_SIDE_A ? GW_SIDE_B : GW_SIDE_A;

    if (!PINFO_FD_VISITED(pinfo)) {
        int32_t ahead = connection->started[side] ? (int32_t)(tcp->seq - connection->next_sequence[side]) : 0;
        uint32_t repeated = ahead < 0 ? MIN(0U - (uint32_t)ahead, length) : 0;

        chunk->after_loss = ahead > 0;
        chunk->missed_other_side =
            connection->started[other] && (int32_t)(tcp->lastackseq - connection->next_sequence[other]) > 0;
        connection->started[side] = true;
        gw_timeline_truncate(&connection->repeated_bytes, pinfo->num);
        if (repeated > 0) {
            *(uint32_t *)gw_timeline_append(&connection->repeated_bytes, pinfo->num, sizeof repeated) = repeated;
        }
        if (repeated < length) {
            connection->next_sequence[side] = tcp->seq + length;
        }
    }
    const uint32_t *repeated = gw_timeline_at(&connection->repeated_bytes, pinfo->num);
    return repeated ? *repeated : 0;
}

static bool
dissect_segment(connection_t *connection, tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree,
                const struct tcpinfo *tcp, gw_chunk_t *chunk)
{
    unsigned repeated = tcp ? follow_sequence(connection, pinfo, tcp, tvb_reported_length(tvb), chunk) : 0;

    if (repeated > 0) {
        tvb = repeated < tvb_captured_length(tvb) ? tvb_new_subset_remaining(tvb, (int)repeated)
                                                  : tvb_new_subset_length(tvb, 0, 0);
    }
    if (!gw_rfc2217_dissect(&connection->telnet, connection->flow.serial, tvb, pinfo, tree, chunk)) {
        return false;
    }
    if (repeated > 0) {
        col_append_sep_fstr(pinfo->cinfo, COL_INFO, " ", "[%u byte%s sent before]", repeated,
                            plurality(repeated, "", "s"));
    }
    return true;
}

static bool
dissect_flow(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data, route_t route)
{
    if (pinfo->flags.in_error_pkt) {
        return false;
    }
    bool is_tcp = pinfo->ptype == PT_TCP;
    conversation_t *conversation = find_or_create_conversation(pinfo);
    flow_t *flow = find_flow(pinfo, conversation, route, is_tcp ? sizeof(connection_t) : sizeof(flow_t));
    if (!flow || !flow->serial) {
        return false;
    }
    bool from_server = pinfo->srcport == flow->server_port && addresses_equal(&pinfo->src, &flow->server);
    gw_chunk_t chunk = { .side = from_server ? GW_SIDE_B : GW_SIDE_A,
                         .surely_serial = route.by_port,
                         .shown_anyway = route.by_port };
    bool shown = is_tcp ? dissect_segment((connection_t *)flow, tvb, pinfo, tree, data, &chunk)
                        : gw_serial_dissect(flow->serial, tvb, pinfo, tree, &chunk);

    if (shown && !route.by_port && !flow->has_dissector) {
        flow->has_dissector = true;
        conversation_set_dissector_from_frame_number(conversation, pinfo->num + 1, recognised_dissector);
    }
    return shown;
}

static int
dissect_by_port(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data, void *link)
{
    return dissect_flow(tvb, pinfo, tree, data, (route_t){ gw_handle_link(link), true }) ? gw_all_of(tvb) : 0;
}

static gw_bool
dissect_heuristic(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data)
{
    return dissect_flow(tvb, pinfo, tree, data, (route_t){ GW_RECOGNISE, false });
}

static int
dissect_recognised(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data)
{
    return dissect_heuristic(tvb, pinfo, tree, data) ? gw_all_of(tvb) : 0;
}

static void
offer_to_tcp(dissector_handle_t handle)
{
    dissector_add_for_decode_as_with_preference("tcp.port", handle);
}

static void
offer_to_udp(dissector_handle_t handle)
{
    dissector_add_for_decode_as_with_preference("udp.port", handle);
}

void
proto_register_gridwire_network(void)
{
}

void
proto_reg_handoff_gridwire_network(void)
{
    gw_register_handles(".tcp", dissect_by_port, offer_to_tcp);
    gw_register_handles(".udp", dissect_by_port, offer_to_udp);
    recognised_dissector = create_dissector_handle(dissect_recognised, -1);
    heur_dissector_add("tcp", dissect_heuristic, "Serial protocols of power equipment over TCP", "gridwire_tcp",
                       proto_gridwire, HEURISTIC_ENABLE);
    heur_dissector_add("udp", dissect_heuristic, "Serial protocols of power equipment over UDP", "gridwire_udp",
                       proto_gridwire, HEURISTIC_ENABLE);
}
